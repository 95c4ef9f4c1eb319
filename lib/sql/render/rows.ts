import { invalidArgument } from '../../errors/data-error';
import { isGrouped, tieBreakersOf } from '../../paging/total-order';
import { type ColumnMeta, sameSource, type Source } from '../../schema/metadata';
import { labelOf } from '../../specification/operands';
import type { FieldNode, Node, RelatedNode } from '../../tree/nodes';
import type { Join, Select } from '../../tree/select';
import { withoutEmptyModifiers } from '../from-knex';
import { TRUE_SQL } from './comparison';
import { renderCondition } from './condition';
import { conjunction } from './conjunction';
import { renderExpression, renderIdentity, renderRaw } from './expression';
import { find, type LexicalScope, type Table, within } from './lexical-scope';
import { openTable, renderChain } from './relation';

/** The rows of a select before they are sorted: its FROM, WHERE, GROUP BY and HAVING. */
export interface Rows {
  /** Where its outputs and sort keys stand. */
  readonly scope: LexicalScope;
  /** Call it last, since rendering the columns may add joins. `seek` is one more condition for the WHERE. */
  readonly render: (columns: readonly string[], distinct?: boolean, seek?: string) => string;
  readonly lock: string;
}

export function renderWhere(where: Node | undefined, scope: LexicalScope): string | undefined {
  const { shape, client } = scope.statement.settings;
  const condition = where && shape.modifiers.length > 0 ? withoutEmptyModifiers(where, client) : where;
  return condition && renderCondition(condition, scope);
}

function renderJoin(
  { source, optional, along, on }: Join,
  tables: Table[],
  scope: LexicalScope,
  outer: LexicalScope,
): string {
  const joined = along
    ? renderChain(find(along.source, scope).table, along.relation.hops, scope, source.alias ?? along.relation.property)
    : (({ from, alias, guard }) => ({ from, alias, on: guard }))(
        openTable(source.entity, outer, undefined, source.alias),
      );
  tables.push({ source, alias: joined.alias, optional });
  const from = along && along.relation.hops.length > 1 ? `(${joined.from})` : joined.from;
  const condition = conjunction([joined.on, on && renderCondition(on, scope)]);
  return ` ${optional ? 'left join' : 'join'} ${from} on ${condition || TRUE_SQL}`;
}

const isColumn = (node: Node): node is FieldNode =>
  node.kind === 'field' && node.path.length === 0 && !node.column.formula;

/** The scope after grouping. Databases differ in which ungrouped columns they allow, so the library decides. */
function groupedScope(keys: readonly Node[], ungrouped: LexicalScope): LexicalScope {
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
    if (isKey || (readsRow && isFixed(node)))
      return statement.dialect.anyValue(renderExpression(node, ungrouped), node.type);
    if (!readsRow || mayBeAggregated || find(node.source, ungrouped).owner !== ungrouped) return undefined;
    throw invalidArgument(
      `${statement.settings.caller}: ${labelOf(node)} is not a group key. Add it to groupBy(), or aggregate it.`,
    );
  };
  const insideBrackets: LexicalScope = { ...ungrouped, ungrouped, standIn: (node) => standIn(node, true) };
  const hasGroupKeys = keys.length > 0;
  return { ...ungrouped, ungrouped, hasGroupKeys, insideBrackets, standIn: (node) => standIn(node, false) };
}

export function openRows(select: Select, outer: LexicalScope): Rows {
  const { dialect, settings } = outer.statement;
  const root = openTable(
    select.source.entity,
    outer,
    select.declared && renderRaw(select.declared, outer),
    select.source.alias,
  );
  const tables: Table[] = [{ source: select.source, alias: root.alias, optional: false }];
  const filtering = within(outer, tables);
  const joins = (select.joins ?? []).map((join) => renderJoin(join, tables, filtering, outer));
  const where = renderWhere(select.where, filtering);

  // A join could make a bare column name in the app's own SQL ambiguous.
  const reading: LexicalScope = { ...filtering, joins: settings.shape.opaque ? undefined : new Map() };
  const keys = select.groupBy ?? [];
  const groupBy = keys.map((key) => renderIdentity(key, reading)).join(', ');
  const grouped = isGrouped(select) ? groupedScope(keys, reading) : reading;
  const having = renderWhere(select.having, grouped);
  const windowTieBreakers = (): Node[] => tieBreakersOf(select);
  const insideBrackets = grouped.insideBrackets && { ...grouped.insideBrackets, windowTieBreakers };
  const scope = { ...grouped, insideBrackets, windowTieBreakers };
  return {
    scope,
    render(columns, distinct, seek) {
      const paths = [...(reading.joins?.values() ?? [])].map((join) => join.sql);
      const conditions = conjunction([root.guard, where, seek]);
      return (
        `select ${distinct ? 'distinct ' : ''}${columns.join(', ')} from ${root.from}${joins.join('')}${paths.join('')}` +
        (conditions && ` where ${conditions}`) +
        (groupBy && ` group by ${groupBy}`) +
        (having ? ` having ${having}` : '')
      );
    },
    lock: select.lock ? dialect.lock(select.lock, root.alias, select.onLocked) : '',
  };
}
