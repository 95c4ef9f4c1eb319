import range from 'lodash/range';
import { DataError } from '../../errors/data-error';
import { isGrouped, isWindowed } from '../../paging/total-order';
import { itemAt } from '../../schema/metadata';
import { INTEGER } from '../../schema/value-type';
import { hasWindow, isAggregate, isWindow } from '../../tree/analysis';
import { operationNode, someNode } from '../../tree/build-nodes';
import { isCorrelated } from '../../tree/correlation';
import type { Node, ValueNode } from '../../tree/nodes';
import { isLimited, isNarrowed, type Output, type Select } from '../../tree/select';
import { conjunction } from './conjunction';
import { renderExpression } from './expression';
import { withKeysAggregated } from './grouping';
import type { LexicalScope } from './lexical-scope';
import { renderOrder } from './order';
import { openRows } from './rows';
import { asDerived, outputNames, renderLimit, renderSortedRows, renderValues, sortKeysIn } from './select';
import { namesIn } from './select-list';

type Convert = (node: Node) => Node;

/** What is looked up in a subquery: one value, or a row of them in brackets. */
interface Subject {
  readonly values: readonly string[];
  readonly sql: string;
  /** Whether it keeps its meaning inside the subquery, where `count(*)` or a window would read the subquery's rows. */
  readonly isMovable: boolean;
}

const subjectOf = (values: readonly string[], isMovable: boolean): Subject => ({
  values,
  sql: values.length > 1 ? `(${values.join(', ')})` : itemAt(values, 0),
  isMovable,
});

/** Without this MariaDB looks an aggregate up wrongly, and can crash on comparing a column with a window function. */
function shielded(subject: Subject, { statement }: LexicalScope): Subject {
  const { shield } = statement.dialect;
  return shield ? subjectOf(subject.values.map(shield), subject.isMovable) : subject;
}

/** The longest list of a union that is written as one subquery for each of its rows. */
const MOST_SINGLE_ROWS = 100;

/** Whether a limited subquery must do without a derived table, from which MariaDB cannot refer to the outer row. */
const cannotBeDerived = (select: Select, { statement }: LexicalScope): boolean =>
  !statement.dialect.limitsInSubqueries && isLimited(select) && isCorrelated(select);

const isOneGroup = (select: Select): boolean => isGrouped(select) && !select.groupBy?.length && !select.unions?.length;

/** A select of one row at most, without the clauses that change nothing then. MariaDB gets those wrong in a subquery. */
function simplified(select: Select): Select {
  if (!isOneGroup(select) || select.offset || select.limit === 0) return select;
  return { ...select, distinct: false, orderBy: undefined, limit: undefined };
}

/** A select in brackets. `convert` changes each of its outputs first. */
function renderSubquery(select: Select, outer: LexicalScope, convert?: Convert): string {
  const sql =
    !convert && (select.distinct || select.unions?.length) && cannotBeDerived(select, outer)
      ? renderSortedRows(select, outer) + renderLimit(select, outer)
      : renderValues(select, outer, { names: outputNames(select, outer.statement), convert });
  return `(${sql})`;
}

/** A select in brackets, for use as one value. It fails if it has several rows. */
export function renderScalarSubquery(given: Select, outer: LexicalScope): string {
  const select = simplified(given);
  const sql = renderSubquery(select, outer);
  const { singleValue } = outer.statement.dialect;
  const hasOneRow = select.limit === 1 || isOneGroup(select);
  return hasOneRow || !singleValue ? sql : singleValue(sql, itemAt(outputNames(select, outer.statement), 0));
}

const skippedBy = ({ offset }: Select, { statement }: LexicalScope, more = 0): string =>
  offset ? statement.bindings.of(offset as ValueNode, (rows: number) => rows + more) : String(more);

const unsupported = ({ statement }: LexicalScope, problem: string): DataError =>
  new DataError('UNSUPPORTED', `${statement.settings.caller}: on this database, ${problem}`);

/** The condition that a row of the select has a number, in its order, that is within the limits. */
function renderWithinLimits(select: Select, scope: LexicalScope): string {
  const keys = sortKeysIn(select, scope);
  if (keys.some(({ ordering }) => hasWindow(ordering.node))) {
    throw unsupported(
      scope,
      'a limited subquery that reads the outer row cannot be sorted by a window function, or be distinct with one. Sort it by the values that the window goes by.',
    );
  }
  const order = renderOrder(keys, scope);
  // Equal rows share a dense rank, and so count as one.
  const number = `${select.distinct ? 'dense_rank' : 'row_number'}() over (${order && `order by ${order}`})`;
  const first = skippedBy(select, scope, 1);
  if (select.limit === undefined) return `${number} >= ${first}`;
  return `${number} between ${first} and ${skippedBy(select, scope, select.limit)}`;
}

/** The condition that a test holds for some row of a select. It needs neither a derived table nor IN or EXISTS. */
function renderSomeRow(select: Select, outer: LexicalScope, test: (scope: LexicalScope) => string): string {
  const rows = openRows(select, outer);
  const found = outer.statement.name(namesIn(outer.statement, true).take('found'));
  return `((${rows.render([`(${test(rows.scope)}) as ${found}`])} order by ${found} desc limit 1) is true)`;
}

/** Looks for a row that equals the subject, and is within the limits if there are any. */
function renderInEachRow(subject: Subject, select: Select, outer: LexicalScope, convert?: Convert): string {
  if (!subject.isMovable) {
    throw unsupported(
      outer,
      'count() or a window function cannot be looked up in a subquery that reads the outer row and has a limit or a window. Select the value, make the query a table with as(), and use its field.',
    );
  }
  return renderSomeRow(select, outer, (scope) => {
    const values = select.outputs.map(({ node }) => renderExpression(convert?.(node) ?? node, scope));
    return conjunction([
      `${shielded(subject, outer).sql} = (${values.join(', ')})`,
      isLimited(select) ? renderWithinLimits(select, scope) : undefined,
    ]);
  });
}

const ROW_COUNT: Output = { label: 'rows', node: operationNode('count', [], INTEGER) };

/** A select with as many rows, and no outputs that it can do without. The app's own SQL may hold an aggregate. */
function withoutOutputs(select: Select): Select {
  const hasOwnSql = select.outputs.some(({ node }) => someNode(node, ({ kind }) => kind === 'raw'));
  if (hasOwnSql || select.unions?.length || (select.distinct && select.offset)) return select;
  const outputs = isOneGroup(select) ? [ROW_COUNT] : [];
  return { ...select, outputs, distinct: false, orderBy: undefined, asOrdered: true };
}

/** The condition that a select has a row. */
export function renderExists(given: Select, outer: LexicalScope): string {
  const select = withoutOutputs(simplified(given));
  const { statement } = outer;
  const { exists } = statement.dialect;
  // Inside EXISTS, MariaDB and SQLite leave out DISTINCT and GROUP BY, and so would skip other rows.
  const skipsMergedRows = select.offset && !select.unions?.length && (select.distinct || select.groupBy?.length);
  // There MariaDB also loses the columns of a part in brackets.
  const losesColumns = statement.dialect.shield && select.unions?.length && !isCorrelated(select);
  if (!skipsMergedRows && !losesColumns) return `${exists} ${renderSubquery(select, outer)}`;
  if (!cannotBeDerived(select, outer))
    return `${exists} (select 1 from ${renderSubquery(select, outer)} as ${statement.alias('limited')})`;
  // Which rows are skipped does not change whether one is left.
  return renderSomeRow(select, outer, (scope) =>
    renderWithinLimits({ ...select, orderBy: undefined, asOrdered: false }, scope),
  );
}

/** Compares the subject with each row of a limited union, reading each row by a subquery of its own. */
function renderInSingleRows(subject: string, select: Select, limit: number, outer: LexicalScope): string {
  const sql = renderSortedRows(select, outer);
  const rows = range(limit).map((index) => `${subject} = (${sql} limit 1 offset ${skippedBy(select, outer, index)})`);
  return `(${rows.join(' or ') || 'false'})`;
}

/** Whether a part of a set operation stands in brackets, because it is limited or a set operation itself. */
const hasBracketedPart = ({ unions = [] }: Select): boolean =>
  unions.some(({ select }) => isLimited(select) || Boolean(select.unions?.length));

/** Looks the subject up in each part of a set operation by itself, and combines the answers. */
function renderInEachPart(subject: Subject, select: Select, outer: LexicalScope, convert?: Convert): string {
  let sql = renderIn(subject, { ...select, unions: undefined }, outer, convert);
  for (const { select: part, operator } of select.unions ?? []) {
    const isIn = renderIn(subject, part, outer, convert);
    if (operator === 'except') sql = `(${sql} and (${isIn}) is not true)`;
    else sql = `(${sql} ${operator === 'intersect' ? 'and' : 'or'} ${isIn})`;
  }
  return sql;
}

const hasWindowedPart = (select: Select): boolean =>
  isWindowed(select) || (select.unions ?? []).some((part) => hasWindowedPart(part.select));

/** Compares a row of values with each row of a select, where IN would not take a subquery among those values. */
function renderRowIn(subject: Subject, select: Select, outer: LexicalScope): string {
  if (isCorrelated(select) && !select.unions?.length) return renderInEachRow(subject, select, outer);
  const names = outputNames(select, outer.statement);
  const alias = outer.statement.alias('listed');
  const rows = asDerived(renderValues(select, outer, { names }), select, outer);
  const columns = names.map((name) => `${alias}.${name}`).join(', ');
  return `exists (select 1 from (${rows}) as ${alias} where ${subject.sql} = (${columns}))`;
}

function renderIn(subject: Subject, given: Select, outer: LexicalScope, convert?: Convert): string {
  const select = simplified(given);
  const { statement } = outer;
  const { limitsInSubqueries, narrowing } = statement.dialect;
  // MariaDB moves the comparison into the subquery's WHERE, which changes the rows that a window reads.
  const hidesWindow = !limitsInSubqueries && hasWindowedPart(select);
  // A converted value may match one row of a part and another of the next, so those parts cannot be asked in turn.
  const isSplit = isNarrowed(select)
    ? narrowing && !convert
    : !limitsInSubqueries && (hasBracketedPart(select) || (hidesWindow && select.unions?.length));
  if (isSplit && !isLimited(select)) return renderInEachPart(subject, select, outer, convert);
  const isRowWithSubquery = subject.values.length > 1 && subject.sql.includes('(select ');
  if (isRowWithSubquery && subject.isMovable && statement.dialect.shield) return renderRowIn(subject, select, outer);
  if (!hidesWindow && (limitsInSubqueries || !isLimited(select)))
    return `${subject.sql} in ${renderSubquery(select, outer, convert)}`;
  if (isCorrelated(select)) {
    const { limit = Infinity, unions } = select;
    if (limit === 1 && !convert) return `${subject.sql} = ${renderSubquery(select, outer)}`;
    if (!unions?.length) return renderInEachRow(subject, select, outer, convert);
    if (limit <= MOST_SINGLE_ROWS && !convert) return renderInSingleRows(subject.sql, select, limit, outer);
  }
  const rows = renderValues(select, outer, { names: outputNames(select, statement), convert });
  return `${subject.sql} in (select * from (${asDerived(rows, select, outer)}) as ${statement.alias('limited')})`;
}

const readsEnclosingRows = (node: Node): boolean =>
  isWindow(node) || (isAggregate(node) && !someNode(node, ({ kind }) => kind === 'field'));

/** The condition that the values of `nodes`, whose SQL is `values`, are among the rows of a select. */
export function renderInSubquery(
  nodes: readonly Node[],
  values: readonly string[],
  select: Select,
  outer: LexicalScope,
  convert?: Convert,
): string {
  const isMovable = !nodes.some((node) => someNode(node, readsEnclosingRows, ({ kind }) => kind === 'subquery'));
  const subject = subjectOf(values, isMovable);
  if (!outer.ungrouped || !outer.statement.dialect.shield) return renderIn(subject, select, outer, convert);
  // Beside an aggregate among the outputs, MariaDB's subquery would read a key of the next group.
  const isComputedOutput = outer.windowTieBreakers && nodes.some(({ kind }) => kind !== 'field' && kind !== 'value');
  return renderIn(shielded(subject, outer), select, isComputedOutput ? withKeysAggregated(outer) : outer, convert);
}
