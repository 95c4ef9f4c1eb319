import type { EntityMeta, RelationMeta, Source } from '../schema/metadata';
import { isWholeRow, sourceShape } from './build-nodes';
import { definitionOf, queriesDefining } from './derived-table';
import type { Node } from './nodes';
import type { Ordering, Seek, Select, SelectField, ValueOfField } from './select';

/** The part of `Shape` that a select is written to. */
interface ShapeWriter {
  key: string;
  touch(entity: EntityMeta): void;
  declare(table: EntityMeta): void;
  node(node: Node | undefined): void;
  nodes(nodes: readonly Node[] | undefined): void;
}

function addSource(shape: ShapeWriter, source: Source): void {
  shape.key += `${sourceShape(source)};`;
  const definition = definitionOf(source.entity);
  if (!definition) return shape.touch(source.entity);
  shape.declare(source.entity);
  if (definition.kind === 'recursive') shape.key += `${definition.all},${definition.maxDepth}`;
  shape.nodes(queriesDefining(source.entity));
}

function addRelation(shape: ShapeWriter, source: Source, relation: RelationMeta): void {
  shape.key += `${sourceShape(source)}.${relation.id};`;
  for (const hop of relation.hops) shape.touch(hop.entity);
}

const addNode = (shape: ShapeWriter, node: Node): void => shape.node(node);
const addNodes = (shape: ShapeWriter, nodes: readonly Node[]): void => shape.nodes(nodes);

function addText(shape: ShapeWriter, value: string | number | boolean): void {
  shape.key += value;
}

function addSeek(shape: ShapeWriter, { position, inclusive }: Seek): void {
  shape.key += inclusive ? 'from' : 'after';
  shape.nodes(position);
}

function addOrder(shape: ShapeWriter, orderings: readonly Ordering[]): void {
  for (const { node, descending, nulls, tieBreaker } of orderings) {
    shape.key += descending ? `>${nulls}:` : `<${nulls}:`;
    if (tieBreaker) shape.key += '~';
    shape.node(node);
  }
}

/** How each field of a select is added to a shape. A new field does not compile until it has an entry here. */
export type FieldShapes<S = Select> = {
  readonly [F in keyof S]-?: (shape: ShapeWriter, value: NonNullable<S[F]>, select: Select) => void;
};

export const FIELD_SHAPES: FieldShapes = {
  source: addSource,
  declared: addNode,
  joins(shape, joins) {
    for (const { source, optional, along, on } of joins) {
      shape.key += optional ? 'left' : 'join';
      addSource(shape, source);
      if (along) addRelation(shape, along.source, along.relation);
      shape.node(on);
    }
  },
  where: addNode,
  groupBy: addNodes,
  having: addNode,
  outputs(shape, outputs, { source }) {
    if (isWholeRow(outputs, source)) return addText(shape, '*');
    for (const { label, node, path } of outputs) {
      shape.key += `${label.length}:${label}`;
      if (path) shape.key += JSON.stringify(path);
      shape.node(node);
    }
  },
  bare: addText,
  distinct: addText,
  unions(shape, unions) {
    for (const { select, operator } of unions) {
      shape.key += operator;
      addSelectToShape(shape, select);
    }
  },
  keys: addNodes,
  positions: addText,
  seek: addSeek,
  orderBy: addOrder,
  asOrdered: addText,
  limitPerKeys: addText,
  limit: addText,
  offset: addNode,
  batch(shape, { orderBy, numbered, seek, limit }) {
    addOrder(shape, orderBy);
    if (seek) addSeek(shape, seek);
    shape.key += `${numbered},${limit}`;
  },
  lock: addText,
  onLocked: addText,
  counted: addText,
};

const FIELDS = new Map(
  Object.entries(FIELD_SHAPES).map(([field, add], index) => [
    field,
    {
      tag: `|${String.fromCharCode('A'.charCodeAt(0) + index)}`,
      // Object.entries forgets that each function goes with the value of its own field.
      add: add as (shape: ShapeWriter, value: ValueOfField<SelectField>, select: Select) => void,
    },
  ]),
);

/** Adds all that the SQL of a select depends on to a shape. */
export function addSelectToShape(shape: ShapeWriter, select: Select): void {
  shape.key += '{';
  let field: SelectField;
  for (field in select) {
    const value = select[field];
    const entry = value !== undefined && value !== false && FIELDS.get(field);
    if (!entry) continue;
    shape.key += entry.tag;
    entry.add(shape, value, select);
  }
  shape.key += '}';
}
