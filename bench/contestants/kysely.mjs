import { Kysely, MysqlDialect, PostgresDialect, SqliteDialect } from 'kysely';
import { jsonArrayFrom, jsonObjectFrom } from 'kysely/helpers/postgres';
import chunk from 'lodash/chunk.js';
import {
  attach,
  BATCH,
  inOrderOfIds,
  nativeClient,
  seeksByRow,
  taskColumns,
  windowOf,
  withColumnNames,
} from './by-hand.mjs';

const DIALECTS = {
  pg: (pool) => new PostgresDialect({ pool }),
  mysql2: (pool) => new MysqlDialect({ pool }),
  'better-sqlite3': (database) => new SqliteDialect({ database }),
};

const withRelations = (query) =>
  query.select(({ selectFrom }) => [
    jsonObjectFrom(selectFrom('customers').selectAll().whereRef('customers.id', '=', 'orders.customer_id')).as(
      'customer',
    ),
    jsonArrayFrom(selectFrom('order_lines').selectAll().whereRef('order_id', '=', 'orders.id').orderBy('line')).as(
      'lines',
    ),
  ]);

async function findPage(source, { sellerId, status, minTotal, size, offset }, extend = (query) => query) {
  const matching = source.where('seller_id', '=', sellerId).where('status', '=', status).where('total', '>=', minTotal);
  const [rows, { count }] = await Promise.all([
    extend(matching.selectAll()).orderBy('placed_at', 'desc').orderBy('id').limit(size).offset(offset).execute(),
    matching.select(({ fn }) => fn.countAll().as('count')).executeTakeFirst(),
  ]);
  return { rows, count };
}

/** Kysely has RETURNING on PostgreSQL and SQLite only. */
function writesOn(db) {
  const insert = (target, rows) => target.insertInto('tasks').values(rows.map(taskColumns)).returningAll();
  const update = (target, id, title) => target.updateTable('tasks').set({ title }).where('id', '=', id).returningAll();
  const excluded = ({ ref }) =>
    Object.fromEntries(['tenant_id', 'code', 'title', 'state', 'total'].map((name) => [name, ref(`excluded.${name}`)]));
  const merge = (rows, key) => insert(db, rows).onConflict((conflict) => conflict.column(key).doUpdateSet(excluded));
  return {
    insertOne: (row) => insert(db, [row]).executeTakeFirst(),
    updateOne: ({ id, title }) => update(db, id, title).executeTakeFirst(),
    upsertOne: (row) => merge([row], 'code').executeTakeFirst(),
    saveAll: (rows) => merge(rows, 'id').execute(),
    upsertAll: (rows) => merge(rows, 'code').execute(),
    transaction: ({ id, row }) =>
      db.transaction().execute(async (transaction) => {
        const { title } = await transaction.selectFrom('tasks').selectAll().where('id', '=', id).executeTakeFirst();
        await update(transaction, id, row.code).execute();
        return insert(transaction, [{ ...row, title }]).executeTakeFirst();
      }),
  };
}

export async function open({ database, pool }) {
  const { driver } = database;
  const db = new Kysely({ dialect: DIALECTS[driver](await nativeClient(database, pool)) });
  // better-sqlite3 binds no Date.
  const withStoredTime = (row) => (driver === 'better-sqlite3' ? { ...row, placedAt: row.placedAt.getTime() } : row);

  /** Kysely's JSON helpers do not work on MariaDB, and on SQLite give text. */
  async function withRelationsApart(filter) {
    const page = await findPage(orders(), filter);
    const among = (table, column, of) =>
      db
        .selectFrom(table)
        .selectAll()
        .where(
          column,
          'in',
          page.rows.map((order) => order[of]),
        );
    const [customers, lines] = await Promise.all([
      among('customers', 'id', 'customer_id').execute(),
      among('order_lines', 'order_id', 'id').orderBy('line').execute(),
    ]);
    attach(page.rows, customers, lines);
    return page;
  }

  const orders = () => db.selectFrom('orders');
  return {
    find: (id) => orders().selectAll().where('id', '=', id).executeTakeFirst(),
    page: (filter) => findPage(orders(), filter),
    scoped: (filter) => findPage(orders().where('tenant_id', '=', filter.tenantId), filter),
    relations: driver === 'pg' ? (filter) => findPage(orders(), filter, withRelations) : withRelationsApart,
    read: ({ first, last }) =>
      orders().selectAll().where('id', '>=', first).where('id', '<=', last).orderBy('id').execute(),
    insert: (rows) =>
      db.transaction().execute(async (transaction) => {
        for (const batch of chunk(rows, BATCH)) await transaction.insertInto('imports').values(batch).execute();
      }),
    async window({ placedAt, id, size }) {
      const rows = await orders()
        .selectAll()
        .where(({ eb, and, or, refTuple, tuple }) =>
          seeksByRow(driver)
            ? eb(refTuple('placed_at', 'id'), '>', tuple(placedAt, id))
            : and([eb('placed_at', '>=', placedAt), or([eb('placed_at', '>', placedAt), eb('id', '>', id)])]),
        )
        .orderBy('placed_at')
        .orderBy('id')
        .limit(size + 1)
        .execute();
      return windowOf(rows, size);
    },
    poll: (status) => orders().selectAll().where('status', '=', status).orderBy('id').limit(1).executeTakeFirst(),
    lookups: async (ids) =>
      inOrderOfIds(await db.selectFrom('tasks').selectAll().where('id', 'in', ids).execute(), ids),
    ...(driver !== 'mysql2' && writesOn(db)),
    adapt: { insert: (rows) => withColumnNames(rows.map(withStoredTime)), window: withStoredTime },
  };
}
