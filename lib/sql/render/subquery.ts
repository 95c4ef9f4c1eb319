// A select as one value, and under EXISTS.
import { isGrouped } from '../../paging/total-order';
import { itemAt } from '../../schema/metadata';
import { INTEGER } from '../../schema/value-type';
import { operationNode, someNode } from '../../tree/build-nodes';
import { isCorrelated } from '../../tree/correlation';
import type { Node } from '../../tree/nodes';
import { isLimited, type Output, type Select } from '../../tree/select';
import type { LexicalScope } from './lexical-scope';
import { outputNames, renderLimit, renderSortedRows, renderValues } from './select';
import { renderSomeRow, renderWithinLimits } from './some-row';

export type Convert = (node: Node) => Node;

/** Whether a limited subquery must do without a derived table, from which MariaDB cannot refer to the outer row. */
const cannotBeDerived = (select: Select, { statement }: LexicalScope): boolean =>
  !statement.dialect.limitsInSubqueries && isLimited(select) && isCorrelated(select);

const isOneGroup = (select: Select): boolean => isGrouped(select) && !select.groupBy?.length && !select.unions?.length;

/** A select of one row at most, without the clauses that change nothing then. MariaDB gets those wrong in a subquery. */
export function simplified(select: Select): Select {
  if (!isOneGroup(select) || select.offset || select.limit === 0) return select;
  return { ...select, distinct: false, orderBy: undefined, limit: undefined };
}

/** A select in brackets. `convert` changes each of its outputs first. */
export function renderSubquery(select: Select, outer: LexicalScope, convert?: Convert): string {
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
