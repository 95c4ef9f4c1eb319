import { isList, isRecord } from '../../errors/argument-checks';
import { DataError, invalidArgument } from '../../errors/data-error';
import { describeValue } from '../../errors/wording';
import { valueIn } from '../../schema/embedded-rows';
import { type ColumnMeta, type RelationMeta, type Source, sourceName } from '../../schema/metadata';
import { toCanonical } from '../../schema/value-checks';
import { childrenOf, operandsOf } from '../../tree/build-nodes';
import { isDerived } from '../../tree/derived-table';
import type { FieldNode, Node, OperationNode, RelatedNode } from '../../tree/nodes';
import type { Datum } from '../../tree/operators/definition';
import { OPERATORS, propagatesNull } from '../../tree/operators/table';
import { labelOf } from '../operands';
import { type Bindings, bindRelated, findBinding } from './bindings';

type Row = Readonly<Record<string, unknown>>;

const roots = new WeakMap<Node, Source | undefined>();

/** Whether a row in memory matches a condition. No condition matches every row. */
export function testRow(condition: Node | undefined, row: unknown): boolean {
  if (!isRecord(row)) throw invalidArgument(`test() expects a row, got ${describeValue(row)}.`);
  if (!condition) return true;
  if (!roots.has(condition)) roots.set(condition, checkTestable(condition));
  const source = roots.get(condition);
  return evaluate(condition, source && { source, value: row }) === true;
}

/**
 * Refuses what no row could answer, so that such a mistake does not wait for the row that reaches it.
 * Gives the source that the row stands for, if the condition reads one.
 */
function checkTestable(condition: Node): Source | undefined {
  let root: Bindings<null> | undefined;
  const pending: [Node, Bindings<null>?][] = [[condition]];
  for (const [node, bindings] of pending) {
    const reason = onlySql(node);
    if (reason) throw new DataError('UNSUPPORTED', `test() cannot answer ${reason}. Ask the database with exists().`);
    let inner = bindings;
    if (node.kind === 'field' || node.kind === 'related') {
      root ??= { source: node.source, value: null };
      if (!findBinding(bindings ?? root, node.source)) {
        const names = `${sourceName(root.source)} and ${sourceName(node.source)}`;
        throw invalidArgument(`test() takes one row, and this specification reads two entities: ${names}.`);
      }
      if (node.kind === 'related') inner = bindRelated(bindings ?? root, node.relation.target, null);
    }
    for (const child of childrenOf(node)) pending.push([child, inner]);
  }
  return root?.source;
}

function onlySql(node: Node): string | undefined {
  if (node.kind === 'raw') return 'raw SQL';
  if (node.kind === 'modifier') return 'a Knex modifier';
  if (node.kind === 'subquery') return 'a subquery';
  if (node.kind === 'field' && isDerived(node.source.entity)) return `${labelOf(node)}, a field of a query`;
  if (node.kind !== 'operation') return undefined;
  const { role, memory, needsDatabase } = OPERATORS[node.operator];
  if (!memory) return role === 'aggregate' ? `the aggregate ${labelOf(node)}` : labelOf(node);
  const reason = needsDatabase?.(node);
  return reason && `${labelOf(node)}, as ${reason}`;
}

// The casts below rest on checkTestable: every source is bound, and every node has a meaning.

function evaluate(node: Node, bindings: Bindings<Row> | undefined): unknown {
  if (node.kind === 'value') return node.value;
  if (node.kind === 'operation') return evaluateOperation(node, bindings);
  return read(node as FieldNode | RelatedNode, bindings as Bindings<Row>);
}

function evaluateOperation(node: OperationNode, bindings: Bindings<Row> | undefined): unknown {
  const { role, memory } = OPERATORS[node.operator];
  let args: Datum[];
  if (propagatesNull(node.operator)) {
    args = node.args.map((arg) => ({ type: arg.type, value: evaluate(arg, bindings) }));
    if (args.some(({ value }) => value === null)) return role === 'predicate' ? false : null;
  } else args = operandsOf(node).map((arg) => new LazyDatum(arg, bindings));
  return memory?.(args as [Datum, Datum], node);
}

/** An argument that is worked out only if the operator reads it, so that `or` can stop at its first match. */
class LazyDatum implements Datum {
  readonly type: Datum['type'];
  #value: unknown;

  constructor(
    private readonly node: Node,
    private readonly bindings: Bindings<Row> | undefined,
  ) {
    this.type = node.type;
  }

  get value(): unknown {
    if (this.#value === undefined) this.#value = evaluate(this.node, this.bindings);
    return this.#value;
  }
}

function read(node: FieldNode | RelatedNode, bindings: Bindings<Row>): unknown {
  const from = findBinding(bindings, node.source) as Bindings<Row>;
  const owner = node.path.reduce<Row | undefined>((row, step) => row && relatedRows(row, step)[0], from.value);
  if (node.kind === 'field') return owner ? columnValue(owner, node.column) : null;
  const { relation, where } = node;
  const rows = owner ? relatedRows(owner, relation) : [];
  const matches = (row: Row): unknown => !where || evaluate(where, bindRelated(bindings, relation.target, row));
  return node.answer === 'count' ? rows.filter(matches).length : rows.some(matches);
}

function columnValue(row: Row, column: ColumnMeta): unknown {
  const { entity, property, type } = column;
  const value = valueIn(row, column);
  const caller = `test(): ${entity.name}.${property}`;
  if (value === undefined) throw invalidArgument(`${caller} is needed, and the row lacks it. Use null for NULL.`);
  return value === null ? null : toCanonical(type, value, caller);
}

function relatedRows(row: Row, { entity, property, toMany, element }: RelationMeta): readonly Row[] {
  const value = row[property];
  const caller = `test(): ${entity.name}.${property}`;
  if (value === undefined) throw invalidArgument(`${caller} is needed, and the row lacks it. Load it with include.`);
  if (element && isList(value)) return value.map((item) => ({ [element.property]: item }));
  const rows = toMany ? value : value === null ? [] : [value];
  if (isList(rows) && rows.every(isRecord)) return rows;
  throw invalidArgument(`${caller} must be ${toMany ? 'an array of rows' : 'a row or null'}.`);
}
