import { checkFunction, checkWholeNumber } from '../errors/argument-checks';
import { invalidArgument } from '../errors/data-error';
import { describeValue } from '../errors/wording';
import { ordersOf } from '../paging/sort';
import type { Source } from '../schema/metadata';
import { INTEGER } from '../schema/value-type';
import { expressionNode, NODE, SELECT } from '../specification/operands';
import { orderingsOf, type SortOrderValue } from '../specification/sort-order';
import { conditionOf } from '../specification/specification';
import { andNode, subqueryNode, valueNode } from '../tree/build-nodes';
import type { Node, RawNode } from '../tree/nodes';
import type { Select, SetOperator } from '../tree/select';
import { checkTableName, tableOf } from './derived-tables';
import { joinsWith } from './joins';
import { perRow, withoutWindow } from './per-row';
import { outputsFor, type Selection, selectionOf } from './selection';
import { unionOf, unionOrder } from './unions';

/** What a query holds: its select, and the function from `map` that its rows then pass through. */
export interface QueryParts {
  readonly select: Select;
  /** What the outputs were made from. A union of different selections has none. */
  readonly selection: Selection | undefined;
  readonly map: ((row: unknown) => unknown) | undefined;
}

/** The object behind every `Query` type. */
class QueryValue {
  readonly #parts: QueryParts;

  constructor(parts: QueryParts) {
    this.#parts = parts;
    Object.freeze(this);
  }

  static partsOf(query: QueryValue): QueryParts {
    return query.#parts;
  }

  /** The query as a subquery. */
  get [NODE](): Node {
    const select = this[SELECT];
    if (select.bare && !select.outputs[0]?.path) return subqueryNode('values', select);
    throw invalidArgument('A subquery must select one expression, as in select(Order.id). See also exists().');
  }

  /** The query as a list of rows, for a tuple to be looked up in. */
  get [SELECT](): Select {
    const { select, map } = this.#parts;
    if (map) throw invalidArgument('A subquery cannot have map(), because its rows never leave the database.');
    return select;
  }

  join(target: unknown, ...rest: unknown[]): QueryValue {
    const select = this.#open('join()');
    return this.#with({ ...select, joins: joinsWith(select, false, target, rest, 'join()') });
  }

  leftJoin(target: unknown, ...rest: unknown[]): QueryValue {
    const select = this.#open('leftJoin()');
    const joins = joinsWith(select, true, target, rest, 'leftJoin()');
    const { selection } = this.#parts;
    // select() may have come first, and named the source that is now optional.
    return this.#with({ ...select, joins, ...(selection && outputsFor(selection, joins)) });
  }

  where(...specifications: unknown[]): QueryValue {
    const conditions = specifications.map((each) => perRow(conditionOf(each, 'where()'), 'where()'));
    const select = this.#open('where()');
    return this.#with({ ...select, where: andNode(select.where, ...conditions) });
  }

  groupBy(...keys: unknown[]): QueryValue {
    const caller = 'groupBy()';
    if (keys.length === 0) throw invalidArgument(`${caller} needs at least one field or expression.`);
    const nodes = keys.map((key) => perRow(expressionNode(key, caller), caller));
    const select = this.#open(caller);
    return this.#with({ ...select, groupBy: select.groupBy?.concat(nodes) ?? nodes });
  }

  having(...specifications: unknown[]): QueryValue {
    const conditions = specifications.map((each) => withoutWindow(conditionOf(each, 'having()'), 'having()'));
    const select = this.#open('having()');
    return this.#with({ ...select, having: andNode(select.having, ...conditions) });
  }

  select(given: unknown, ...rest: unknown[]): QueryValue {
    const select = this.#open('select()');
    if (rest.length > 0) throw invalidArgument('select() takes one argument. Put several expressions in an object.');
    const selection = selectionOf(given, 'select()');
    const { outputs, bare } = outputsFor(selection, select.joins);
    return new QueryValue({ select: { ...select, outputs, bare }, selection, map: undefined });
  }

  distinct(...rest: unknown[]): QueryValue {
    const select = this.#open('distinct()');
    if (rest.length > 0) throw invalidArgument('distinct() takes no argument. Name the expressions in select().');
    return this.#with({ ...select, distinct: true });
  }

  orderBy(...sorts: unknown[]): QueryValue {
    const orders: SortOrderValue[] = [];
    for (const sort of sorts) for (const order of ordersOf(sort, 'orderBy()')) orders.push(order);
    return orders.length === 0 ? this : this.#with(sortedBy(this.#parts.select, orders, 'orderBy()'));
  }

  limit(rows: unknown): QueryValue {
    return this.#with({ ...this.#parts.select, limit: checkWholeNumber(rows, 0, 'limit()') });
  }

  offset(rows: unknown): QueryValue {
    const skipped = checkWholeNumber(rows, 0, 'offset()');
    return this.#with({ ...this.#parts.select, offset: skipped === 0 ? undefined : valueNode(INTEGER, skipped) });
  }

  union(other: unknown): QueryValue {
    return this.#union(other, 'union', 'union()');
  }

  unionAll(other: unknown): QueryValue {
    return this.#union(other, 'union all', 'unionAll()');
  }

  intersect(other: unknown): QueryValue {
    return this.#union(other, 'intersect', 'intersect()');
  }

  except(other: unknown): QueryValue {
    return this.#union(other, 'except', 'except()');
  }

  as(name: unknown): object {
    const { select, map } = this.#parts;
    if (map) throw invalidArgument('as() cannot follow map(), because the rows of a table never leave the database.');
    return tableOf(checkTableName(name, 'as()'), select);
  }

  map(convert: (row: unknown) => unknown): QueryValue {
    checkFunction(convert, 'map()');
    const { select, selection, map } = this.#parts;
    return new QueryValue({ select, selection, map: (row) => convert(map ? map(row) : row) });
  }

  #with(select: Select): QueryValue {
    const { selection, map } = this.#parts;
    return new QueryValue({ select, selection, map });
  }

  /**
   * The select, for a clause to be added to. It throws after `map` or a set operation, which no such clause may follow.
   */
  #open(caller: string): Select {
    const { select, map } = this.#parts;
    if (map) throw invalidArgument(`${caller} cannot follow map(). Call it first.`);
    if (select.unions)
      throw invalidArgument(
        `${caller} cannot follow a union, intersect() or except(). Call it on each of the queries, or read the result through as().`,
      );
    return select;
  }

  #union(other: unknown, operator: SetOperator, caller: string): QueryValue {
    const [first, next] = [this.#parts, queryOf(other, caller)];
    if (first.map ?? next.map) throw invalidArgument(`${caller} got a query with map(). Call map() on the union.`);
    const [own, others] = [first.selection, next.selection];
    // INTERSECT and EXCEPT give only rows of the first query.
    const keepsRows =
      operator === 'intersect' ||
      operator === 'except' ||
      (own?.kind === 'rows' && others?.kind === 'rows' && own.source.entity === others.source.entity);
    const select = unionOf(first.select, next.select, operator, caller);
    return new QueryValue({ select, selection: keepsRows ? own : undefined, map: undefined });
  }
}

/** The select with further keys to sort by. */
export function sortedBy(select: Select, orders: readonly SortOrderValue[], caller: string): Select {
  if (orders.length === 0) return select;
  const orderings = orderingsOf(select.unions ? orders.map((order) => unionOrder(select, order, caller)) : orders);
  return { ...select, orderBy: select.orderBy?.concat(orderings) ?? orderings };
}

/** A query of the rows of a source, under whichever `Query` type the caller's signature has worked out for it. */
export function queryFrom(source: Source, declared?: RawNode): never {
  const selection: Selection = { kind: 'rows', source };
  const { outputs, bare } = outputsFor(selection);
  // With every clause in its place from the start, a query has one shape whichever order its methods are called in.
  // V8 also copies an object faster when the copy gains no property.
  const select: Select = {
    source,
    declared,
    joins: undefined,
    where: undefined,
    groupBy: undefined,
    having: undefined,
    outputs,
    bare,
    distinct: undefined,
    unions: undefined,
    orderBy: undefined,
    limit: undefined,
    offset: undefined,
  };
  return new QueryValue({ select, selection, map: undefined }) as never;
}

/** The parts of a query argument. */
export function queryOf(query: unknown, caller: string): QueryParts {
  if (query instanceof QueryValue) return QueryValue.partsOf(query);
  throw invalidArgument(`${caller} expects a query from from() or fromSql(), got ${describeValue(query)}.`);
}
