import deburr from 'lodash/deburr';
import type { Outcome, RawRow, Statement } from '../drivers/statement';
import { DataError } from '../errors/data-error';
import { BIGINT } from '../schema/value-type';
import type { Dialect } from '../sql/dialects/dialect';
import type { Layout } from '../sql/render/compile-select';
import { isSameField, rawNode, valueNode } from '../tree/build-nodes';
import { isLimited, type Ordering, type Select } from '../tree/select';

// MySQL sorts long text, and ENUM or SET columns, in another order than it compares them in, so `scroll` and `stream`
// would skip some rows. The model cannot tell either from ordinary text, and converting every sort key would lose its
// index. The result does tell, so the rare select that meets one is sent again in a form that sorts exactly.

/** Values up to this length are sorted whole with the servers' default `max_sort_length`. */
const SURELY_SORTED = 128;
/** No collation has a longer sort key for a character. */
const BYTES_PER_CHARACTER = 8;
const LONGEST_SORT = 2 ** 23;

/**
 * Thrown when a walk is sorted by columns that compare as they sort only after a cast. Read `withCasts(select)` instead.
 * An ENUM or SET that the model calls text is cast to its member's number, and a geometry to its bytes.
 */
export class SortNeedsCast extends Error {
  constructor(
    private readonly orderings: readonly number[],
    private readonly target: 'unsigned' | 'binary',
  ) {
    super('The sort has an ENUM, SET or spatial column.');
  }

  /** The select in the same order, with the cast values as its positions. */
  withCasts(select: Select): Select {
    const isChanged = (index: number): boolean => this.orderings.includes(index);
    const typeOf = (node: Ordering['node']) => (this.target === 'unsigned' ? BIGINT : node.type);
    const change = (orderBy: readonly Ordering[] = []): Ordering[] =>
      orderBy.map((ordering, index) =>
        isChanged(index)
          ? { ...ordering, node: rawNode(['cast(', ` as ${this.target})`], [ordering.node], typeOf(ordering.node)) }
          : ordering,
      );
    const changeSeek = (seek: Select['seek']): Select['seek'] =>
      seek && {
        ...seek,
        position: seek.position.map((node, index) =>
          isChanged(index) ? valueNode(typeOf(node), node.value, 'exact') : node,
        ),
      };
    const { batch } = select;
    return batch
      ? { ...select, batch: { ...batch, orderBy: change(batch.orderBy), seek: changeSeek(batch.seek) } }
      : { ...select, orderBy: change(select.orderBy), seek: changeSeek(select.seek) };
  }
}

/** Where a raw row holds the sort keys that may be long. A key that is not selected cannot be looked at. */
export function longKeyCells(select: Select, layout: Layout, dialect: Dialect): number[] {
  if (!dialect.sortingBy) return [];
  return ((select.batch ?? select).orderBy ?? []).flatMap(({ node }, index) => {
    if (node.type.kind !== 'text' && node.type.kind !== 'binary') return [];
    const isKey = ({ node: output }: Select['outputs'][number]): boolean =>
      output === node || isSameField(output, node);
    return (
      layout.positions[index] ?? (select.counted ? undefined : layout.outputs[select.outputs.findIndex(isKey)]) ?? []
    );
  });
}

const lengthOf = (cell: unknown): number => (typeof cell === 'string' || Buffer.isBuffer(cell) ? cell.length : 0);

/** The start of a value, without what any collation may ignore. */
const startOf = (cell: unknown): string =>
  deburr(String(cell).slice(0, SURELY_SORTED))
    .toLowerCase()
    .replace(/[^a-z\d]/g, '')
    .slice(0, SURELY_SORTED / 4);

/** The length of the longest key that may be out of order: one that starts like its neighbour, or ends a limited read. */
function longestDoubtfulKey(rows: readonly RawRow[], cells: readonly number[], limited: boolean): number {
  let longest = 0;
  for (const cell of cells) {
    rows.forEach((row, index) => {
      const length = lengthOf(row[cell]);
      if (length <= SURELY_SORTED || length <= longest) return;
      const startsAlike = (other: RawRow | undefined): boolean =>
        other ? lengthOf(other[cell]) > SURELY_SORTED && startOf(other[cell]) === startOf(row[cell]) : limited;
      if (startsAlike(rows[index - 1]) || startsAlike(rows[index + 1])) longest = length;
    });
  }
  return longest;
}

interface SortedRead {
  readonly select: Select;
  readonly layout: Layout;
  /** What `longKeyCells` gives for the select. */
  readonly longKeys: readonly number[];
  readonly dialect: Dialect;
  readonly caller: string;
}

async function runChecked(
  statement: Statement,
  read: SortedRead,
  run: (statement: Statement) => Promise<Outcome>,
): Promise<Outcome> {
  const { select, layout, longKeys: cells, dialect, caller } = read;
  let outcome = await run(statement).catch((error: unknown) => {
    const { seek, orderBy = [] } = select.batch ?? select;
    const bytes = orderBy.flatMap(({ node }, index) =>
      node.kind === 'field' && node.type.kind === 'binary' ? index : [],
    );
    const isSpatial = seek && bytes.length > 0 && error instanceof DataError && dialect.cannotCompare?.(error.cause);
    throw isSpatial ? new SortNeedsCast(bytes, 'binary') : error;
  });
  const numbered = layout.positions.flatMap((cell, index) => (outcome.enumColumns?.includes(cell) ? index : []));
  if (numbered.length > 0) throw new SortNeedsCast(numbered, 'unsigned');
  for (let sorted = 0; ;) {
    const needed =
      longestDoubtfulKey(outcome.rows, cells, isLimited(select) || Boolean(select.batch)) * BYTES_PER_CHARACTER;
    if (needed <= sorted || !dialect.sortingBy) return outcome;
    if (needed > LONGEST_SORT) {
      const limit = LONGEST_SORT / BYTES_PER_CHARACTER;
      throw new DataError(
        'UNSUPPORTED',
        `${caller}: MySQL cannot sort by values of more than ${limit} characters. Sort by a substring.`,
      );
    }
    sorted = 2 ** Math.ceil(Math.log2(needed));
    outcome = await run({ ...statement, sql: dialect.sortingBy(statement.sql, sorted, cells.length), reusable: false });
  }
}

/** Runs a select so that its rows come in the order in which their sort keys compare. It may throw `SortNeedsCast`. */
export function runSorted(
  statement: Statement,
  read: SortedRead,
  run: (statement: Statement) => Promise<Outcome>,
): Promise<Outcome> {
  return read.longKeys.length === 0 ? run(statement) : runChecked(statement, read, run);
}
