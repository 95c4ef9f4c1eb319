import { DataError } from '../../errors/data-error';
import { itemAt } from '../../schema/metadata';
import { labelOf } from '../../specification/operands';
import { isCondition } from '../../tree/analysis';
import { someNode } from '../../tree/build-nodes';
import { isDerived } from '../../tree/derived-table';
import type { FieldNode, Node, RawNode } from '../../tree/nodes';
import { rawTextOf } from '../../tree/raw-text';
import { renderColumnOf } from './formula';
import { find, type LexicalScope, scopeOfArgument } from './lexical-scope';
import { renderOperation } from './operation';
import { renderPathColumn, renderRelated } from './relation';
import { renderBeside, renderValue } from './value';

export { renderValue };

/** The SQL for a value. It needs no brackets, whatever it is put beside. */
export function renderExpression(node: Node, scope: LexicalScope): string {
  const standIn = standInFor(node, scope);
  if (standIn !== undefined) return standIn;
  if (node.kind === 'modifier' || isCondition(node)) return `((${scope.render.condition(node, scope)}) is true)`;
  switch (node.kind) {
    case 'field':
      return scope.statement.dialect.column(renderColumn(node, scope), node.type);
    case 'value':
      return renderValue(node, scope, true);
    case 'related':
      return renderRelated(node, scope);
    case 'subquery':
      return scope.render.scalarSubquery(node.select, scope);
    case 'raw':
      return renderRaw(node, scope);
    case 'operation':
      return renderOperation(node, scope);
  }
}

function standInFor(node: Node, scope: LexicalScope): string | undefined {
  if (node.kind === 'value') return undefined;
  // If an enclosing select is grouped, a subquery can read its rows only through the group keys.
  return scope.standIn?.(node) ?? enclosingGroups(node, scope)?.standIn?.(node);
}

/** The scope of an enclosing grouped select, if every field of the node is read from that select. */
function enclosingGroups(node: Node, scope: LexicalScope): LexicalScope | undefined {
  let grouped = scope.outer;
  while (grouped && !grouped.standIn) grouped = grouped.outer;
  if (!grouped) return undefined;
  let owner: LexicalScope | undefined;
  const readsOthers = someNode(node, (each) => {
    if (each.kind !== 'field') return each.kind !== 'value' && each.kind !== 'operation' && each.kind !== 'raw';
    const found = find(each.source, scope).owner;
    return found !== (owner ??= found);
  });
  return readsOthers || owner === scope ? undefined : owner;
}

function renderColumn(node: FieldNode, scope: LexicalScope): string {
  const { statement } = scope;
  if (node.type.kind === 'array' && !statement.dialect.hasArrays && !isDerived(node.source.entity)) {
    throw new DataError(
      'UNSUPPORTED',
      `${statement.settings.caller}: ${labelOf(node)} is an array, which only PostgreSQL has.`,
    );
  }
  const found = find(node.source, scope);
  return node.path.length > 0
    ? renderPathColumn(node, found, scope)
    : renderColumnOf(node.column, found.table, scope, renderExpression);
}

/** A field's column as it is stored, which is what its index holds; `undefined` for any other node. */
export const storedColumn = (node: Node, scope: LexicalScope): string | undefined =>
  node.kind === 'field' && standInFor(node, scope) === undefined ? renderColumn(node, scope) : undefined;

/** A node as it is stored, if it is a column, and otherwise as it is computed. */
export const renderStored = (node: Node, scope: LexicalScope): string =>
  storedColumn(node, scope) ?? renderExpression(node, scope);

/** A node where only equality matters, for which an enum needs no conversion to text. */
export const renderIdentity = (node: Node, scope: LexicalScope): string =>
  node.type.kind === 'enum' ? renderStored(node, scope) : renderExpression(node, scope);

/** A column with all of its stored precision; `undefined` for any other node, and where its usual form has that. */
export function renderFine(node: Node, scope: LexicalScope): string | undefined {
  const { fineColumn } = scope.statement.dialect;
  const stored = fineColumn && node.type.kind === 'timestamp' && storedColumn(node, scope);
  return stored ? fineColumn(stored, node.type) : undefined;
}

/** A key to sort or group by. MySQL's driver writes a number into the text, where it would stand for a column. */
export const asKey = (sql: string, node: Node, { statement }: LexicalScope): string =>
  node.kind === 'value' ? (statement.dialect.shield?.(sql) ?? sql) : sql;

export function renderSortKey(node: Node, scope: LexicalScope): string {
  const { dialect, bindings } = scope.statement;
  const sql = dialect.sortsStored?.(node.type) ? renderStored(node, scope) : renderExpression(node, scope);
  return dialect.inUtc?.of(sql, bindings) ?? sql;
}

/** A node in a form that the decoders read. */
export function renderOutput(node: Node, scope: LexicalScope): string {
  const sql = node.type.kind === 'timestamp' ? renderExpression(node, scope) : renderStored(node, scope);
  const { dialect, bindings } = scope.statement;
  const { inUtc } = dialect;
  const utc = inUtc?.of(sql, bindings);
  return inUtc && utc !== undefined ? inUtc.output(utc) : dialect.output(sql, node.type);
}

export function renderRaw(node: RawNode, scope: LexicalScope): string {
  const { parts, args } = node;
  const { places } = rawTextOf(node);
  const { statement } = scope;
  const text = parts.map((part, index) => {
    const arg = args[index];
    if (!arg) return statement.verbatim(part);
    // The app's SQL is written for its columns and values as they are stored.
    const place = itemAt(places, index);
    if (arg.kind !== 'value') return statement.verbatim(part) + renderStored(arg, scopeOfArgument(arg, place, scope));
    return statement.verbatim(part) + (place.untyped ? renderValue(arg, scope, true) : renderBeside(arg, scope));
  });
  // A comment at the end must not swallow the bracket.
  return `(${text.join('')}${parts.some((part) => /--|#/.test(part)) ? '\n' : ''})`;
}
