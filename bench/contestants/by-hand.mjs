// What an app writes for itself where its data layer has nothing to offer.
import groupBy from 'lodash/groupBy.js';
import keyBy from 'lodash/keyBy.js';
import mapKeys from 'lodash/mapKeys.js';
import snakeCase from 'lodash/snakeCase.js';
import pg from 'pg';

/** The rows of one INSERT. All in one statement would exceed the limit on parameters. */
export const BATCH = 1000;

/** Like Knex's pool here, it keeps idle connections and so their prepared statements. */
export const poolSettings = ({ url }, max) => ({ connectionString: url, max, idleTimeoutMillis: 0 });
export const createPool = (database, max) => new pg.Pool(poolSettings(database, max));

/** What a peer that does not use Knex connects with: a pool, or for SQLite the database itself. */
export async function nativeClient(database, max) {
  if (database.driver === 'pg') return createPool(database, max);
  if (database.driver === 'mysql2')
    return (await import('mysql2')).createPool({ uri: database.url, connectionLimit: max });
  return new (await import('better-sqlite3')).default(database.url);
}

export const taskColumns = ({ tenantId, ...row }) => ({ tenant_id: tenantId, ...row });

export function inOrderOfIds(rows, ids) {
  const byId = new Map(rows.map((row) => [row.id, row]));
  return ids.map((id) => byId.get(id));
}

export const withColumnNames = (rows) => rows.map((row) => mapKeys(row, (_, name) => snakeCase(name)));

/** MariaDB scans the whole index for a comparison of rows, such as `(a, b) > (?, ?)`. */
export const seeksByRow = (driver) => driver !== 'mysql2';

/** `rows` was read with a limit of one more than `size`. */
export const windowOf = (rows, size) => ({ rows: rows.slice(0, size), hasNext: rows.length > size });

export function attach(orders, customers, lines) {
  const customersById = keyBy(customers, 'id');
  const linesByOrder = groupBy(lines, 'order_id');
  for (const order of orders) {
    order.customer = customersById[order.customer_id];
    order.lines = linesByOrder[order.id] ?? [];
  }
  return orders;
}
