import { invalidArgument } from '../../errors/data-error';
import { labelOf } from '../../specification/operands';
import { isPerRow } from '../../tree/analysis';
import { someNode } from '../../tree/build-nodes';
import type { Node, OperationNode, Window } from '../../tree/nodes';
import { OPERATORS } from '../../tree/operators/table';
import { isRanking } from '../../tree/operators/windows';
import type { Ordering } from '../../tree/select';
import { equalNodes } from '../../tree/shape';
import type { LexicalScope } from './lexical-scope';

// The clauses of aggregates and window functions.

/** The lexical scope for the arguments of an aggregate or a window function. It throws if the clause allows neither. */
export function scopeOfArguments(node: OperationNode, scope: LexicalScope): LexicalScope {
  const { role } = OPERATORS[node.operator];
  const subject = `${scope.statement.settings.caller}: ${labelOf(node)}`;
  if (node.over) {
    if (scope.windowTieBreakers) return { ...scope, windowTieBreakers: undefined };
    throw invalidArgument(
      `${subject} is a window function, which is allowed only in the select or orderBy of a from() query, and not inside an aggregate or another window. Select it in a query, name that query with as(), and use its field here.`,
    );
  }
  if (role === 'window') throw invalidArgument(`${subject} needs a window. Add .over({ partitionBy, orderBy }).`);
  if (scope.ungrouped) return scope.ungrouped;
  throw invalidArgument(
    `${subject} is an aggregate, which is not allowed here. Use it in the select, having or orderBy of a from() query.`,
  );
}

function renderBound(offset: number): string {
  if (offset === 0) return 'current row';
  return `${Number.isFinite(offset) ? Math.abs(offset) : 'unbounded'} ${offset < 0 ? 'preceding' : 'following'}`;
}

/** Whether the result depends on the order among rows that tie, which each database would otherwise choose itself. */
const tellsTiesApart = ({ operator }: OperationNode, { rows }: Window): boolean =>
  OPERATORS[operator].role === 'window' ? !isRanking(operator) : rows !== undefined;

/** A constant key changes no window, and on MariaDB it spoils the other windows of its select. */
export const isConstant = (node: Node): boolean =>
  node.kind === 'value' ||
  (node.kind === 'operation' &&
    isPerRow(node) &&
    !someNode(
      node,
      (each) => each.kind !== 'value' && (each.kind !== 'operation' || OPERATORS[each.operator].opaque === true),
    ));

/** The PARTITION BY of a window; empty if it has none. */
export function renderPartition({ partitionBy }: Window, inner: LexicalScope): string {
  const keys = partitionBy.filter((key) => !isConstant(key)).map((key) => inner.render.expression(key, inner));
  return keys.length === 0 ? '' : `partition by ${keys.join(', ')}`;
}

/** The OVER clause of a node. `scope` is where the node stands, and `inner` is the scope of its arguments. */
export function renderOver(node: OperationNode, window: Window, scope: LexicalScope, inner: LexicalScope): string {
  const { partitionBy, orderBy, rows } = window;
  const needsTotalOrder = tellsTiesApart(node, window);
  const known = [...partitionBy, ...orderBy.map((ordering) => ordering.node)].filter(({ kind }) => kind === 'field');
  const tieBreakers = (needsTotalOrder ? (scope.windowTieBreakers?.() ?? []) : [])
    .filter((key: Node) => !known.some((each) => equalNodes(each, key)))
    .map((key): Ordering => ({ node: key, descending: false, nulls: 'last' }));
  // MariaDB refuses some functions without an order, even where the partition has one row.
  const keys = [...orderBy, ...tieBreakers].filter((ordering) => !isConstant(ordering.node));
  const order = inner.render.order(keys, inner) || (needsTotalOrder ? '(select 0)' : '');
  const frame = rows && `rows between ${rows.map(renderBound).join(' and ')}`;
  return ` over (${[renderPartition(window, inner), order && `order by ${order}`, frame].filter(Boolean).join(' ')})`;
}

/** No database has `count(distinct x) over`. A value's dense ranks from both ends add up to one more than that count. */
export function renderDistinctCountOver(value: string, partition: string): string {
  const rank = (direction: string): string =>
    `dense_rank() over (${`${partition} order by ${value} ${direction}`.trim()})`;
  const hasNull = `max(case when ${value} is null then 1 else 0 end) over (${partition})`;
  return `(${rank('asc')} + ${rank('desc')} - 1 - ${hasNull})`;
}
