// A select as the list of an IN.
import range from 'lodash/range';
import { isWindowed } from '../../paging/total-order';
import { itemAt } from '../../schema/metadata';
import { isAggregate, isWindow } from '../../tree/analysis';
import { someNode } from '../../tree/build-nodes';
import { isCorrelated } from '../../tree/correlation';
import type { Node } from '../../tree/nodes';
import { isLimited, isNarrowed, type Select } from '../../tree/select';
import { conjunction } from './conjunction';
import { renderExpression } from './expression';
import { withKeysAggregated } from './grouping';
import type { LexicalScope } from './lexical-scope';
import { asDerived, outputNames, renderSortedRows, renderValues } from './select';
import { renderSomeRow, renderWithinLimits, skippedBy, unsupported } from './some-row';
import { type Convert, renderSubquery, simplified } from './subquery';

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
