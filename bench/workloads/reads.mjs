import { placedAtOf, sellersOf, STATUSES, tenantOf } from '../dataset.mjs';
import { scatter, times } from './inputs.mjs';

const SIZE = 20;
const LARGE_TOTAL = 100_000;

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

export const readWorkloads = {
  find: {
    title: () => 'Find by id',
    method: 'find',
    inputs: ({ orders }) => times(5000, (index) => 1 + scatter(index, orders)),
  },
  page: { title: () => 'Page with total', method: 'page', inputs: filters },
  largeTotal: {
    title: () => 'Page with a total of 100,000',
    method: 'largeTotal',
    mostTurns: 3,
    inputs: ({ orders }) => [{ first: 1, last: Math.min(orders, LARGE_TOTAL), size: SIZE }],
  },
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
    outcomeOnly: true,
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
  poll: {
    title: () => 'Poll for an absent status',
    method: 'poll',
    findsNothing: true,
    // A database may change a prepared statement's plan after its first few calls.
    earlierCalls: 100,
    inputs: () => ['queued'],
  },
  report: {
    title: () => 'Ranking report',
    method: 'report',
    inputs: ({ orders }) => times(200, (index) => 1 + scatter(index, sellersOf(orders))),
  },
  monthly: {
    title: () => 'Monthly revenue report',
    method: 'monthly',
    mostTurns: 1,
    inputs: () => [undefined],
  },
};
