// Some optimisers give wrong rows when they merge a select into the query around it. A derived table or a limit keeps
// the two apart.
import { isWindowed } from '../../paging/total-order';
import { isCorrelated } from '../../tree/correlation';
import { isLimited, type Select } from '../../tree/select';
import { isInsideQuery, type LexicalScope } from './lexical-scope';

const computesJson = ({ outputs, unions = [] }: Select): boolean =>
  outputs.some(({ node }) => node.kind !== 'field' && node.type.kind === 'json') ||
  unions.some(({ select }) => computesJson(select));

/**
 * The SQL of a derived table's rows, with a limit where the server must not move a condition into it. Without the limit,
 * MariaDB loses strings in computed JSON. PostgreSQL stops a window early for one outer row, and then reuses that short
 * result for the next outer row.
 */
export function fenced(sql: string, select: Select, outer: LexicalScope): string {
  const { shield, stopsWindowsEarly, noLimit } = outer.statement.dialect;
  const needsLimit =
    (shield && computesJson(select)) || (stopsWindowsEarly && isInsideQuery(outer) && isWindowed(select));
  return needsLimit ? `${sql} limit ${noLimit}` : sql;
}

/** The same rows, read from a derived table. They are named, because inside EXISTS MariaDB takes a star for a constant. */
export function throughTable(sql: string, names: readonly string[], scope: LexicalScope, distinct = false): string {
  return `select ${distinct ? 'distinct ' : ''}${names.join(', ')} from (${sql}) as ${scope.statement.alias('part')}`;
}

/** With DISTINCT, MariaDB takes groups for equal although a value that is computed from their aggregates differs. */
export const needsLaterDistinct = (select: Select, { statement }: LexicalScope): boolean =>
  Boolean(statement.dialect.shield && select.distinct && select.groupBy?.length) && !isCorrelated(select);

/**
 * Whether a part of a set operation must be a derived table. Where MariaDB repeats the operation for each outer row, it
 * loses rows that a part merges or skips. It cannot derive a part that reads the outer row, and so refuses that one.
 */
export function needsOwnTable(part: Select, whole: Select, outer: LexicalScope): boolean {
  if (!outer.statement.dialect.shield || !whole.unions?.length || !isInsideQuery(outer) || !isCorrelated(whole))
    return false;
  const mergesOrSkips = Boolean(part.distinct) || Boolean(part.groupBy?.length) || part.offset !== undefined;
  return isCorrelated(part) ? mergesOrSkips && isLimited(whole) : mergesOrSkips || isLimited(part);
}
