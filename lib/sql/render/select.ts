import { invalidArgument } from '../../errors/data-error';
import { isGrouped, isWindowed, totalOrder } from '../../paging/total-order';
import { itemAt } from '../../schema/metadata';
import { labelOf } from '../../specification/operands';
import { isAggregate, isWindow } from '../../tree/analysis';
import { wantedName } from '../../tree/column-names';
import { isCorrelated } from '../../tree/correlation';
import type { Node, ValueNode } from '../../tree/nodes';
import { isLimited, isNarrowed, type Select } from '../../tree/select';
import { equalNodes } from '../../tree/shape';
import { renderExpression, renderOutput, renderSortKey } from './expression';
import { fenced, needsLaterDistinct, needsOwnTable, throughTable } from './fences';
import { isInsideQuery, isNullable, type LexicalScope } from './lexical-scope';
import { renderOrder, renderSeek, type SortKey, sortKeysOf } from './order';
import { openRows, type Rows } from './rows';
import { namesIn, renderAs } from './select-list';
import type { StatementBuilder } from './statement-builder';

/** Renders the select list of a select, given the scope of its outputs and what it is sorted by. */
export type Columns = (scope: LexicalScope, order: readonly SortKey[]) => string[];

/** How a select hands its outputs to the query around it. */
export interface ValueList {
  /** The quoted name of each output. */
  readonly names: readonly string[];
  /** Changes each output first. */
  readonly convert?: ((node: Node) => Node) | undefined;
}

/** A quoted name for each output of a select. */
export function outputNames({ outputs }: Select, statement: StatementBuilder, hasBareNames = false): string[] {
  const names = namesIn(statement, hasBareNames);
  return outputs.map(({ label, node }) => statement.name(names.take(wantedName(node, label))));
}

function renderList({ outputs }: Select, list: ValueList, scope: LexicalScope, wrap = (sql: string) => sql): string[] {
  if (outputs.length === 0) return ['1'];
  return outputs.map(({ node }, index) =>
    renderAs(wrap(renderExpression(list.convert?.(node) ?? node, scope)), itemAt(list.names, index)),
  );
}

/** The SQL of a select that the database reads as a derived table, which not all can do if it refers to an outer row. */
export function asDerived(sql: string, select: Select, outer: LexicalScope): string {
  const { markCorrelated } = outer.statement.dialect;
  return markCorrelated && isInsideQuery(outer) && isCorrelated(select) ? markCorrelated(sql) : sql;
}

type Part = NonNullable<Select['unions']>[number];

/** For `a outer (b inner c)`, the operator `next` that makes `a outer b next c` the same rows. */
const UNNESTED: Partial<Record<`${Part['operator']},${Part['operator']}`, Part['operator']>> = {
  'union,union': 'union',
  'union,union all': 'union',
  'union all,union all': 'union all',
  'except,union': 'except',
  'except,union all': 'except',
  'intersect,intersect': 'intersect',
  'intersect,except': 'except',
};

/** A part and its own set operations as one chain where that gives the same rows, since brackets make a derived table. */
function unnest(part: Part): Part[] {
  const { select, operator } = part;
  if (!select.unions?.length || isLimited(select)) return [part];
  const chain = [{ ...part, select: { ...select, unions: undefined } }];
  const rest: Part[] = [];
  for (const inner of select.unions) {
    const next = UNNESTED[`${operator},${inner.operator}`];
    if (!next) return [part];
    rest.push(...unnest({ ...inner, operator: next }));
  }
  return [...chain, ...rest];
}

/** A set operation that drops equal rows itself needs no DISTINCT in its plain parts. */
function withoutNeedlessDistinct(select: Select): Select {
  if (!select.unions?.length || select.unions.some(({ operator }) => operator === 'union all')) return select;
  const unions = select.unions.map((part) =>
    isLimited(part.select) ? part : { ...part, select: { ...part.select, distinct: false } },
  );
  return { ...select, distinct: false, unions };
}

/** The select and its set operations, from left to right and in no order. */
function renderCompound(given: Select, rows: Rows, outer: LexicalScope, list: ValueList): string {
  const select = withoutNeedlessDistinct(given);
  const { dialect } = outer.statement;
  const { narrowing } = dialect;
  const isSubquery = isInsideQuery(outer);
  const wrap = isNarrowed(select) ? narrowing?.column : undefined;
  const own = { ...select, unions: undefined, limit: undefined, offset: undefined };
  const asPart = (text: string, part: Select): string =>
    needsOwnTable(part, select, outer) ? throughTable(asDerived(text, part, outer), list.names, outer) : text;
  const columns = renderList(select, list, rows.scope, wrap);
  let sql = needsLaterDistinct(own, outer)
    ? throughTable(rows.render(columns), list.names, outer, true)
    : asPart(rows.render(columns, select.distinct), own);
  let hasLooserOperator = false;
  const parts = (select.unions ?? []).flatMap(unnest);
  for (const [index, { select: part, operator }] of parts.entries()) {
    // INTERSECT binds more tightly than the others, except on SQLite.
    if (operator === 'intersect' && hasLooserOperator)
      sql = dialect.compoundPart(asDerived(sql, { ...select, unions: parts.slice(0, index) }, outer));
    hasLooserOperator = operator !== 'intersect';
    const text = asPart(renderValues(part, outer, list), part);
    const isCompound = Boolean(part.unions?.length);
    const right =
      isCompound || isLimited(part) ? dialect.compoundPart(isCompound ? asDerived(text, part, outer) : text) : text;
    sql =
      narrowing && isSubquery && (operator === 'intersect' || operator === 'except')
        ? narrowing.inSubquery(sql, operator, right, list.names)
        : `${sql} ${operator} ${right}`;
  }
  return sql;
}

/** The scope after DISTINCT or a set operation, in which only the outputs are left. `names` is the SQL of each. */
function selectedScope(select: Select, inner: LexicalScope, names: readonly string[]): LexicalScope {
  const { statement } = inner;
  return {
    ...inner,
    ungrouped: undefined,
    insideBrackets: undefined,
    standIn(node) {
      const index = select.outputs.findIndex((output) => statement.same(output.node, node));
      if (index >= 0) return names[index];
      if ((node.kind === 'operation' && !isAggregate(node) && !isWindow(node)) || node.kind === 'raw') return undefined;
      throw invalidArgument(
        `${statement.settings.caller}: ${labelOf(node)} is not selected. With distinct or a union, select every value that you sort by, and the keys that include needs.`,
      );
    },
    mayBeNull: (node) => Boolean(select.unions?.length) || isNullable(node, inner),
  };
}

/** The rows of a distinct or compound select as a derived table, which every database sorts by the same rules. */
function deriveRows(select: Select, inner: Rows, outer: LexicalScope): Rows {
  const { statement } = outer;
  const names = outputNames(select, statement);
  const compound = asDerived(fenced(renderCompound(select, inner, outer, { names }), select, outer), select, outer);
  const alias = statement.alias('selected');
  return {
    scope: selectedScope(
      select,
      inner.scope,
      names.map((name) => `${alias}.${name}`),
    ),
    render: (columns, _distinct, seek) =>
      `select ${columns.join(', ')} from (${compound}) as ${alias}${seek ? ` where ${seek}` : ''}`,
    lock: '',
  };
}

/** Whether a distinct select reads and sorts by nothing but bare columns that it selects, and needs no derived table. */
function isPlainlyDistinct(select: Select, scope: LexicalScope): boolean {
  if (select.unions?.length || select.positions || select.batch || select.limitPerKeys || isGrouped(select))
    return false;
  const outputs = select.outputs.map(({ node }) => node);
  const isBare = (node: Node): boolean => {
    if (node.kind !== 'field' || node.path.length > 0 || node.column.formula) return false;
    const sql = renderExpression(node, scope);
    return sql === renderOutput(node, scope) && sql === renderSortKey(node, scope) && !sql.includes('\0');
  };
  const orderings = select.orderBy ?? [];
  return (
    outputs.every(isBare) &&
    !orderings.some(({ tieBreaker }) => tieBreaker) &&
    [...(select.keys ?? []), ...orderings.map(({ node }) => node)].every((node) =>
      outputs.some((output) => equalNodes(output, node)),
    )
  );
}

/** The keys that a select is sorted by, tie-breakers included. */
export function sortKeysIn(select: Select, scope: LexicalScope): SortKey[] {
  const { sortable, shield } = scope.statement.dialect;
  // MariaDB skips a sort that its groups already have, though a window function has put them in another order since.
  const hides = shield && select.groupBy?.length && isWindowed(select) ? shield : undefined;
  return sortKeysOf(select.asOrdered ? (select.orderBy ?? []) : totalOrder(select), scope).map((key) => {
    const { node, tieBreaker } = key.ordering;
    if (sortable && tieBreaker) return { ...key, sql: sortable(key.sql, node.type) };
    return hides && node.kind === 'field' ? { ...key, sql: hides(key.sql) } : key;
  });
}

const renderOrderBy = (keys: readonly SortKey[], scope: LexicalScope): string =>
  keys.length > 0 ? ` order by ${renderOrder(keys, scope)}` : '';

export function renderLimit(select: Select, { statement: { dialect, bindings } }: LexicalScope): string {
  return (
    (isLimited(select) ? ` limit ${select.limit ?? dialect.noLimit}` : '') +
    (select.offset ? ` offset ${bindings.of(select.offset as ValueNode)}` : '')
  );
}

/** A whole select, with the select list that `columns` renders. `converts` says that it changes the outputs. */
export function renderSelect(select: Select, outer: LexicalScope, columns: Columns, converts = false): string {
  const inner = openRows(select, outer);
  const distinct = Boolean(select.distinct) && !converts && isPlainlyDistinct(select, inner.scope);
  const rows = !distinct && (select.distinct || select.unions?.length) ? deriveRows(select, inner, outer) : inner;
  const { scope } = rows;
  const keys = sortKeysIn(select, scope);
  const seek = select.seek && renderSeek(keys, select.seek, scope);
  const sql = rows.render(columns(scope, keys), distinct, seek);
  return select.limitPerKeys ? sql : sql + renderOrderBy(keys, scope) + renderLimit(select, scope) + rows.lock;
}

/** A select for the database's own use, in which order matters only for a limit. */
export function renderValues(select: Select, outer: LexicalScope, list: ValueList): string {
  const converts = list.convert !== undefined;
  // Which rows are equal is decided by the values as they are selected, and not as they are converted.
  if (!isLimited(select) && !(converts && isNarrowed(select)))
    return renderCompound(select, openRows(select, outer), outer, list);
  return renderSelect(select, outer, (scope) => renderList(select, list, scope), converts);
}

/** A distinct or compound select without its limit and without a derived table. It is sorted by the bare names of its outputs. */
export function renderSortedRows(select: Select, outer: LexicalScope): string {
  const names = outputNames(select, outer.statement, true);
  const rows = openRows(select, outer);
  const scope = selectedScope(select, rows.scope, names);
  return renderCompound(select, rows, outer, { names }) + renderOrderBy(sortKeysIn(select, scope), scope);
}

/** A select of the number of rows that a select gives. */
export function renderCount(select: Select, outer: LexicalScope): string {
  const { statement } = outer;
  const isPlain = !select.distinct && !select.unions?.length && !isLimited(select) && !isGrouped(select);
  if (isPlain) return openRows(select, outer).render(['count(*)']);
  const rows = renderValues(select, outer, { names: outputNames(select, statement) });
  return `select count(*) from (${rows}) as ${statement.alias('counted')}`;
}
