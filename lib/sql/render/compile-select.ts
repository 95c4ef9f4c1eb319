import type { Knex } from 'knex';
import { wantedName } from '../../tree/column-names';
import { allRowsOf, isLimited, type Select } from '../../tree/select';
import type { Template } from '../bindings';
import { keysAsColumns, renderBatch } from './batch';
import { renderFine, renderIdentity, renderOutput, renderStored } from './expression';
import type { LexicalScope } from './lexical-scope';
import { renderOrder, type SortKey } from './order';
import { outermost } from './outermost';
import { renderCount, renderSelect, sortKeysIn } from './select';
import { SelectList } from './select-list';
import type { StatementBuilder } from './statement-builder';

/** Where in a raw row each part of a select is found. */
export interface Layout {
  readonly outputs: readonly number[];
  readonly keys: readonly number[];
  readonly positions: readonly number[];
  /** For `withTotal`: the number of all rows, or NULL on a first page that is not full. */
  readonly total?: number | undefined;
}

/** `withTotal` reads a page and, where the same statement can, counts all rows. */
export type Variant = 'withTotal';

/**
 * How a statement counts all rows. A first page often holds them all, so it is counted only if it is full, which takes
 * a query around it. Any later page follows a full one, and simply has the count as one more column.
 */
function countingOf(select: Select, { settings }: StatementBuilder): 'always' | 'if full' | undefined {
  // The app's own SQL may name its table, which would have an alias in the count.
  if (settings.shape.opaque) return undefined;
  return select.offset && !select.distinct && !select.unions?.length ? 'always' : 'if full';
}

/** Leaves the table's name out of each bare column, if the select reads one table and the dialect prefers that. */
function shortened(items: string[], { statement, tables: [table, second], joins }: LexicalScope): string[] {
  if (!statement.dialect.prefersBareColumns || !table || second || joins?.size) return items;
  const prefix = `${table.alias}.`;
  return items.map((item) => (item.startsWith(prefix) && !item.includes(' ') ? item.slice(prefix.length) : item));
}

/** The SQL of a read, and where its values are found in a raw row. */
export function compileSelect(
  select: Select,
  statement: StatementBuilder,
  variant?: Variant,
): Template & { readonly layout: Layout } {
  const { dialect, bindings } = statement;
  const outer = outermost(statement);
  let layout: Layout = { outputs: [0], keys: [], positions: [] };
  if (select.counted) return { ...bindings.finish(renderCount(select, outer)), layout };

  const list = new SelectList(statement);
  const { keys = [], limitPerKeys, batch } = select;
  const counting = variant === 'withTotal' ? countingOf(select, statement) : undefined;
  const count = (): string => `(${renderCount(allRowsOf(select), outer)})`;
  let outerOrder = '';
  let batchKeys: SortKey[] = [];
  // The query around a batch sorts the rows, so inside it an order matters only for a limit.
  const inner = batch && !isLimited(select) ? { ...select, orderBy: undefined, asOrdered: true } : select;
  let sql = renderSelect(inner, outer, (scope, order) => {
    layout = {
      outputs: select.outputs.map(
        ({ label, node }) => list.add(renderOutput(node, scope), wantedName(node, label)).index,
      ),
      keys: keys.map((node) => list.add(renderFine(node, scope) ?? renderOutput(node, scope), wantedName(node)).index),
      positions: (select.positions ? order : []).map(
        ({ sql: key, ordering: { node } }) => list.add(dialect.position(key, node.type), wantedName(node)).index,
      ),
    };
    // A derived table keeps no order, so the sort keys come out with the rows and sort them again.
    if (counting === 'if full') outerOrder = renderOrder(keysAsColumns(order, list), scope);
    if (counting === 'always') layout = { ...layout, total: list.add(count(), 'total_rows').index };
    if (batch) {
      const orderBy = batch.numbered ? batch.orderBy.slice(0, -1) : batch.orderBy;
      batchKeys = keysAsColumns(sortKeysIn({ ...select, orderBy, asOrdered: true }, scope), list);
    }
    if (limitPerKeys) {
      const partition = keys.slice(-limitPerKeys).map((node) => renderFine(node, scope) ?? renderIdentity(node, scope));
      const number = `row_number() over (partition by ${partition.join(', ')} order by ${renderOrder(order, scope)})`;
      outerOrder = list.add(number, 'place').name;
    }
    if (list.length === 0) list.add('1', 'found');
    return shortened(list.render(), scope);
  });
  if (limitPerKeys)
    sql = `select * from (${sql}) as ranked where ${outerOrder} <= ${select.limit} order by ${outerOrder}`;
  if (batch) {
    // MariaDB fails to move the batch's condition into some unions, and a limit keeps it from trying.
    if (dialect.shield && select.unions?.length && !isLimited(select)) sql += ` limit ${dialect.noLimit}`;
    const read = renderBatch(sql, batch, batchKeys, list, outer);
    return { ...bindings.finish(read.sql), layout: { ...layout, positions: read.positions } };
  }
  if (counting === 'if full') {
    const total = `case when count(*) over () = ${select.limit} then ${count()} end`;
    const page = statement.alias('page');
    sql = `select ${page}.*, ${total} as ${list.freeName('total_rows')} from (${sql}) as ${page}`;
    if (outerOrder) sql += ` order by ${outerOrder}`;
    layout = { ...layout, total: list.length };
  }
  return { ...bindings.finish(sql), layout };
}

/**
 * A builder of the app's over the rows of a select. They are a derived table, so nothing that the app adds can
 * reach past their conditions. `names` are the quoted names of the outputs.
 */
export function selectAsBuilder(
  select: Select,
  statement: StatementBuilder,
  alias: string,
  names: readonly string[],
): Knex.QueryBuilder {
  const scope = outermost(statement);
  // A derived table keeps no order, so the sort keys come out with the rows and sort them again.
  let order: SortKey[] = [];
  const isSorted = Boolean(select.orderBy?.length) || isLimited(select);
  const sql = renderSelect({ ...select, asOrdered: !isSorted }, scope, (inner, keys) => {
    order = keys.map((key, index) => ({ ...key, sql: statement.name(`sort key ${index}`) }));
    const outputs = select.outputs.map(
      ({ node }, index) => `${renderStored(node, inner)} as ${statement.verbatim(names[index] ?? '')}`,
    );
    return [...outputs, ...keys.map((key, index) => `${key.sql} as ${order[index]?.sql}`)];
  });
  const table = statement.verbatim(alias);
  const builder = statement.settings.client.queryBuilder().from(statement.toRaw(`(${sql}) as ${table}`));
  if (order.length === 0) return builder;
  const outputs = names.map((name) => statement.toRaw(`${table}.${statement.verbatim(name)}`));
  return builder.select(outputs).orderByRaw('?', [statement.toRaw(renderOrder(order, scope))]);
}
