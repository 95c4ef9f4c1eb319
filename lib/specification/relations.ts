import { invalidArgument } from '../errors/data-error';
import { DESCRIPTION, describeValue } from '../errors/wording';
import { type RelationMeta, type Source, sourceName } from '../schema/metadata';
import { notNode, relatedNode } from '../tree/build-nodes';
import type { Node, RelatedNode } from '../tree/nodes';
import { ExpressionValue } from './expression';
import type { NumberExpression } from './expression-types';
import { conditionOf, type Specification, SpecificationValue } from './specification';

/** The key of what the compiler knows about a relation. It has no value at run time. */
export declare const LEADS: unique symbol;

/** A relation that starts at the source named `From` and leads to the entity `To`. */
export interface RelationPath<
  From extends string = string,
  To extends string = string,
  Many extends boolean = boolean,
> {
  readonly [LEADS]: { from: From; to: To; many: Many };
}

/**
 * The sources that a filter `M` on related rows still needs from the query around it. In a relation from an entity to
 * itself, the entity's name means the related row, and an alias of it means the outer row.
 */
export type Outside<From extends string, To extends string, M extends string> =
  From | Exclude<M, To | (From extends To ? `${To} as ${string}` : never)>;

/** A to-many relation. Its filters go through EXISTS, so they never repeat a row. */
export interface ToMany<From extends string, To extends string> extends RelationPath<From, To, true> {
  /**
   * Matches the rows that have a related row, and with a filter, one that matches it.
   *
   * @example
   * ```ts
   * await customers.findAll(Customer.orders.some(Order.status.eq('pending')));
   * ```
   */
  some<M extends string = never>(...filter: [] | [Specification<M>]): Specification<Outside<From, To, NoInfer<M>>>;
  /** Matches the rows that have no related row, and with a filter, none that matches it. */
  none<M extends string = never>(...filter: [] | [Specification<M>]): Specification<Outside<From, To, NoInfer<M>>>;
  /** Matches the rows whose related rows all match, which includes those that have none. */
  every<M extends string = never>(filter: Specification<M>): Specification<Outside<From, To, NoInfer<M>>>;
  /** The number of related rows, and with a filter, of those that match it. */
  count<M extends string = never>(
    ...filter: [] | [Specification<M>]
  ): NumberExpression<number, 'integer', Outside<From, To, NoInfer<M>>, never>;
}

export interface RelationRoute {
  readonly source: Source;
  readonly path: readonly RelationMeta[];
  readonly relation: RelationMeta;
}

/** The key of a relation's own metadata. It is a symbol, so that it cannot clash with a property of the target. */
export const ROUTE = Symbol('route');

export const isRelation = (value: unknown): value is { readonly [ROUTE]: RelationRoute } =>
  typeof value === 'object' && value !== null && ROUTE in value;

export const routeName = ({ source, path, relation }: RelationRoute): string =>
  [sourceName(source), ...path.map(({ property }) => property), relation.property].join('.');

/** `some()` without an argument asks for any related row. An `undefined` or empty filter is refused as a mistake. */
function filterOf(route: RelationRoute, filter: readonly unknown[], method: string): Node | undefined {
  if (filter.length === 0 && method !== 'every') return undefined;
  const caller = `${routeName(route)}.${method}()`;
  const node = conditionOf(filter[0], caller);
  if (node) return node;
  throw invalidArgument(
    `${caller} got a specification with no condition. Give it the missing value, or put when() around the whole call only if the filter may be left out.`,
  );
}

const related = (route: RelationRoute, answer: RelatedNode['answer'], where: Node | undefined): Node =>
  relatedNode({ answer, source: route.source, path: route.path, relation: route.relation, where });

export const describeRoute = (route: RelationRoute): string => `the relation ${routeName(route)}`;

export class ToManyValue {
  readonly [ROUTE]: RelationRoute;

  constructor(route: RelationRoute) {
    this[ROUTE] = route;
    Object.freeze(this);
  }

  get [DESCRIPTION](): string {
    return describeRoute(this[ROUTE]);
  }

  some(...filter: unknown[]): SpecificationValue {
    return new SpecificationValue(related(this[ROUTE], 'exists', filterOf(this[ROUTE], filter, 'some')));
  }

  none(...filter: unknown[]): SpecificationValue {
    return new SpecificationValue(notNode(related(this[ROUTE], 'exists', filterOf(this[ROUTE], filter, 'none'))));
  }

  every(...filter: unknown[]): SpecificationValue {
    const wanted = filterOf(this[ROUTE], filter, 'every');
    return new SpecificationValue(notNode(related(this[ROUTE], 'exists', wanted && notNode(wanted))));
  }

  count(...filter: unknown[]): ExpressionValue {
    return new ExpressionValue(related(this[ROUTE], 'count', filterOf(this[ROUTE], filter, 'count')));
  }
}

/**
 * Matches the rows whose to-one relation leads to a row, and with a filter, to one that matches it.
 *
 * @example
 * ```ts
 * const kiwi = Customer.country.eq('NZ');
 * await orders.findAll(has(Order.customer, kiwi));
 * ```
 */
export function has<From extends string, To extends string, M extends string = never>(
  relation: RelationPath<From, To, false>,
  ...filter: [] | [Specification<M>]
): Specification<Outside<NoInfer<From>, NoInfer<To>, NoInfer<M>>> {
  if (!isRelation(relation)) throw invalidArgument(`has() expects a to-one relation, got ${describeValue(relation)}.`);
  const route = relation[ROUTE];
  if (route.relation.toMany) throw invalidArgument(`has(): ${routeName(route)} is a to-many. Use its some().`);
  return new SpecificationValue(related(route, 'exists', filterOf(route, filter, 'has')));
}
