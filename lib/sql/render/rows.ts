import { isGrouped, tieBreakersOf } from '../../paging/total-order';
import { itemAt } from '../../schema/metadata';
import { hasAggregate } from '../../tree/analysis';
import { operandsOf } from '../../tree/build-nodes';
import type { Node } from '../../tree/nodes';
import type { Join, Select } from '../../tree/select';
import { withoutEmptyModifiers } from '../from-knex';
import { TRUE_SQL } from './comparison';
import { renderCondition } from './condition';
import { conjunction } from './conjunction';
import { renderRaw } from './expression';
import { groupedScope, havingScope, renderGroupKeys } from './grouping';
import { find, type LexicalScope, readsOuterRowsOnly, renderRowTest, type Table, within } from './lexical-scope';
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

/** MariaDB tests a part of the ON that reads only an outer row just once, unless it also reads the joined table. */
function renderLeftJoinCondition(on: Node, scope: LexicalScope): string {
  const parts = on.kind === 'operation' && on.operator === 'and' ? operandsOf(on) : [on];
  if (!scope.statement.dialect.shield || !parts.some((part) => readsOuterRowsOnly(part, scope)))
    return renderCondition(on, scope);
  const joined = renderRowTest(itemAt(scope.tables, scope.tables.length - 1), scope);
  return conjunction(
    parts.map((part) => {
      const sql = renderCondition(part, scope);
      return readsOuterRowsOnly(part, scope) ? `(case when ${joined} then ${sql} end)` : sql;
    }),
  );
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
  const condition = conjunction([joined.on, on && (optional ? renderLeftJoinCondition : renderCondition)(on, scope)]);
  return ` ${optional ? 'left join' : 'join'} ${from} on ${condition || TRUE_SQL}`;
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
  const groupBy = renderGroupKeys(keys, reading);
  const grouped = isGrouped(select) ? groupedScope(keys, reading) : reading;
  // Without an aggregate, MySQL and MariaDB would test each row and not their one group.
  const makesGroup = dialect.shield && select.having && keys.length === 0 && !hasAggregate(select.having);
  const having = conjunction([
    renderWhere(select.having, havingScope(select, grouped)),
    makesGroup ? 'count(*) >= 0' : undefined,
  ]);
  const windowTieBreakers = (): Node[] => tieBreakersOf(select);
  const insideBrackets = grouped.insideBrackets && { ...grouped.insideBrackets, windowTieBreakers };
  const scope = { ...grouped, insideBrackets, windowTieBreakers };
  return {
    scope,
    render(columns, distinct, seek) {
      const paths = [...(reading.joins?.values() ?? [])].map((join) => join.sql);
      const conditions = conjunction([root.guard, where, seek]);
      const from =
        `from ${root.from}${joins.join('')}${paths.join('')}` +
        (conditions && ` where ${conditions}`) +
        (groupBy && ` group by ${groupBy}`) +
        (having ? ` having ${having}` : '');
      const lacksAggregate = dialect.havingNeedsAggregate && having && !isGrouped({ ...select, having: undefined });
      return `select ${distinct ? 'distinct ' : ''}${columns.join(', ')} ${lacksAggregate ? `from (select count(*) ${from})` : from}`;
    },
    lock: select.lock ? dialect.lock(select.lock, root.alias, select.onLocked) : '',
  };
}
