import chunk from 'lodash/chunk.js';
import { Between, DataSource, EntitySchema, MoreThanOrEqual } from 'typeorm';
import { BATCH, poolSettings, seeksByRow, windowOf } from './by-hand.mjs';

/** SQLite holds the timestamps as epoch milliseconds, which TypeORM's own datetime does not read. */
const INSTANTS = {
  pg: { type: 'timestamptz' },
  mysql2: { type: 'datetime', precision: 3 },
  'better-sqlite3': { type: 'int', transformer: { to: Number, from: (time) => new Date(time) } },
};
const AFTER_ROW = '(o.placedAt, o.id) > (:placedAt, :id)';
const AFTER_COLUMNS = 'o.placedAt >= :placedAt and (o.placedAt > :placedAt or o.id > :id)';
const CONNECTIONS = {
  pg: (database, pool) => ({ type: 'postgres', extra: poolSettings(database, pool) }),
  mysql2: ({ url }, poolSize) => ({ type: 'mariadb', url, poolSize }),
  'better-sqlite3': ({ url }) => ({ type: 'better-sqlite3', database: url }),
};

const orderColumns = (driver) => ({
  id: { type: 'int', primary: true, generated: 'increment' },
  tenantId: { type: 'int', name: 'tenant_id' },
  sellerId: { type: 'int', name: 'seller_id' },
  customerId: { type: 'int', name: 'customer_id' },
  status: { type: 'varchar' },
  total: { type: 'numeric' },
  placedAt: { ...INSTANTS[driver], name: 'placed_at' },
  note: { type: 'varchar', nullable: true },
});

const entitiesOn = (driver) =>
  [
    {
      name: 'Customer',
      tableName: 'customers',
      columns: { id: { type: 'int', primary: true }, name: { type: 'varchar' }, country: { type: 'varchar' } },
    },
    {
      name: 'Order',
      tableName: 'orders',
      columns: orderColumns(driver),
      relations: {
        customer: { type: 'many-to-one', target: 'Customer', joinColumn: { name: 'customer_id' } },
        lines: { type: 'one-to-many', target: 'OrderLine', inverseSide: 'order' },
      },
    },
    {
      name: 'OrderLine',
      tableName: 'order_lines',
      columns: {
        orderId: { type: 'int', name: 'order_id', primary: true },
        line: { type: 'int', primary: true },
        productId: { type: 'int', name: 'product_id' },
        quantity: { type: 'int' },
        unitPrice: { type: 'numeric', name: 'unit_price' },
      },
      relations: { order: { type: 'many-to-one', target: 'Order', joinColumn: { name: 'order_id' } } },
    },
    { name: 'Import', tableName: 'imports', columns: orderColumns(driver) },
  ].map((definition) => new EntitySchema(definition));

export async function open({ database, pool }) {
  const source = new DataSource({
    ...CONNECTIONS[database.driver](database, pool),
    entities: entitiesOn(database.driver),
  });
  const orders = (await source.initialize()).getRepository('Order');

  async function findPage({ sellerId, status, minTotal, size, offset }, where, relations) {
    const [rows, count] = await orders.findAndCount({
      where: { sellerId, status, total: MoreThanOrEqual(minTotal), ...where },
      order: { placedAt: 'DESC', id: 'ASC' },
      take: size,
      skip: offset,
      relations,
    });
    return { rows, count };
  }

  return {
    find: (id) => orders.findOneBy({ id }),
    page: (filter) => findPage(filter),
    scoped: (filter) => findPage(filter, { tenantId: filter.tenantId }),
    async relations(filter) {
      const page = await findPage(filter, {}, { customer: true, lines: true });
      // An order on the joined lines would make `take` count lines and not orders.
      for (const { lines } of page.rows) lines.sort((a, b) => a.line - b.line);
      return page;
    },
    read: ({ first, last }) => orders.find({ where: { id: Between(first, last) }, order: { id: 'ASC' } }),
    insert: (rows) =>
      source.transaction(async (manager) => {
        for (const batch of chunk(rows, BATCH))
          await manager.createQueryBuilder().insert().into('Import').values(batch).updateEntity(false).execute();
      }),
    poll: (status) => orders.findOne({ where: { status }, order: { id: 'ASC' } }),
    async window({ placedAt, id, size }) {
      const rows = await orders
        .createQueryBuilder('o')
        .where(seeksByRow(database.driver) ? AFTER_ROW : AFTER_COLUMNS, {
          placedAt: database.driver === 'better-sqlite3' ? Number(placedAt) : placedAt,
          id,
        })
        .orderBy({ 'o.placedAt': 'ASC', 'o.id': 'ASC' })
        .limit(size + 1)
        .getMany();
      return windowOf(rows, size);
    },
  };
}
