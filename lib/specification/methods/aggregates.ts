import { checkOptions, isList, listOf } from '../../errors/argument-checks';
import { DataError, invalidArgument } from '../../errors/data-error';
import { andNode, operationNode } from '../../tree/build-nodes';
import type { Node, OperationNode, Window } from '../../tree/nodes';
import { OPERATORS } from '../../tree/operators/table';
import { isRanking } from '../../tree/operators/windows';
import { expressionNode, labelOf } from '../operands';
import { orderingsIn } from '../sort-order';
import { conditionOf } from '../specification';
import type { Methods } from './method';

const roleOf = (node: Node): string | undefined =>
  node.kind === 'operation' ? OPERATORS[node.operator].role : undefined;

const isBound = (bound: unknown): bound is number =>
  typeof bound === 'number' && (Math.abs(bound) === Infinity || (Number.isInteger(bound) && Math.abs(bound) < 2 ** 31));

function frameOf(rows: unknown, caller: string): Window['rows'] {
  if (rows === undefined) return undefined;
  const [first, last] = isList(rows) && rows.length === 2 ? rows : [];
  if (isBound(first) && isBound(last) && first <= last && first < Infinity && last > -Infinity) return [first, last];
  throw invalidArgument(
    `${caller}: rows must be [first, last], counted from the current row, such as [-2, 0] or [-Infinity, 0].`,
  );
}

function windowOf(options: unknown, caller: string): Window {
  const { partitionBy = [], orderBy, rows } = checkOptions(options, ['partitionBy', 'orderBy', 'rows'], caller);
  return {
    partitionBy: listOf(partitionBy).map((key) => expressionNode(key, `${caller}: partitionBy`)),
    orderBy: orderingsIn(orderBy, `${caller}: orderBy`),
    rows: frameOf(rows, caller),
  };
}

const noDatabaseCan = (caller: string, what: string, fix: string): DataError =>
  new DataError('UNSUPPORTED', `${caller}: the databases cannot ${what} in a window. ${fix}`);

/** A list over a window is in the window's order, since no database lets it have one of its own. */
function collectOver(list: OperationNode, window: Window, caller: string): Node {
  const { distinct, ordered } = list.options as { distinct: boolean; ordered: boolean };
  if (distinct) throw noDatabaseCan(caller, 'collect distinct values', 'Use groupBy() or a subquery.');
  const hasOrder = window.orderBy.length > 0;
  if (ordered && (hasOrder || window.rows)) {
    throw invalidArgument(
      `${caller}: a list follows the order of its window. Give orderBy to over(), not to collect().`,
    );
  }
  const over: Window = {
    partitionBy: window.partitionBy,
    orderBy: hasOrder || window.rows ? window.orderBy : (list.orderBy ?? []),
    rows: window.rows ?? [-Infinity, hasOrder ? 0 : Infinity],
  };
  return operationNode(list.operator, list.args, list.type, { ...list, orderBy: undefined, over });
}

export const AGGREGATE_METHODS = {
  filter(subject, caller, specification) {
    if (subject.kind !== 'operation' || roleOf(subject) !== 'aggregate') {
      throw invalidArgument(
        `${caller} applies to an aggregate such as count() or sum(), and ${labelOf(subject)} is none.`,
      );
    }
    const filter = andNode(subject.filter, conditionOf(specification ?? undefined, caller));
    return operationNode(subject.operator, subject.args, subject.type, { ...subject, filter });
  },

  over(subject, caller, options) {
    const role = roleOf(subject);
    if (subject.kind !== 'operation' || (role !== 'aggregate' && role !== 'window')) {
      throw invalidArgument(
        `${caller} applies to an aggregate or a window function, and ${labelOf(subject)} is neither.`,
      );
    }
    if (subject.over) throw invalidArgument(`${caller}: this function has a window already. Call over() once.`);
    const { operator } = subject;
    const over = windowOf(options, caller);
    if (role === 'window' && over.rows) throw invalidArgument(`${caller}: only an aggregate takes rows. Leave it out.`);
    if (isRanking(operator) && over.orderBy.length === 0)
      throw invalidArgument(`${caller} needs an orderBy to rank by.`);
    if (operator === 'countDistinct' && (over.orderBy.length > 0 || over.rows)) {
      throw noDatabaseCan(
        caller,
        'keep a running count of distinct values',
        'Give only partitionBy, or use a subquery.',
      );
    }
    if (operator === 'collect') return collectOver(subject, over, caller);
    const { args, type, filter, orderBy } = subject;
    return operationNode(operator, args, type, { options: subject.options, filter, orderBy, over });
  },
} satisfies Methods;
