import { formulaOf } from '../model/formulas';
import { isCondition } from '../tree/analysis';
import { someNode } from '../tree/build-nodes';
import { queriesDefining } from '../tree/derived-table';
import type { FieldNode, Node } from '../tree/nodes';
import type { Select } from '../tree/select';

const outputsLabelled = (select: Select, label: string): Node[] => [
  ...select.outputs.filter((output) => output.label === label).map(({ node }) => node),
  ...(select.unions ?? []).flatMap((part) => outputsLabelled(part.select, label)),
];

/** What a field is computed from: its formula, or the outputs that fill its column of a derived table. */
function originsOf({ source, column }: FieldNode): Node[] {
  const formula = formulaOf(column);
  if (formula) return [formula];
  return queriesDefining(source.entity).flatMap(({ select }) => outputsLabelled(select, column.property));
}

/**
 * Whether a value is computed from `now()`, and so differs in every statement. A condition such as "is overdue" does
 * not count, because it changes once for a row, as an update might change it.
 */
export function movesWithClock(root: Node): boolean {
  return someNode(
    root,
    (node) =>
      node.kind === 'field'
        ? originsOf(node).some(movesWithClock)
        : node.kind === 'operation' && node.operator === 'now',
    isCondition,
  );
}
