import { nestingOf } from '../schema/embedded-rows';
import type { ColumnMeta, EntityMeta, RelationMeta, Source } from '../schema/metadata';
import { BOOLEAN, INTEGER, TEXT, type ValueType } from '../schema/value-type';
import { isDerived } from './derived-table';
import type {
  FieldNode,
  Measure,
  Node,
  OperationDetails,
  OperationNode,
  Operator,
  Predicate,
  RawNode,
  RelatedNode,
  SubqueryNode,
  ValueNode,
} from './nodes';
import { nodesOfSelect, type Ordering, type Output, type Select } from './select';

export const sourceShape = ({ entity, alias }: Source): string =>
  alias === undefined ? entity.id : entity.id + JSON.stringify(alias);

const fieldShape = (source: Source, path: readonly RelationMeta[], column: ColumnMeta): string =>
  `f${[sourceShape(source), ...path.map((relation) => relation.id), column.id].join('.')};`;

export function fieldNode(
  source: Source,
  path: readonly RelationMeta[],
  column: ColumnMeta,
  shape = fieldShape(source, path, column),
): FieldNode {
  const { type } = column;
  return Object.freeze({
    kind: 'field',
    source,
    path,
    column,
    shape,
    type,
    depth: path.length,
    conditions: 0,
    listValues: 0,
  });
}

const ownFields = new WeakMap<ColumnMeta, FieldNode>();

/** The field for a column of its own entity. */
export function columnNode(column: ColumnMeta): FieldNode {
  let node = ownFields.get(column);
  if (!node) ownFields.set(column, (node = fieldNode({ entity: column.entity }, [], column)));
  return node;
}

/** The field for a column of a source. */
export function ownField(source: Source, column: ColumnMeta): FieldNode {
  if (source.alias !== undefined) return fieldNode(source, [], column);
  const node = columnNode(column);
  // Derived tables share their columns, and each has fields of its own.
  return isDerived(source.entity) ? fieldNode(source, node.path, column, node.shape) : node;
}

export const isSameField = (a: Node, b: Node): boolean =>
  a.kind === 'field' && b.kind === 'field' && a.shape === b.shape && a.source.entity === b.source.entity;

/** The output for a column under its own property. It is nested as it is in its embedded object or its query's results. */
export function columnOutput(source: Source, column: ColumnMeta): Output {
  const { entity, embeddedIn, property: label } = column;
  const node = ownField(source, column);
  const path = isDerived(entity) ? entity.paths.get(column) : embeddedIn && nestingOf(column);
  return path ? { label, node, path } : { label, node };
}

const wholeRows = new WeakMap<EntityMeta, readonly Output[]>();

/** An output for each column of a source. */
export function wholeRow(source: Source): readonly Output[] {
  const known = source.alias === undefined && wholeRows.get(source.entity);
  if (known) return known;
  const outputs = [...source.entity.columns.values()].map((column) => columnOutput(source, column));
  if (source.alias === undefined && !isDerived(source.entity)) wholeRows.set(source.entity, outputs);
  return outputs;
}

/** Whether the outputs are known to be what `wholeRow` gives for a source. */
export const isWholeRow = (outputs: readonly Output[], { entity, alias }: Source): boolean =>
  alias === undefined && wholeRows.get(entity) === outputs;

export const valueNode = (type: ValueType, value: unknown, form: 'scalar' | 'exact' = 'scalar'): ValueNode =>
  Object.freeze({ kind: 'value', form, value, type, depth: 0, conditions: 0, listValues: 0 });

/** `counted` is false for the library's own lists of keys, which grow with the rows and not with the input. */
export const listNode = (type: ValueType, values: readonly unknown[], counted = true): ValueNode =>
  Object.freeze({
    kind: 'value',
    form: 'list',
    value: values,
    type,
    depth: 0,
    conditions: 0,
    listValues: counted ? values.length : 0,
  });

/** The measure of a node that holds `children`. A leaf condition has depth 0, and each level above it adds one. */
export function measureOf(children: readonly Node[], chain?: Operator): Measure {
  let depth = 0;
  let conditions = 0;
  let listValues = 0;
  for (const child of children) {
    const flat =
      child.kind === 'field' || child.kind === 'value' || (child.kind === 'operation' && child.operator === chain);
    depth = Math.max(depth, flat ? child.depth : child.depth + 1);
    conditions += child.conditions;
    listValues += child.listValues;
  }
  return { depth, conditions: conditions || 1, listValues };
}

const NO_DETAILS: OperationDetails = Object.freeze({});

/** An operation, unchecked. `callNode` in lib/specification checks a caller's arguments first. */
export function operationNode(
  operator: Operator,
  args: readonly Node[],
  type: ValueType,
  details = NO_DETAILS,
): OperationNode {
  const { options, filter, orderBy, over, gap } = details;
  const { depth, conditions, listValues } = measureOf(
    withClauses(args, details),
    operator === 'and' || operator === 'or' ? operator : undefined,
  );
  return Object.freeze({
    kind: 'operation',
    operator,
    args,
    options,
    filter,
    orderBy,
    over,
    gap,
    type,
    depth,
    conditions,
    listValues,
  });
}

/** The arguments of an operation, followed by the nodes of its FILTER, ORDER BY and OVER clauses. */
function withClauses(args: readonly Node[], { filter, orderBy, over }: OperationDetails): readonly Node[] {
  if (!filter && !orderBy && !over) return args;
  const nodes = args.slice();
  if (filter) nodes.push(filter);
  if (over) for (const node of over.partitionBy) nodes.push(node);
  if (orderBy) for (const { node } of orderBy) nodes.push(node);
  if (over) for (const { node } of over.orderBy) nodes.push(node);
  return nodes;
}

/**
 * Text for all that an operation says besides the nodes below it. Operations with equal text and children are equal.
 * A cursor's checksum is made from this text, so it must stay the same in later releases.
 */
export function operationKey({ operator, args, type, options, filter, orderBy, over }: OperationNode): string {
  if (options === undefined && !filter && !orderBy && !over) return operator;
  const directions = (orderings: readonly Ordering[] = []): unknown =>
    orderings.map(({ descending, nulls }) => [descending, nulls]);
  const window = over && [over.partitionBy.length, directions(over.orderBy), over.rows?.join()];
  return (
    operator + JSON.stringify([type.signature, options, args.length, Boolean(filter), directions(orderBy), window])
  );
}

export const predicateNode = (operator: Predicate, ...args: Node[]): OperationNode =>
  operationNode(operator, args, BOOLEAN);

export const lowerNode = (node: Node): Node => operationNode('lower', [node], TEXT);

export const TRUE = predicateNode('and');
export const FALSE = predicateNode('or');

export const notNode = (node: Node): Node =>
  node.kind === 'operation' && node.operator === 'not' && node.args[0] ? node.args[0] : predicateNode('not', node);

/** The nodes that are present, joined; `undefined` when none is. */
export function junctionNode(operator: 'and' | 'or', nodes: readonly (Node | undefined)[]): Node | undefined {
  const present = nodes.filter((node) => node !== undefined);
  return present.length > 1 ? operationNode(operator, present, BOOLEAN) : present[0];
}

export const andNode = (...nodes: (Node | undefined)[]): Node | undefined => junctionNode('and', nodes);

export function relatedNode(
  parts: Pick<RelatedNode, 'answer' | 'source' | 'path' | 'relation' | 'where'>,
): RelatedNode {
  const { depth, conditions, listValues } = measureOf(parts.where ? [parts.where] : []);
  const type = parts.answer === 'count' ? INTEGER : BOOLEAN;
  return Object.freeze({ kind: 'related', ...parts, type, depth: depth + parts.path.length, conditions, listValues });
}

export function subqueryNode(answer: SubqueryNode['answer'], select: Select): SubqueryNode {
  const type = (answer === 'values' && select.outputs[0]?.node.type) || BOOLEAN;
  const { depth, conditions, listValues } = measureOf(nodesOfSelect(select));
  return Object.freeze({ kind: 'subquery', answer, select, type, depth, conditions, listValues });
}

export const rawNode = (parts: readonly string[], args: readonly Node[], type: ValueType): RawNode =>
  Object.freeze({ kind: 'raw', parts, args, type, ...measureOf(args) });

/** The nodes below an operation, with a chain of `and` or of `or` made flat. It uses a loop, since chains can be long. */
export function operandsOf(node: OperationNode): readonly Node[] {
  const { operator } = node;
  if (operator !== 'and' && operator !== 'or') return withClauses(node.args, node);
  const operands: Node[] = [];
  const pending: Node[] = [node];
  for (let next = pending.pop(); next; next = pending.pop()) {
    if (next.kind === 'operation' && next.operator === operator) {
      for (let index = next.args.length - 1; index >= 0; index--) pending.push(next.args[index] as Node);
    } else operands.push(next);
  }
  return operands;
}

/** The nodes directly below `node`. */
export function childrenOf(node: Node): readonly Node[] {
  switch (node.kind) {
    case 'field':
    case 'value':
    case 'modifier':
      return [];
    case 'operation':
      return withClauses(node.args, node);
    case 'raw':
      return node.args;
    case 'related':
      return node.where ? [node.where] : [];
    case 'subquery':
      return nodesOfSelect(node.select);
  }
}

const isLeaf = ({ kind }: Node): boolean => kind === 'field' || kind === 'value';

/** Whether `matches` holds for the node or for any below it, not looking below the nodes that `skips`. */
export function someNode(root: Node, matches: (node: Node) => boolean, skips?: (node: Node) => boolean): boolean {
  const pending: Node[] = [];
  for (let node: Node | undefined = root; node; node = pending.pop()) {
    if (matches(node)) return true;
    if (!isLeaf(node) && !skips?.(node)) for (const child of childrenOf(node)) pending.push(child);
  }
  return false;
}
