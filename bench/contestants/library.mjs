import { createRequire } from 'node:module';
import { connect } from '../databases.mjs';
import { writesOn } from './library-writes.mjs';

/** The library as built into `folder`, and the benchmark's model in it. */
export function loadLibrary(folder) {
  const api = createRequire(import.meta.url)(folder);
  const { column, defineModel, entity, relation } = api;
  const orderColumns = () => ({
    id: column.integer().primaryKey().generated(),
    tenantId: column.integer(),
    sellerId: column.integer(),
    customerId: column.integer(),
    status: column.text(),
    total: column.decimal({ scale: 2 }),
    placedAt: column.timestamp({ storedAs: 'epoch' }),
    note: column.text().nullable(),
  });
  const model = defineModel({
    Customer: entity('customers', {
      id: column.integer().primaryKey().generated(),
      name: column.text(),
      country: column.text(),
    }),
    Order: entity('orders', {
      ...orderColumns(),
      customer: relation.belongsTo('Customer', { foreignKey: 'customerId' }),
      lines: relation.hasMany('OrderLine', { foreignKey: 'orderId' }),
    }),
    OrderLine: entity('order_lines', {
      orderId: column.integer().primaryKey(),
      line: column.integer().primaryKey(),
      productId: column.integer(),
      quantity: column.integer(),
      unitPrice: column.decimal({ scale: 2 }),
    }),
    Import: entity('imports', orderColumns()),
  });
  return { api, model };
}

export function open({ database, pool, library, guarded }) {
  const { api, model } = loadLibrary(library);
  const { allOf, createRepositoryFactory, from, lag, PageRequest, rank, scope, startOf, sum } = api;
  const { Customer, Import, Order, OrderLine } = model;
  const knex = connect(database, pool);
  const data = createRepositoryFactory(knex);
  const orders = data.repository(Order);
  const imports = data.repository(Import);
  const tenants = createRepositoryFactory(knex, {
    scopes: [scope(Order, ({ tenantId }) => Order.tenantId.eq(tenantId))],
  });
  const tenantOrders = tenants.repository(Order);

  async function findPage(repository, { sellerId, status, minTotal, page, size }, options) {
    const wanted = allOf(Order.sellerId.eq(sellerId), Order.status.eq(status), Order.total.gte(minTotal));
    const found = await repository.findPage(wanted, PageRequest.of(page, size, Order.placedAt.desc()), options);
    return { rows: found.content, count: found.totalElements };
  }

  return {
    find: (id) => orders.findById(id),
    page: (filter) => findPage(orders, filter),
    scoped: (filter) => tenants.withContext({ tenantId: filter.tenantId }, () => findPage(tenantOrders, filter)),
    relations: (filter) =>
      findPage(orders, filter, { include: { customer: true, lines: { sort: OrderLine.line.asc() } } }),
    read: ({ first, last }) => orders.findAll(Order.id.between(first, last), { sort: Order.id.asc() }),
    insert: (rows) => imports.insertAll(rows, { returning: false }),
    async window({ cursor, size }) {
      const { content, hasNext } = await orders.scroll(undefined, { sort: Order.placedAt.asc(), size, cursor });
      return { rows: content, hasNext };
    },
    async largeTotal({ first, last, size }) {
      const page = await orders.findPage(Order.id.between(first, last), PageRequest.of(0, size, Order.id.asc()));
      return { rows: page.content, count: page.totalElements };
    },
    poll: (status) => orders.findFirst(Order.status.eq(status), { sort: Order.id.asc() }),
    report(sellerId) {
      const total = sum(Order.total);
      const place = rank().over({ partitionBy: Order.status, orderBy: [total.desc(), Order.customerId.asc()] });
      const ranked = from(Order)
        .where(Order.sellerId.eq(sellerId))
        .groupBy(Order.status, Order.customerId)
        .select({ status: Order.status, customerId: Order.customerId, total, place })
        .as('ranked');
      return data.findAll(
        from(ranked)
          .join(Customer, Customer.id.eq(ranked.customerId))
          .where(ranked.place.lte(3))
          .orderBy(ranked.status.asc(), ranked.place.asc())
          .select({ status: ranked.status, place: ranked.place, name: Customer.name, total: ranked.total }),
      );
    },
    monthly() {
      const month = startOf(Order.placedAt, 'month');
      const months = from(Order)
        .groupBy(month)
        .select({ month, revenue: sum(Order.total) })
        .as('months');
      const inOrder = { orderBy: months.month.asc() };
      return data.findAll(
        from(months)
          .orderBy(months.month.asc())
          .select({
            month: months.month,
            revenue: months.revenue,
            running: sum(months.revenue).over(inOrder),
            growth: months.revenue.minus(lag(months.revenue).over(inOrder)),
          }),
      );
    },
    ...writesOn(knex, api, guarded),
    adapt: {
      async window({ id, size }) {
        const { endCursor } = await orders.scroll(Order.id.eq(id), { sort: Order.placedAt.asc(), size: 1 });
        return { cursor: endCursor, size };
      },
    },
  };
}
