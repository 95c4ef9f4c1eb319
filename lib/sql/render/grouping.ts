import { invalidArgument } from '../../errors/data-error';
import { type ColumnMeta, sameSource, type Source } from '../../schema/metadata';
import { labelOf } from '../../specification/operands';
import { isSameField, someNode } from '../../tree/build-nodes';
import type { FieldNode, Node, RelatedNode } from '../../tree/nodes';
import { OPERATORS } from '../../tree/operators/table';
import type { Select } from '../../tree/select';
import { asKey, renderExpression, renderIdentity } from './expression';
import { find, type LexicalScope, readsOuterRowsOnly } from './lexical-scope';

/** The terms of a GROUP BY. */
export function renderGroupKeys(keys: readonly Node[], ungrouped: LexicalScope): string {
  const { dialect, bindings } = ungrouped.statement;
  return keys
    .map((key) => {
      const sql = asKey(renderIdentity(key, ungrouped), key, ungrouped);
      return dialect.groupKey?.(sql, key, bindings) ?? sql;
    })
    .join(', ');
}

const isColumn = (node: Node): node is FieldNode =>
  node.kind === 'field' && node.path.length === 0 && !node.column.formula;

const hasSubquery = (root: Node): boolean => someNode(root, ({ kind }) => kind === 'subquery' || kind === 'related');

/** Whether a key is computed from one date or timestamp column, and from nothing else that differs between rows. */
function isFunctionOfOneTime(key: Node): boolean {
  let only: FieldNode | undefined;
  const readsMore = someNode(key, (node) => {
    if (node.kind === 'operation') return OPERATORS[node.operator].opaque === true;
    if (!isColumn(node)) return node.kind !== 'value';
    only ??= node;
    return !isSameField(node, only);
  });
  return !readsMore && (only?.type.kind === 'timestamp' || only?.type.kind === 'date');
}

/**
 * A value that all rows of a group share, read as an aggregate. Functions of time are slow, so a key such as the month
 * of a column is worked out once, from one of the group's values of that column.
 */
function renderShared(node: Node, ungrouped: LexicalScope): string {
  const anyValue = (each: Node): string =>
    ungrouped.statement.dialect.anyValue(renderExpression(each, ungrouped), each.type);
  // Such a value is the same for all rows, and SQL would give its aggregate to the enclosing query.
  if (!hasSubquery(node) && readsOuterRowsOnly(node, ungrouped)) return renderExpression(node, ungrouped);
  if (!isFunctionOfOneTime(node)) return anyValue(node);
  return renderExpression(node, { ...ungrouped, standIn: (each) => (isColumn(each) ? anyValue(each) : undefined) });
}

/** A grouped scope in which even the plain columns among the keys are read as aggregates. */
export function withKeysAggregated(grouped: LexicalScope): LexicalScope {
  const { standIn, ungrouped } = grouped;
  if (!standIn || !ungrouped) return grouped;
  const isOwnColumn = (node: Node): boolean => isColumn(node) && find(node.source, ungrouped).owner === ungrouped;
  return {
    ...grouped,
    standIn: (node) => standIn(node) ?? (isOwnColumn(node) ? renderShared(node, ungrouped) : undefined),
  };
}

/** The scope of a HAVING. MariaDB finds a key there by its bare name, which two keys may share. */
export function havingScope({ groupBy = [], having }: Select, grouped: LexicalScope): LexicalScope {
  if (!having || !grouped.statement.dialect.shield) return grouped;
  const names = groupBy.filter(isColumn).map(({ column }) => column.name.toLowerCase());
  return new Set(names).size < names.length ? withKeysAggregated(grouped) : grouped;
}

/** The scope after grouping. Databases differ in which ungrouped columns they allow, so the library decides. */
export function groupedScope(keys: readonly Node[], ungrouped: LexicalScope): LexicalScope {
  const { statement } = ungrouped;
  const columns = keys.filter(isColumn);
  const areKeys = (source: Source, needed: readonly ColumnMeta[]): boolean =>
    needed.length > 0 &&
    needed.every((column) => columns.some((key) => key.column === column && sameSource(key.source, source)));
  /** A row's key fixes everything that is read from that row, and a relation's own columns fix where it leads. */
  const isFixed = (node: FieldNode | RelatedNode): boolean => {
    const relation = node.path[0] ?? (node.kind === 'related' ? node.relation : undefined);
    return areKeys(node.source, node.source.entity.key) || areKeys(node.source, relation?.hops[0].near ?? []);
  };
  const standIn = (node: Node, mayBeAggregated: boolean): string | undefined => {
    const isKey = keys.some((key) => statement.same(key, node));
    // JSON is grouped in a converted form, which is not the stored column.
    if (isKey && isColumn(node) && node.type.kind !== 'json') return undefined;
    const readsRow = node.kind === 'field' || node.kind === 'related';
    // A database cannot see that two expressions with placeholders are one, so a key is read as an aggregate.
    if (isKey || (readsRow && isFixed(node))) return renderShared(node, ungrouped);
    if (!readsRow || mayBeAggregated || find(node.source, ungrouped).owner !== ungrouped) return undefined;
    throw invalidArgument(
      `${statement.settings.caller}: ${labelOf(node)} is not a group key. Add it to groupBy(), or aggregate it.`,
    );
  };
  const insideBrackets: LexicalScope = { ...ungrouped, ungrouped, standIn: (node) => standIn(node, true) };
  const hasGroupKeys = keys.length > 0;
  return { ...ungrouped, ungrouped, hasGroupKeys, insideBrackets, standIn: (node) => standIn(node, false) };
}
