import isEqual from 'lodash/isEqual';
import type { EntityMeta, RelationMeta } from '../schema/metadata';
import { isSameField, operandsOf, operationKey, sourceShape } from './build-nodes';
import { isDerived } from './derived-table';
import { checkLimits, type Limits } from './limits';
import type { Node, OperationNode, ValueNode } from './nodes';
import { OPERATORS } from './operators/table';
import type { Select } from './select';
import { addSelectToShape } from './select-shape';
import { traitsOf } from './value-traits';

/**
 * Splits trees into their values and their shape, which is everything but the values. Trees with the same `key` have
 * the same SQL and share a cached plan, so everything that SQL depends on must be written to the key here.
 */
export class Shape {
  key = '';
  readonly values: unknown[] = [];
  /** The position in `values` of each value node. */
  readonly slots = new Map<ValueNode, number>();
  /** Every entity whose table is touched. */
  readonly entities: EntityMeta[] = [];
  /** Holds SQL of the app's own, so the tables it touches are not known. */
  opaque = false;
  /** Holds `now()`, so its result must not be cached. */
  readsClock = false;
  /** The Knex modifiers held. Their SQL may differ on each call, so a key says nothing about it. */
  readonly modifiers: unknown[] = [];
  /** The derived tables whose fields were met before any select that reads them. They belong to an enclosing query. */
  readonly outerTables: EntityMeta[] = [];
  /** Two derived tables may have one `id`, so the key tells them apart by the order in which they were met. */
  readonly #tables: EntityMeta[] = [];

  /**
   * With `limits` the shape is that of a statement: each tree is checked before it is walked, and a value node that
   * occurs twice is one value, since the SQL reads both from one slot.
   */
  constructor(private readonly limits?: Limits) {}

  touch(entity: EntityMeta): void {
    if (!this.entities.includes(entity)) this.entities.push(entity);
  }

  /** Notes a derived table that a select reads. */
  declare(table: EntityMeta): void {
    if (!this.#tables.includes(table)) this.#tables.push(table);
    this.key += `#${this.#tables.indexOf(table)};`;
  }

  node(node: Node | undefined): void {
    if (!node) {
      this.key += '-';
      return;
    }
    if (this.limits) checkLimits(node, this.limits);
    switch (node.kind) {
      case 'field':
        this.key += node.shape;
        if (isDerived(node.source.entity)) this.#readFrom(node.source.entity);
        for (const relation of node.path) this.#follow(relation);
        return;
      case 'value':
        return this.#value(node);
      case 'operation':
        return this.#operation(node);
      case 'related':
        this.key += `${node.answer}:${sourceShape(node.source)}`;
        for (const relation of [...node.path, node.relation]) {
          this.key += `.${relation.id}`;
          this.#follow(relation);
        }
        return this.nodes(node.where && [node.where]);
      case 'subquery':
        this.key += node.answer;
        return this.select(node.select);
      case 'raw':
        this.opaque = true;
        this.key += JSON.stringify(node.parts) + node.type.signature;
        return this.nodes(node.args);
      case 'modifier':
        this.opaque = true;
        this.key += `modifier:${sourceShape(node.source)};`;
        this.modifiers.push(node.modify);
        return;
      default:
        return node satisfies never;
    }
  }

  nodes(nodes: readonly Node[] | undefined): void {
    this.key += '(';
    if (nodes) for (const node of nodes) this.node(node);
    this.key += ')';
  }

  select(select: Select): void {
    addSelectToShape(this, select);
  }

  #operation(node: OperationNode): void {
    const { opaque, traits } = OPERATORS[node.operator];
    this.key += operationKey(node);
    if (opaque) this.opaque = true;
    if (node.operator === 'now') this.readsClock = true;
    const last = traits && node.args.at(-1);
    // An operator's `traits` is written for the canonical value of its own last parameter.
    if (traits && last?.kind === 'value') this.key += traits(last.value as never);
    this.nodes(operandsOf(node));
  }

  #value(node: ValueNode): void {
    const slot = this.limits && this.slots.get(node);
    if (slot !== undefined) {
      this.key += `@${slot};`;
      return;
    }
    this.key += `?${node.type.signature}${traitsOf(node)};`;
    this.slots.set(node, this.values.push(node.value) - 1);
  }

  #readFrom(table: EntityMeta): void {
    if (!this.#tables.includes(table)) this.outerTables.push(table);
    this.declare(table);
  }

  #follow(relation: RelationMeta): void {
    for (const hop of relation.hops) this.touch(hop.entity);
  }
}

/** Whether two trees have the same shape and the same values. */
export function equalNodes(a: Node, b: Node): boolean {
  if (a === b) return true;
  if (a.kind === 'field' || b.kind === 'field') return isSameField(a, b);
  const [left, right] = [new Shape(), new Shape()];
  left.node(a);
  right.node(b);
  return (
    left.key === right.key &&
    left.outerTables.every((table, index) => table === right.outerTables[index]) &&
    isEqual([left.values, left.modifiers], [right.values, right.modifiers])
  );
}
