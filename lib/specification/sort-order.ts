import { isRecord, listOf } from '../errors/argument-checks';
import { invalidArgument } from '../errors/data-error';
import { describeValue } from '../errors/wording';
import { isTextual } from '../schema/value-type';
import { lowerNode } from '../tree/build-nodes';
import type { Node } from '../tree/nodes';
import type { Ordering } from '../tree/select';
import { jsonReader } from './json-paths';
import { isOperand, labelOf } from './operands';

/** One key of a sort, from `field.asc()` or `field.desc()`. NULL is the largest value unless told otherwise. */
export interface SortOrder<N extends string = string> {
  /** For the compiler only; absent at run time. */
  readonly '~order': N;
  /** Puts NULLs before all values. */
  nullsFirst(): SortOrder<N>;
  /** Puts NULLs after all values. */
  nullsLast(): SortOrder<N>;
  /** Sorts text without regard to case. SQLite folds ASCII letters only. */
  ignoreCase(): SortOrder<N>;
}

export class SortOrderValue {
  constructor(
    readonly node: Node,
    readonly descending: boolean,
    readonly nulls: 'first' | 'last' = descending ? 'first' : 'last',
    readonly folded = false,
  ) {
    Object.freeze(this);
  }

  nullsFirst(): SortOrderValue {
    return new SortOrderValue(this.node, this.descending, 'first', this.folded);
  }

  nullsLast(): SortOrderValue {
    return new SortOrderValue(this.node, this.descending, 'last', this.folded);
  }

  ignoreCase(): SortOrderValue {
    const { type } = this.node;
    if (!isTextual(type) && type.kind !== 'json') {
      throw invalidArgument(`${labelOf(this.node)} is ${type.kind}, and only text can be sorted with ignoreCase().`);
    }
    return new SortOrderValue(this.node, this.descending, this.nulls, true);
  }

  toString(): string {
    return `${labelOf(this.node)} ${this.descending ? 'desc' : 'asc'}${this.folded ? ' ignoring case' : ''} nulls ${this.nulls}`;
  }
}

const JSON_SCALARS = ['jsonNumber', 'jsonText', 'jsonBoolean'] as const;

const orderingBy = (key: Node, { descending, nulls, folded }: SortOrderValue): Ordering => ({
  node: folded && isTextual(key.type) ? lowerNode(key) : key,
  descending,
  nulls,
});

/** The keys that orders sort by. JSON has no common order, so each of its scalar types is a key of its own. */
export function orderingsOf(orders: readonly SortOrderValue[]): Ordering[] {
  const orderings: Ordering[] = [];
  for (const order of orders) {
    const { node } = order;
    if (node.type.kind !== 'json') orderings.push(orderingBy(node, order));
    else for (const reader of JSON_SCALARS) orderings.push(orderingBy(jsonReader(reader, node), order));
  }
  return orderings;
}

/** The keys of an `orderBy` option, which is one order, an array of them or a `Sort`. */
export function orderingsIn(option: unknown, caller: string): Ordering[] {
  const orders = isRecord(option) && 'orders' in option ? option.orders : option;
  const checked = listOf(orders ?? []).map((order) => {
    if (order instanceof SortOrderValue) return order;
    const got = isOperand(order) ? 'an expression. Add .asc() or .desc()' : describeValue(order);
    throw invalidArgument(`${caller} expects orders such as Order.total.desc(), got ${got}.`);
  });
  return orderingsOf(checked);
}
