import { invalidArgument } from '../errors/data-error';
import { quoted } from '../errors/wording';
import { itemAt } from '../schema/metadata';
import { isTextual, type ValueType } from '../schema/value-type';
import { labelOf } from '../specification/operands';
import { SortOrderValue } from '../specification/sort-order';
import { operationNode } from '../tree/build-nodes';
import type { Node } from '../tree/nodes';
import { isLimited, type Output, type Select, type SetOperator } from '../tree/select';
import { equalNodes } from '../tree/shape';

/** A set operation of two selects. The first one's own order and limit are those of the whole, so it may have none yet. */
export function unionOf(first: Select, next: Select, operator: SetOperator, caller: string): Select {
  if (isLimited(first)) {
    throw invalidArgument(
      `${caller} cannot follow limit() or offset(). Limit the union, or pass the limited query as the argument, or read it through as().`,
    );
  }
  if (first.orderBy ?? (next.orderBy && !isLimited(next))) {
    throw invalidArgument(`${caller} does not keep the order of its parts. Call orderBy() on the union.`);
  }
  return combined(first.unions ? first : withDistinctColumns(first), alignedWith(first, next, caller), operator);
}

/** The select with outputs that can stand for the columns of a union: none is a plain value, and no two are equal. */
function withDistinctColumns(select: Select): Select {
  const outputs = select.outputs.map((output, position, all) => {
    const { node } = output;
    if (node.kind !== 'value' && all.findIndex((each) => equalNodes(each.node, node)) === position) return output;
    return { ...output, node: operationNode('unionColumn', [node], node.type, { options: position }) };
  });
  return { ...select, outputs };
}

/** The expression that an output was selected as. */
const selectedAs = ({ node }: Output): Node =>
  node.kind === 'operation' && node.operator === 'unionColumn' ? itemAt(node.args, 0) : node;

/** Two selects whose outputs are in the same order, as one. An object that may be `null` in either may be so in it. */
export function combined(first: Select, next: Select, operator: SetOperator): Select {
  const outputs = first.outputs.map((output, index) => {
    const other = next.outputs[index]?.path;
    const path = output.path?.map((step, depth) => (other?.[depth]?.nullable ? { ...step, nullable: true } : step));
    return path ? { ...output, path } : output;
  });
  return { ...first, outputs, unions: [...(first.unions ?? []), { select: next, operator }] };
}

const describeOutputs = ({ bare, outputs }: Select): string =>
  bare && outputs.length === 1 ? 'one expression' : `{ ${outputs.map(({ label }) => label).join(', ')} }`;

/** `next` with its outputs in the order of `first`, because SQL pairs them by position. */
export function alignedWith(first: Select, next: Select, caller: string): Select {
  const mismatch = (): Error =>
    invalidArgument(
      `${caller} needs the same labels on both sides, got ${describeOutputs(first)} and ${describeOutputs(next)}.`,
    );
  if (!first.bare !== !next.bare || first.outputs.length !== next.outputs.length) throw mismatch();
  const outputs = first.outputs.map((own) => {
    const { label, node } = own;
    const output = next.outputs.find((candidate) => candidate.label === label);
    if (!output) throw mismatch();
    checkKinds(node.type, output.node.type, `${caller}: ${first.bare ? labelOf(selectedAs(own)) : quoted(label)}`);
    return output;
  });
  const unions = next.unions?.map(({ select, operator }) => ({ select: alignedWith(first, select, caller), operator }));
  return { ...next, outputs, ...(unions && { unions }) };
}

/** One decoder reads a column of the union, whichever side its value came from. */
function checkKinds(first: ValueType, next: ValueType, caller: string): void {
  if (first.kind !== next.kind && !(isTextual(first) && isTextual(next))) {
    throw invalidArgument(`${caller} is ${first.kind} on one side and ${next.kind} on the other. Select one kind.`);
  }
  if (first.mapping !== next.mapping || (first.as ?? 'string') !== (next.as ?? 'string')) {
    throw invalidArgument(
      `${caller} is read as a different type on each side. Give both columns the same map(), or the same "as" option of bigint().`,
    );
  }
  if (first.element && next.element) checkKinds(first.element, next.element, caller);
}

/** The order by a column of a union, which has only its outputs left to be sorted by. */
export function unionOrder(
  union: Select,
  { node, descending, nulls, folded }: SortOrderValue,
  caller: string,
): SortOrderValue {
  const output = union.outputs.find((each) => equalNodes(selectedAs(each), node));
  if (output) return new SortOrderValue(output.node, descending, nulls, folded);
  throw invalidArgument(
    `${caller}: a union sorts by what its first query selects, and ${labelOf(node)} is not selected.`,
  );
}
