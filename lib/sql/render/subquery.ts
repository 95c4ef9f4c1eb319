import range from 'lodash/range';
import { DataError } from '../../errors/data-error';
import { isGrouped, isWindowed, totalOrder } from '../../paging/total-order';
import { itemAt } from '../../schema/metadata';
import { isAggregate, isWindow } from '../../tree/analysis';
import { someNode } from '../../tree/build-nodes';
import { isCorrelated } from '../../tree/correlation';
import type { Node, ValueNode } from '../../tree/nodes';
import { isLimited, isNarrowed, type Select } from '../../tree/select';
import { conjunction } from './conjunction';
import { renderExpression } from './expression';
import { withKeysAggregated } from './grouping';
import type { LexicalScope } from './lexical-scope';
import { renderOrder } from './order';
import { openRows } from './rows';
import { asDerived, outputNames, renderSortedCompound, renderValues, sortKeysIn } from './select';
import { namesIn } from './select-list';

type Convert = (node: Node) => Node;

/** What is looked up in a subquery: one value, or a row of them in brackets. */
interface Subject {
  readonly sql: string;
  /** Whether it keeps its meaning inside the subquery, where `count(*)` or a window would read the subquery's rows. */
  readonly isMovable: boolean;
}

/** The longest list of a union that is written as one subquery for each of its rows. */
const MOST_SINGLE_ROWS = 100;

/** Whether a limited subquery must do without a derived table, from which MariaDB cannot refer to the outer row. */
const cannotBeDerived = (select: Select, { statement }: LexicalScope): boolean =>
  !statement.dialect.limitsInSubqueries && isLimited(select) && isCorrelated(select);

/** A select in brackets. `convert` changes each of its outputs first. */
function renderSubquery(select: Select, outer: LexicalScope, convert?: Convert): string {
  const sql =
    !convert && (select.distinct || select.unions?.length) && cannotBeDerived(select, outer)
      ? renderSortedCompound(select, outer)
      : renderValues(select, outer, { names: outputNames(select, outer.statement), convert });
  return `(${sql})`;
}

/** A select in brackets, for use as one value. It fails if it has several rows. */
export function renderScalarSubquery(select: Select, outer: LexicalScope): string {
  const sql = renderSubquery(select, outer);
  const { singleValue } = outer.statement.dialect;
  const hasOneRow = select.limit === 1 || (isGrouped(select) && !select.groupBy?.length && !select.unions?.length);
  return hasOneRow || !singleValue ? sql : singleValue(sql, itemAt(outputNames(select, outer.statement), 0));
}

const skippedBy = ({ offset }: Select, { statement }: LexicalScope, more = 0): string =>
  offset ? statement.bindings.of(offset as ValueNode, (rows: number) => rows + more) : String(more);

/** The condition that a row of the select has a number, in its order, that is within the limits. */
function renderWithinLimits(select: Select, scope: LexicalScope): string {
  const order = renderOrder(sortKeysIn(select, scope), scope);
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
    throw new DataError(
      'UNSUPPORTED',
      `${outer.statement.settings.caller}: on this database, count() or a window function cannot be looked up in a subquery that reads the outer row and has a limit or a window. Select the value, make the query a table with as(), and use its field.`,
    );
  }
  return renderSomeRow(select, outer, (scope) => {
    const values = select.outputs.map(({ node }) => renderExpression(convert?.(node) ?? node, scope));
    return conjunction([
      `${subject.sql} = (${values.join(', ')})`,
      isLimited(select) ? renderWithinLimits(select, scope) : undefined,
    ]);
  });
}

/** The condition that a select has a row. */
export function renderExists(select: Select, outer: LexicalScope): string {
  const { statement } = outer;
  const { exists } = statement.dialect;
  // Inside EXISTS, MariaDB and SQLite leave out DISTINCT and GROUP BY, and so would skip other rows.
  const skipsMergedRows = select.offset && !select.unions?.length && (select.distinct || select.groupBy?.length);
  if (!skipsMergedRows) return `${exists} ${renderSubquery(select, outer)}`;
  if (!cannotBeDerived(select, outer))
    return `${exists} (select 1 from ${renderSubquery(select, outer)} as ${statement.alias('limited')})`;
  // Which rows are skipped does not change whether one is left.
  return renderSomeRow(select, outer, (scope) => renderWithinLimits({ ...select, orderBy: undefined }, scope));
}

/** Compares the subject with each row of a limited union, reading each row by a subquery of its own. */
function renderInSingleRows(subject: string, select: Select, limit: number, outer: LexicalScope): string {
  const unlimited = { ...select, offset: undefined, limit: undefined, orderBy: totalOrder(select), asOrdered: true };
  const sql = renderSortedCompound(unlimited, outer);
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

function renderIn(subject: Subject, select: Select, outer: LexicalScope, convert?: Convert): string {
  const { statement } = outer;
  const { limitsInSubqueries, narrowing } = statement.dialect;
  // MariaDB moves the comparison into the subquery's WHERE, which changes the rows that a window reads.
  const hidesWindow = !limitsInSubqueries && hasWindowedPart(select);
  // A converted value may match one row of a part and another of the next, so those parts cannot be asked in turn.
  const isSplit = isNarrowed(select)
    ? narrowing && !convert
    : !limitsInSubqueries && (hasBracketedPart(select) || (hidesWindow && select.unions?.length));
  if (isSplit && !isLimited(select)) return renderInEachPart(subject, select, outer, convert);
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
  const shield = outer.ungrouped && outer.statement.dialect.shield;
  const list = (shield ? values.map(shield) : values).join(', ');
  const isMovable = !nodes.some((node) => someNode(node, readsEnclosingRows, ({ kind }) => kind === 'subquery'));
  const subject = { sql: values.length > 1 ? `(${list})` : list, isMovable };
  return renderIn(subject, select, shield ? withKeysAggregated(outer) : outer, convert);
}
