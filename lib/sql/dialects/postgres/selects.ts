import { type ColumnKind, isOrdered } from '../../../schema/value-type';
import type { SelectDialect } from '../select-dialect';
import { orderWithNulls } from '../standard';

const WIDEST: Partial<Record<ColumnKind, string>> = {
  integer: 'bigint',
  bigint: 'numeric',
  decimal: 'numeric',
  float: 'float8',
  text: 'text collate "default"',
  enum: 'text collate "default"',
};

export const postgresSelects: SelectDialect = {
  anyValue: (sql, type) =>
    (isOrdered(type) && type.kind !== 'uuid') || type.kind === 'array' ? `min(${sql})` : `((array_agg(${sql}))[1])`,
  order: orderWithNulls(true),
  stopsWindowsEarly: true,
  seeksByRow: true,
  noLimit: 'all',
  // The model calls every type that it does not know text.
  sortable: (sql, { kind, element }) =>
    kind === 'text' ? `${sql}::text` : element?.kind === 'text' || element?.kind === 'json' ? `${sql}::text[]` : sql,
  prefersBareColumns: false,
  compoundPart: (select) => `(${select})`,
  // Both parts must agree on a column's type, on its length or precision, and on its collation.
  recursion: { widen: (sql, { kind }) => (WIDEST[kind] ? `(${sql})::${WIDEST[kind]}` : `coalesce(${sql}, null)`) },
  limitsInSubqueries: true,
};
