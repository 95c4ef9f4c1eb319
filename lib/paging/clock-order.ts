import { formulaOf } from '../model/formulas';
import { isCondition } from '../tree/analysis';
import { someNode } from '../tree/build-nodes';
import { queriesDefining } from '../tree/derived-table';
import type { FieldNode, Node } from '../tree/nodes';
import { type Select, sourcesOf } from '../tree/select';

const outputMoves = (select: Select, label: string): boolean =>
  select.outputs.some((output) => output.label === label && movesWithClock(output.node, select)) ||
  (select.unions ?? []).some((part) => outputMoves(part.select, label));

/** A field is computed from its formula, or from the outputs that fill its column of a derived table. */
function fieldMoves({ source, column }: FieldNode, select: Select): boolean {
  const formula = formulaOf(column);
  if (formula) return movesWithClock(formula, select);
  return sourcesOf(select)
    .filter(({ entity, alias }) => entity.id === source.entity.id && alias === source.alias)
    .flatMap(({ entity }) => queriesDefining(entity))
    .some((query) => outputMoves(query.select, column.property));
}

/**
 * Whether a value in a select is computed from `now()`, and so differs in every statement. A condition such as "is
 * overdue" does not count, because it changes once for a row, as an update might change it.
 */
export function movesWithClock(root: Node, select: Select): boolean {
  return someNode(
    root,
    (node) => (node.kind === 'field' ? fieldMoves(node, select) : node.kind === 'operation' && node.operator === 'now'),
    isCondition,
  );
}
