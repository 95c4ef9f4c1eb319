import { itemAt, type Source } from '../schema/metadata';
import { operandsOf, someNode } from './build-nodes';
import type { Node, OperationNode } from './nodes';
import { OPERATORS } from './operators/table';
import { equalNodes } from './shape';
import { isEmptyList } from './value-traits';

/** Whether the node is true or false for each row. Raw SQL can be either a condition or a value, and counts as a value. */
export function isCondition(node: Node): boolean {
  if (node.kind === 'related' || node.kind === 'subquery') return node.answer === 'exists';
  return node.kind === 'operation' ? OPERATORS[node.operator].role === 'predicate' : node.kind === 'modifier';
}

/** Whether the node makes one value of a group of rows. With `over`, an aggregate groups nothing. */
export const isAggregate = (node: Node): boolean =>
  node.kind === 'operation' && OPERATORS[node.operator].role === 'aggregate' && !node.over;

export const isWindow = (node: Node): boolean => node.kind === 'operation' && node.over !== undefined;

const isSubquery = ({ kind }: Node): boolean => kind === 'subquery';

/** Whether the node aggregates the rows of its own select. An aggregate in a subquery belongs to that subquery. */
export const hasAggregate = (node: Node): boolean => someNode(node, isAggregate, isSubquery);

/** Whether the node holds a window over the rows of its own select. */
export const hasWindow = (node: Node): boolean => someNode(node, isWindow, isSubquery);

const spansRows = (node: Node): boolean => isAggregate(node) || isWindow(node);

/** Whether the node can be worked out from one row of its select: it holds neither an aggregate nor a window. */
export const isPerRow = (node: Node): boolean => !someNode(node, spansRows, isSubquery);

function mayReadOtherTables(node: Node): boolean {
  if (node.kind === 'field') return node.path.length > 0;
  return node.kind === 'operation' ? OPERATORS[node.operator].opaque === true : node.kind !== 'value';
}

/** Whether the node surely reads no table but through the columns of its own row. The app's own SQL may read any. */
export const readsOwnRowOnly = (node: Node): boolean => !someNode(node, mayReadOtherTables);

/** What is known about the rows that an expression is worked out for. */
export interface RowFacts {
  /** Whether a source may have no row, as after a left join. */
  readonly isOptional: (source: Source) => boolean;
  /** The rows are grouped by keys, so no group is empty. */
  readonly hasGroupKeys?: boolean | undefined;
}

const OWN_ROW: RowFacts = { isOptional: () => false };

/** Whether an aggregate reads at least one row. SQLite also gives NULL for a sum of floats that is not a number. */
const readsSomeRow = ({ filter, over, type }: OperationNode, { hasGroupKeys }: RowFacts): boolean =>
  hasGroupKeys === true && !filter && !over && type.kind !== 'float';

/** Whether an expression can be NULL. */
export function mayBeNull(node: Node, rows: RowFacts): boolean {
  switch (node.kind) {
    case 'field':
      return node.column.nullable || node.path.length > 0 || rows.isOptional(node.source);
    case 'value':
      return node.value === null;
    case 'related':
      return false;
    case 'operation': {
      const { role, nulls } = OPERATORS[node.operator];
      if (role === 'predicate' || nulls === 'never') return false;
      if (nulls === 'partial' || nulls === 'possible') return true;
      if (nulls === 'without values' && !readsSomeRow(node, rows)) return true;
      const nullable = node.args.map((arg) => mayBeNull(arg, rows));
      return typeof nulls === 'function' ? nulls(nullable) : nullable.includes(true);
    }
    case 'subquery':
    case 'raw':
    case 'modifier':
      return true;
  }
}

/** `true` or `false` if the condition gives that for every row without NULLs; `undefined` if it depends on the row. */
export function plainTruth(node: Node): boolean | undefined {
  if (node.kind === 'related') return node.where && plainTruth(node.where) === false ? false : undefined;
  if (node.kind === 'subquery') {
    const { where, unions, outputs } = node.select;
    const empty =
      where && plainTruth(where) === false && !unions && !outputs.some((output) => hasAggregate(output.node));
    return empty ? false : undefined;
  }
  if (node.kind !== 'operation') return undefined;
  const [subject, operand] = node.args;
  switch (node.operator) {
    case 'and':
    case 'or': {
      const decisive = node.operator === 'or';
      const truths = operandsOf(node).map(plainTruth);
      return truths.includes(decisive) ? decisive : truths.includes(undefined) ? undefined : !decisive;
    }
    case 'not': {
      const truth = subject && plainTruth(subject);
      return truth === undefined ? undefined : !truth;
    }
    case 'in':
    case 'inIgnoreCase':
      return operand?.kind === 'value' ? (isEmptyList(operand) ? false : undefined) : operand && plainTruth(operand);
    case 'inTuples':
    case 'inRows': {
      const rows = itemAt(node.args, node.args.length - 1);
      return rows.kind === 'value' ? (isEmptyList(rows) ? false : undefined) : plainTruth(rows);
    }
    case 'like':
    case 'likeIgnoreCase':
      return operand?.kind === 'value' && /^%+$/.test(operand.value as string) ? true : undefined;
    case 'isNull':
      // A caller who means "all rows but this one" and lacks the id ends up with `id.ne(null)`, which matches every row.
      return node.gap && subject?.kind === 'field' && !mayBeNull(subject, OWN_ROW) ? false : undefined;
    case 'eq':
      return subject && operand?.kind === 'field' && equalNodes(subject, operand) ? true : undefined;
    default: {
      const last = node.args.at(-1);
      return last?.kind === 'value' ? OPERATORS[node.operator].plainly?.(last.value as never) : undefined;
    }
  }
}

/** Whether the caller left a value out somewhere in the condition, in one of the ways named. */
export const hasGap = (root: Node, ...gaps: ('null' | 'undefined')[]): boolean =>
  someNode(root, (node) => node.kind === 'operation' && node.gap !== undefined && gaps.includes(node.gap));
