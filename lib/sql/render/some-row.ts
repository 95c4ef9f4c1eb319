// MariaDB cannot refer to the outer row from a derived table. These forms test the rows of a subquery without one.
import { DataError } from '../../errors/data-error';
import { hasWindow } from '../../tree/analysis';
import type { ValueNode } from '../../tree/nodes';
import type { Select } from '../../tree/select';
import type { LexicalScope } from './lexical-scope';
import { renderOrder } from './order';
import { openRows } from './rows';
import { sortKeysIn } from './select';
import { namesIn } from './select-list';

export const skippedBy = ({ offset }: Select, { statement }: LexicalScope, more = 0): string =>
  offset ? statement.bindings.of(offset as ValueNode, (rows: number) => rows + more) : String(more);

export const unsupported = ({ statement }: LexicalScope, problem: string): DataError =>
  new DataError('UNSUPPORTED', `${statement.settings.caller}: on this database, ${problem}`);

/** The condition that a row of the select has a number, in its order, that is within the limits. */
export function renderWithinLimits(select: Select, scope: LexicalScope): string {
  const keys = sortKeysIn(select, scope);
  if (keys.some(({ ordering }) => hasWindow(ordering.node))) {
    throw unsupported(
      scope,
      'a limited subquery that reads the outer row cannot be sorted by a window function, or be distinct with one. Sort it by the values that the window goes by.',
    );
  }
  const order = renderOrder(keys, scope);
  // Equal rows share a dense rank, and so count as one.
  const number = `${select.distinct ? 'dense_rank' : 'row_number'}() over (${order && `order by ${order}`})`;
  const first = skippedBy(select, scope, 1);
  if (select.limit === undefined) return `${number} >= ${first}`;
  return `${number} between ${first} and ${skippedBy(select, scope, select.limit)}`;
}

/** The condition that a test holds for some row of a select. It needs neither a derived table nor IN or EXISTS. */
export function renderSomeRow(select: Select, outer: LexicalScope, test: (scope: LexicalScope) => string): string {
  const rows = openRows(select, outer);
  const found = outer.statement.name(namesIn(outer.statement, true).take('found'));
  return `((${rows.render([`(${test(rows.scope)}) as ${found}`])} order by ${found} desc limit 1) is true)`;
}
