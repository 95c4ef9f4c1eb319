import { listOf } from '../errors/argument-checks';
import { invalidArgument } from '../errors/data-error';
import { describeValue } from '../errors/wording';
import { isOperand } from '../specification/operands';
import { type SortOrder, SortOrderValue } from '../specification/sort-order';

/** An immutable list of orders over the entities named `N`. */
export interface Sort<N extends string = string> {
  /** The orders, the most significant first. */
  readonly orders: readonly SortOrder<N>[];
  /** This sort, followed by `next` for the rows that tie. */
  and<M extends string = never>(next: SortInput<M, SortHint> | undefined): Sort<N | NoInfer<M>>;
  /** The orders as text, for logs. */
  toString(): string;
}

/** The advice that the compiler prints when the argument for a sort is not one. */
export type SortHint = 'write field.asc() or field.desc()';

/**
 * A `SortOrder` under a name that makes the compiler's errors show how to write one. Use `SortOrder` in your own code.
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type, @typescript-eslint/no-unused-vars
export interface SortKey<N extends string, _Hint> extends SortOrder<N> {}

/** What a `sort` option takes: an order, an array of them or a `Sort`. `_Hint` only shows in the compiler's errors. */
// eslint-disable-next-line @typescript-eslint/no-unused-vars
export type SortInput<N extends string = string, _Hint = unknown> =
  SortOrder<N> | readonly SortKey<N, SortHint>[] | Sort<N>;

export class SortValue {
  constructor(readonly orders: readonly SortOrderValue[]) {
    Object.freeze(this);
  }

  and(next: unknown): SortValue {
    return new SortValue(Object.freeze([...this.orders, ...ordersOf(next, 'Sort.and()')]));
  }

  toString(): string {
    return this.orders.join(', ') || 'unsorted';
  }
}

const UNSORTED = new SortValue(Object.freeze([]));

/** The orders of a sort argument; none for `undefined`. */
export function ordersOf(sort: unknown, caller: string): readonly SortOrderValue[] {
  if (sort === undefined) return UNSORTED.orders;
  if (sort instanceof SortValue) return sort.orders;
  if (sort instanceof SortOrderValue) return [sort];
  return listOf(sort).map((order) => {
    if (order instanceof SortOrderValue) return order;
    if (isOperand(order))
      throw invalidArgument(`${caller} expects orders, and got a field. Add .asc() or .desc() to it.`);
    throw invalidArgument(`${caller} expects orders such as Order.total.desc(), got ${describeValue(order)}.`);
  });
}

/** A sort under whichever `Sort` type the caller's signature has worked out for it. */
export const sortOf = (sort: unknown, caller: string): never =>
  (sort instanceof SortValue ? sort : new SortValue(Object.freeze(ordersOf(sort, caller)))) as never;

/** Makes a sort from several orders. */
export const Sort = Object.freeze({
  /**
   * Sorts by each order in turn.
   *
   * @example
   * ```ts
   * await orders.findAll(undefined, { sort: Sort.by(Order.total.desc(), Order.customer.name.asc().ignoreCase()) });
   * ```
   */
  by<Orders extends readonly SortOrder[]>(...orders: Orders): Sort<Orders[number]['~order']> {
    return sortOf(orders, 'Sort.by()');
  },
});
