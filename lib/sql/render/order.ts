import { itemAt } from '../../schema/metadata';
import type { Node } from '../../tree/nodes';
import type { Ordering, Seek } from '../../tree/select';
import { FALSE_SQL } from './comparison';
import { asKey, renderSortKey, storedColumn } from './expression';
import { isNullable, type LexicalScope } from './lexical-scope';

/** An ordering as SQL. `nulls` is `undefined` where no NULL can occur, which keeps the key plain for an index. */
export interface SortKey {
  readonly sql: string;
  readonly ordering: Ordering;
  readonly nulls: 'first' | 'last' | undefined;
}

/** A column of the primary key, where the dialect needs a finer form than usual to tell all keys apart. */
function renderKeyColumn(node: Node, scope: LexicalScope): string | undefined {
  const { sortKeyOfKey } = scope.statement.dialect;
  const stored = sortKeyOfKey && node.kind === 'field' && node.column.primaryKey && storedColumn(node, scope);
  return stored ? sortKeyOfKey(stored, node.type) : undefined;
}

export const sortKeysOf = (orderings: readonly Ordering[], scope: LexicalScope): SortKey[] =>
  orderings.map((ordering) => ({
    sql: renderKeyColumn(ordering.node, scope) ?? asKey(renderSortKey(ordering.node, scope), ordering.node, scope),
    ordering,
    nulls: ordering.nulls !== 'none' && isNullable(ordering.node, scope) ? ordering.nulls : undefined,
  }));

export const renderOrder = (keys: readonly SortKey[], { statement }: LexicalScope): string =>
  keys.map(({ sql, ordering, nulls }) => statement.dialect.order(sql, ordering.descending, nulls)).join(', ');

interface Step extends SortKey {
  /** The placeholder of the position's value; `undefined` for NULL. */
  readonly value: string | undefined;
}

const signOf = ({ ordering }: Step): string => (ordering.descending ? '<' : '>');

/** The condition for the rows after a position. */
export function renderSeek(
  keys: readonly SortKey[],
  { position, inclusive }: Seek,
  { statement }: LexicalScope,
): string {
  const { dialect, bindings } = statement;
  const steps = keys.map((key, index): Step => {
    const node = itemAt(position, index);
    return { ...key, value: node.value === null ? undefined : dialect.exact(node, bindings) };
  });

  function after(start: number): string {
    const rest = steps.slice(start);
    const step = itemAt(rest, 0);
    const { sql, value, nulls } = step;
    const isLast = rest.length === 1;
    const orEqual = inclusive ? '=' : '';
    // A comparison of rows leaves NULLs out, which is right only where they come first.
    const asRow = rest.every(
      (each) => each.value !== undefined && each.nulls !== 'last' && signOf(each) === signOf(step),
    );
    if (asRow && isLast) return `${sql} ${signOf(step)}${orEqual} ${value}`;
    if (asRow && dialect.seeksByRow) {
      return `(${rest.map((each) => each.sql).join(', ')}) ${signOf(step)}${orEqual} (${rest.map((each) => each.value).join(', ')})`;
    }
    const equal = value === undefined ? `${sql} is null` : `${sql} = ${value}`;
    // An index can seek to the >= (or <=) on the first key. The rows that only equal the value go by the later keys.
    if (start === 0 && value !== undefined && nulls !== 'last') {
      return `${sql} ${signOf(step)}= ${value} and (${sql} ${signOf(step)} ${value} or ${after(1)})`;
    }
    const ways = [
      value === undefined ? nulls === 'first' && `${sql} is not null` : `${sql} ${signOf(step)} ${value}`,
      value !== undefined && nulls === 'last' && `${sql} is null`,
      isLast ? inclusive && equal : `${equal} and ${after(start + 1)}`,
    ];
    return `(${ways.filter(Boolean).join(' or ') || FALSE_SQL})`;
  }

  return after(0);
}
