import type { SelectDialect } from '../select-dialect';
import { orderWithNulls } from '../standard';

export const sqliteSelects: SelectDialect = {
  // SQL cannot raise an error outside a trigger, but a bad JSON path does, and is quoted in the message.
  singleValue: (subquery, column) =>
    `(select iif(count(*) > 1, json_extract('[]', 'a subquery used as a value gave ' || count(*) || ' rows'), ${column}) from ${subquery})`,
  anyValue: (sql) => sql,
  order: orderWithNulls(false),
  havingNeedsAggregate: true,
  seeksByRow: true,
  noLimit: '-1',
  prefersBareColumns: false,
  compoundPart: (select) => `select * from (${select})`,
  recursion: { widen: (sql) => sql },
  limitsInSubqueries: true,
};
