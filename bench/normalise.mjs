import camelCase from 'lodash/camelCase.js';
import memoize from 'lodash/memoize.js';

const money = (value) => (value === null ? null : Number(value).toFixed(2));
const instant = (value) => new Date(value).toISOString();
const readers = {
  total: money,
  unitPrice: money,
  revenue: money,
  running: money,
  growth: money,
  placedAt: instant,
  month: instant,
  count: Number,
  place: Number,
};
const propertyOf = memoize(camelCase);

/** A result as plain data, without what differs by design: classes, the case of names, types of decimals and times. */
export function normalise(value, ignored = []) {
  if (Array.isArray(value)) return value.map((item) => normalise(item, ignored));
  if (value === null || typeof value !== 'object') return value;
  const entries = Object.entries(value).filter(([name, member]) => member !== undefined && !ignored.includes(name));
  return Object.fromEntries(
    entries.map(([name, member]) => [propertyOf(name), (readers[propertyOf(name)] ?? normalise)(member)]),
  );
}
