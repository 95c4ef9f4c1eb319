import { placedAtOf, sellersOf, STATUSES, tenantOf } from './dataset.mjs';

const SIZE = 20;
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
/** A number below `limit` that jumps about as `index` counts up. */
const scatter = (index, limit) => (index * 2654435761) % limit;

const filters = ({ orders }) =>
  times(500, (index) => {
    const sellerId = 1 + scatter(index, sellersOf(orders));
    const page = index % 2;
    const filter = { tenantId: tenantOf(sellerId), sellerId, status: STATUSES[index % 4], minTotal: 100 + index / 5 };
    return { ...filter, page, size: SIZE, offset: page * SIZE };
  });

const newOrder = (index) => ({
  tenantId: tenantOf(1 + (index % 750)),
  sellerId: 1 + (index % 750),
  customerId: 1 + scatter(index, 30_000),
  status: STATUSES[index % 4],
  total: (scatter(index, 99_991) / 100).toFixed(2),
  placedAt: placedAtOf(index),
  note: index % 3 === 0 ? null : `Leave at door ${index}`,
});

/**
 * A workload calls one `method` of a contestant with each of its `inputs` in turn.
 * `reset` runs before each call and `outcome` replaces its result in the check, both outside the timing.
 * `mostTurns` keeps a turn longer than one slow call, or than the start of many clients.
 */
export const workloads = {
  find: {
    title: () => 'Find by id',
    method: 'find',
    inputs: ({ orders }) => times(5000, (index) => 1 + scatter(index, orders)),
  },
  page: { title: () => 'Page with total', method: 'page', inputs: filters },
  relations: { title: () => 'Page with relations', method: 'relations', inputs: filters },
  read: {
    title: (bulk) => `Read ${bulk.toLocaleString('en')} rows`,
    method: 'read',
    mostTurns: 3,
    isBulk: true,
    inputs: ({ orders, bulk }) =>
      times(5, (index) => 1 + scatter(index, orders - bulk + 1)).map((first) => ({ first, last: first + bulk - 1 })),
  },
  insert: {
    title: (bulk) => `Insert ${bulk.toLocaleString('en')} rows`,
    method: 'insert',
    mostTurns: 1,
    isBulk: true,
    inputs: ({ bulk }) => [times(bulk, newOrder)],
    reset: (knex) => knex('imports').truncate(),
    outcome: async (knex) => (await knex('imports').orderBy('id')).map(({ id, ...row }) => row),
  },
  window: {
    title: () => 'Deep keyset window',
    method: 'window',
    inputs: ({ orders }) =>
      times(100, (index) => {
        const id = Math.floor(orders * 0.9) + scatter(index, Math.floor(orders * 0.05));
        return { id, placedAt: placedAtOf(id), size: SIZE };
      }),
  },
  concurrent: { title: () => 'Pages for 32 clients', method: 'page', clients: 32, mostTurns: 1, inputs: filters },
  scoped: { title: () => 'Page under a scope', method: 'scoped', inputs: filters },
};
