import { isList, isRecord } from '../../errors/argument-checks';
import { invalidArgument } from '../../errors/data-error';
import { describeValue, quoted } from '../../errors/wording';
import { ordersOf } from '../../paging/sort';
import { columnsNamed } from '../../schema/embedded-rows';
import type { Source } from '../../schema/metadata';
import { expressionNode, isOperand, labelOf } from '../../specification/operands';
import { orderingsOf } from '../../specification/sort-order';
import { hasAggregate, hasWindow } from '../../tree/analysis';
import { columnOutput, wholeRow } from '../../tree/build-nodes';
import { checkLimits, type Limits } from '../../tree/limits';
import type { Node } from '../../tree/nodes';
import type { Ordering, Output } from '../../tree/select';

/** Refuses aggregates and windows, since a repository computes each value from one row. */
function ofOneRow(node: Node, limits: Limits, caller: string): Node {
  if (node.kind === 'field') return node;
  checkLimits(node, limits, caller);
  if (hasWindow(node))
    throw invalidArgument(`${caller}: ${labelOf(node)} holds a window function. Use it in a from() query.`);
  if (!hasAggregate(node)) return node;
  throw invalidArgument(`${caller}: ${labelOf(node)} is an aggregate. Use it in a from() query, or count a relation.`);
}

/** The outputs for a `select` option. */
export function outputsOf(source: Source, select: unknown, limits: Limits, name: string): readonly Output[] {
  if (select === undefined) return wholeRow(source);
  const caller = `${name}: select`;
  let outputs: Output[];
  if (isList(select)) {
    outputs = [...new Set(select)]
      .flatMap((property) => columnsNamed(source.entity, property, caller))
      .map((column) => columnOutput(source, column));
  } else if (isRecord(select) && !isOperand(select)) {
    outputs = Object.entries(select).map(([label, operand]) => ({
      label,
      node: ofOneRow(expressionNode(operand, `${caller} ${quoted(label)}`), limits, caller),
    }));
  } else {
    throw invalidArgument(
      `${caller} expects an array of property names or an object of expressions, got ${describeValue(select)}.`,
    );
  }
  if (outputs.length === 0) throw invalidArgument(`${caller} is empty. Name at least one property.`);
  return outputs;
}

/** The orderings for a `sort` option. */
export function orderingsFor(sort: unknown, limits: Limits, name: string): Ordering[] {
  const orders = ordersOf(sort, name);
  for (const { node } of orders) ofOneRow(node, limits, name);
  return orderingsOf(orders);
}
