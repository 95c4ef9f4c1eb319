import { connect } from '../databases.mjs';
import { attach, BATCH, windowOf, withColumnNames } from './by-hand.mjs';
import { writesOn } from './knex-writes.mjs';

/** Knex inserts into SQLite by a compound SELECT, which may have 500 terms. */
const SQLITE_BATCH = 500;

const SQLITE_MONTH = "strftime('%Y-%m-01', placed_at / 1000, 'unixepoch')";
const MONTH = { pg: "date_trunc('month', placed_at)", mysql2: "date_format(placed_at, '%Y-%m-01')" };

export function open({ database, pool, guarded }) {
  const knex = connect(database, pool);

  async function withRelations(query) {
    const orders = await query;
    const customerIds = orders.map((order) => order.customer_id);
    const orderIds = orders.map((order) => order.id);
    const [customers, lines] = await Promise.all([
      knex('customers').whereIn('id', customerIds),
      knex('order_lines').whereIn('order_id', orderIds).orderBy('line'),
    ]);
    return attach(orders, customers, lines);
  }

  async function findPage({ sellerId, status, minTotal, size, offset }, tenantId, load = (query) => query) {
    const matching = () => {
      const query = knex('orders').where('seller_id', sellerId).where('status', status).where('total', '>=', minTotal);
      return tenantId ? query.where('tenant_id', tenantId) : query;
    };
    const [rows, [{ count }]] = await Promise.all([
      load(matching().orderBy('placed_at', 'desc').orderBy('id').limit(size).offset(offset)),
      matching().count({ count: '*' }),
    ]);
    return { rows, count };
  }

  return {
    find: (id) => knex('orders').where('id', id).first(),
    page: (filter) => findPage(filter),
    scoped: (filter) => findPage(filter, filter.tenantId),
    relations: (filter) => findPage(filter, undefined, withRelations),
    read: ({ first, last }) => knex('orders').whereBetween('id', [first, last]).orderBy('id'),
    insert: (rows) => knex.batchInsert('imports', rows, database.driver.includes('sqlite') ? SQLITE_BATCH : BATCH),
    async window({ placedAt, id, size }) {
      const rows = await knex('orders')
        .where('placed_at', '>=', placedAt)
        .where((after) => after.where('placed_at', '>', placedAt).orWhere('id', '>', id))
        .orderBy(['placed_at', 'id'])
        .limit(size + 1);
      return windowOf(rows, size);
    },
    async largeTotal({ first, last, size }) {
      const matching = () => knex('orders').whereBetween('id', [first, last]);
      const [rows, [{ count }]] = await Promise.all([
        matching().orderBy('id').limit(size),
        matching().count({ count: '*' }),
      ]);
      return { rows, count };
    },
    poll: (status) => knex('orders').where('status', status).orderBy('id').first(),
    report(sellerId) {
      const ranked = knex('orders')
        .select('status', 'customer_id')
        .sum({ total: 'total' })
        .select(knex.raw('rank() over (partition by status order by sum(total) desc, customer_id) as place'))
        .where('seller_id', sellerId)
        .groupBy('status', 'customer_id');
      return knex(ranked.as('ranked'))
        .join('customers', 'customers.id', 'ranked.customer_id')
        .select('ranked.status', 'ranked.place', 'customers.name', 'ranked.total')
        .where('ranked.place', '<=', 3)
        .orderBy(['ranked.status', 'ranked.place']);
    },
    monthly() {
      const months = knex('orders')
        .select(knex.raw(`${MONTH[database.driver] ?? SQLITE_MONTH} as month`))
        .sum({ revenue: 'total' })
        .groupBy('month');
      return knex(months.as('months'))
        .select('month', 'revenue')
        .select(knex.raw('sum(revenue) over (order by month) as running'))
        .select(knex.raw('revenue - lag(revenue) over (order by month) as growth'))
        .orderBy('month');
    },
    ...writesOn(knex, database.driver, guarded),
    adapt: { insert: withColumnNames },
  };
}
