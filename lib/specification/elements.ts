import { invalidArgument } from '../errors/data-error';
import { DESCRIPTION, describeValue } from '../errors/wording';
import type { ColumnMeta } from '../schema/metadata';
import { columnNode, junctionNode, relatedNode, TRUE } from '../tree/build-nodes';
import type { Node } from '../tree/nodes';
import { equalTo, within } from './conditions';
import { ExpressionValue } from './expression';
import type { NumberExpression } from './expression-types';
import { type RelationRoute, routeName } from './relations';
import { type Specification, SpecificationValue } from './specification';

/** The values `T` of an element collection of the source named `N`. */
export interface ElementCollection<T, N extends string> {
  /** Matches the rows that have this value. */
  has(value: T): Specification<N>;
  /** Matches the rows that have at least one of these values, and so none for an empty list. */
  hasAny(values: Iterable<T> & object): Specification<N>;
  /** Matches the rows that have every one of these values, and so all for an empty list. */
  hasAll(values: Iterable<T> & object): Specification<N>;
  /** The number of values that a row has. */
  count(): NumberExpression<number, 'integer', N, never>;
}

/** The object behind the `ElementCollection` type. */
export class ElementsValue {
  readonly #route: RelationRoute;
  readonly #element: Node;

  constructor(route: RelationRoute, element: ColumnMeta) {
    this.#route = route;
    this.#element = columnNode(element);
    Object.freeze(this);
  }

  get [DESCRIPTION](): string {
    return `the collection ${routeName(this.#route)}`;
  }

  has(value: unknown): SpecificationValue {
    return new SpecificationValue(this.#holds(value, this.#caller('has')));
  }

  hasAny(values: unknown): SpecificationValue {
    const caller = this.#caller('hasAny');
    return new SpecificationValue(this.#exists(within(this.#element, listOf(values, caller), false, caller)));
  }

  hasAll(values: unknown): SpecificationValue {
    const caller = this.#caller('hasAll');
    const conditions = listOf(values, caller).map((value) => this.#holds(value, caller));
    return new SpecificationValue(junctionNode('and', conditions) ?? TRUE);
  }

  count(): ExpressionValue {
    return new ExpressionValue(relatedNode({ ...this.#route, answer: 'count', where: undefined }));
  }

  #caller(method: string): string {
    return `${routeName(this.#route)}.${method}()`;
  }

  #holds(value: unknown, caller: string): Node {
    return this.#exists(equalTo(this.#element, value, false, caller));
  }

  #exists(where: Node): Node {
    return relatedNode({ ...this.#route, answer: 'exists', where });
  }
}

function listOf(values: unknown, caller: string): unknown[] {
  if (typeof values === 'object' && values !== null && Symbol.iterator in values)
    return [...(values as Iterable<unknown>)];
  throw invalidArgument(`${caller} expects an array of values, got ${describeValue(values)}.`);
}
