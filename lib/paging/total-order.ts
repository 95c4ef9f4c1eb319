import sortBy from 'lodash/sortBy';
import { type ColumnMeta, type EntityMeta, type Source, storedColumnsOf } from '../schema/metadata';
import { textOf } from '../specification/computations';
import { hasAggregate, hasWindow, isWindow } from '../tree/analysis';
import { isSameField, ownField, someNode } from '../tree/build-nodes';
import { definitionOf } from '../tree/derived-table';
import type { Node } from '../tree/nodes';
import { rawTextOf } from '../tree/raw-text';
import type { Ordering, Select } from '../tree/select';
import { equalNodes } from '../tree/shape';

const hasRawAggregate = (root: Node): boolean =>
  someNode(
    root,
    (node) => node.kind === 'raw' && rawTextOf(node).aggregates,
    (node) => node.kind === 'subquery',
  );

/** Whether a select gives groups of rows. With an aggregate and no group keys, all its rows are one group. */
export const isGrouped = (select: Select): boolean =>
  Boolean(select.groupBy?.length) ||
  select.having !== undefined ||
  select.outputs.some(({ node }) => node.kind !== 'field' && (hasAggregate(node) || hasRawAggregate(node)));

/** Whether a select works out a window function, in the library's words or in the app's own SQL. */
export const isWindowed = ({ outputs, orderBy = [] }: Select): boolean =>
  [...outputs, ...orderBy].some(
    ({ node: root }) =>
      root.kind !== 'field' &&
      someNode(
        root,
        (node) => isWindow(node) || (node.kind === 'raw' && rawTextOf(node).hasWindow),
        (node) => node.kind === 'subquery',
      ),
  );

/** The columns of a query's table that hold the values which tell its rows apart, if it selects them all. */
function identityAmong(columns: readonly ColumnMeta[], select: Select): ColumnMeta[] | undefined {
  if (!hasUniqueRows(select)) return undefined;
  const identity = identityOrder(select).map(
    ({ node }) => columns[select.outputs.findIndex((output) => equalNodes(output.node, node))],
  );
  return identity.length > 0 && identity.every((column) => column !== undefined) ? identity : undefined;
}

/** Each table is looked at once, or the work would double with every level of nesting. */
const identities = new WeakMap<EntityMeta, ColumnMeta[] | undefined>();

/**
 * The columns that tell the rows of an entity apart; `undefined` if two rows may be equal. Unlike a primary key's, those
 * of a derived table may be NULL.
 */
function uniqueColumnsOf(entity: EntityMeta): readonly ColumnMeta[] | undefined {
  if (entity.key.length > 0) return entity.key;
  const definition = definitionOf(entity);
  if (definition?.kind !== 'query')
    return definition?.kind === 'recursive' && !definition.all ? storedColumnsOf(entity) : undefined;
  if (!identities.has(entity)) identities.set(entity, identityAmong(storedColumnsOf(entity), definition.rows.select));
  return identities.get(entity);
}

const ascending = (node: Node): Ordering => ({ node, descending: false, nulls: 'last' });

function orderOfSource(source: Source): Ordering[] {
  const unique = uniqueColumnsOf(source.entity);
  if (unique) return unique.map((column) => ascending(ownField(source, column)));
  // Databases sort lists and JSON in different ways, so those decide only what no other column does.
  const columns = sortBy(storedColumnsOf(source.entity), ({ type }) => type.kind === 'array' || type.kind === 'json');
  return columns.map((column) => ({ ...ascending(ownField(source, column)), tieBreaker: true }));
}

/** The sources whose rows can each add a row to the result, which a to-one join cannot. */
const multiplying = (select: Select): Source[] =>
  select.joins
    ? [select, ...select.joins.filter(({ along }) => !along || along.relation.toMany)].map(({ source }) => source)
    : [select.source];

/** An order by the values that tell the rows of a select apart, as far as any do. */
export function identityOrder(select: Select): Ordering[] {
  if (select.distinct || select.unions?.length) return select.outputs.map(({ node }) => ascending(node));
  return isGrouped(select) ? (select.groupBy ?? []).map(ascending) : multiplying(select).flatMap(orderOfSource);
}

/** Whether no two rows of a select agree on all of its `identityOrder`. */
export function hasUniqueRows(select: Select): boolean {
  const last = select.unions?.at(-1);
  if (last) return last.operator !== 'union all';
  if (select.distinct || isGrouped(select)) return true;
  return multiplying(select).every(({ entity }) => uniqueColumnsOf(entity));
}

/** A table of the database that gives a select its rows, and has no key to tell them apart. */
export function keylessTableIn(select: Select): EntityMeta | undefined {
  if (select.distinct || select.unions?.length || isGrouped(select)) return undefined;
  return multiplying(select).find(({ entity }) => entity.key.length === 0 && !definitionOf(entity))?.entity;
}

const isSame = (a: Node, b: Node): boolean => a === b || isSameField(a, b);

/** A select's order, followed by the tie-breakers that give each row one position. */
export function totalOrder(select: Select): Ordering[] {
  const identity = identityOrder(select);
  if (hasUniqueRows(select) || select.unions?.length) return withTieBreakers(select.orderBy ?? [], identity);
  // A window function may give different values to rows that are otherwise equal.
  const windows = select.outputs.filter(({ node }) => hasWindow(node)).map(({ node }) => ascending(node));
  return withTieBreakers(select.orderBy ?? [], [...identity, ...windows]);
}

function withTieBreakers(given: readonly Ordering[], tieBreakers: readonly Ordering[]): Ordering[] {
  const missing = tieBreakers.filter(
    ({ node }) => node.kind !== 'value' && !given.some((ordering) => isSame(ordering.node, node)),
  );
  return [...given, ...missing.map((each) => (each.node.type.kind === 'json' ? ascending(textOf(each.node)) : each))];
}

/** The values that tell the rows of a select apart before DISTINCT and set operations, each in a form that sorts. */
export const tieBreakersOf = (select: Select): Node[] =>
  withTieBreakers([], identityOrder({ ...select, distinct: false, unions: undefined })).map(({ node, tieBreaker }) =>
    tieBreaker && node.type.kind === 'text' ? textOf(node) : node,
  );

const OPPOSITE = { first: 'last', last: 'first', none: 'none' } as const;

export const reversed = (orderings: readonly Ordering[]): Ordering[] =>
  orderings.map(({ node, descending, nulls, tieBreaker }) => ({
    node,
    descending: !descending,
    nulls: OPPOSITE[nulls],
    tieBreaker,
  }));
