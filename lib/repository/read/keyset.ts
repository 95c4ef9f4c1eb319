import { DataError, invalidArgument } from '../../errors/data-error';
import type { DecodedRow } from '../../execution/decoders';
import { sliceFound } from '../../execution/found';
import { movesWithClock } from '../../paging/clock-order';
import { hasUniqueRows, isGrouped, isWindowed, keylessTableIn, reversed, totalOrder } from '../../paging/total-order';
import type { ExecutionContext } from '../../policies/execution-context';
import type { Pipeline } from '../../policies/pipeline';
import { itemAt } from '../../schema/metadata';
import { INTEGER } from '../../schema/value-type';
import { andNode, notNode, predicateNode, valueNode } from '../../tree/build-nodes';
import { cellText } from '../../tree/keys';
import { isLimited, type Ordering, type Seek, type Select } from '../../tree/select';
import { repeatedKey } from '../arguments';
import type { Find } from './finding';
import { loadIncludes } from './load-includes';

/** The database's exact value for each ordering of a row. */
export type Position = readonly unknown[];

/** Cells are compared as text, because one driver gives a number where another gives its digits. */
const isSame = (a: Position, b: Position): boolean =>
  a.every(
    (cell, index) => cell === b[index] || (cell !== null && b[index] !== null && cellText(cell) === cellText(b[index])),
  );

/** One batch of `scroll` or `stream`, in the direction that it was read. */
export interface KeysetBatch {
  readonly rows: DecodedRow[];
  readonly positionAt: (index: number) => Position;
  readonly hasMore: boolean;
  /** Whether the row at the position that the batch starts after is still there. Known only if asked for. */
  readonly sawStart: boolean;
}

/** Stands for a row's number among the rows that equal it, which tells them apart. */
const OCCURRENCE: Ordering = { node: valueNode(INTEGER, 1), descending: false, nulls: 'none' };

/** Whether one more condition in the WHERE leaves the other rows of a select as they are. */
const canSeekInWhere = (select: Select): boolean =>
  !select.unions && !isLimited(select) && !isGrouped(select) && !isWindowed(select);

/** Keyset paging: reads the rows of a find in batches, each starting after the sort keys of the last row before it. */
export class Keyset {
  readonly orderings: readonly Ordering[];
  readonly #isNumbered: boolean;
  readonly #seeksInWhere: boolean;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly find: Find,
  ) {
    const { select, execution } = find;
    const keyless = keylessTableIn(select);
    if (keyless) {
      throw new DataError(
        'UNSUPPORTED',
        `${execution.caller}: ${keyless.name} has no primary key, which is needed to read it in batches. Mark a column with primaryKey(), or use findPage().`,
      );
    }
    const orderings = totalOrder(select);
    if (orderings.some(({ node }) => movesWithClock(node))) {
      throw invalidArgument(
        `${execution.caller} cannot sort by a value that is computed from now(), because it changes between batches and rows would be repeated or skipped. Sort by the stored timestamp, or use a Date in place of now().`,
      );
    }
    this.#isNumbered = orderings.length === 0 || !hasUniqueRows(select);
    this.#seeksInWhere = !this.#isNumbered && canSeekInWhere(select);
    this.orderings = this.#isNumbered ? [...orderings, OCCURRENCE] : orderings;
  }

  /** Up to `size` rows after a position, or from the start. */
  async read(
    size: number,
    after: Position | undefined,
    backward: boolean,
    execution: ExecutionContext,
    seekStart = false,
  ): Promise<KeysetBatch> {
    const { pipeline, find } = this;
    const inclusive = seekStart && after !== undefined;
    const wanted = size + (inclusive ? 2 : 1);
    const rows: DecodedRow[] = [];
    const parts: { start: number; positionAt: KeysetBatch['positionAt'] }[] = [];
    let seen = 0;
    let sawStart = false;
    for (const select of this.#segments(after, backward, inclusive, wanted)) {
      const found = await pipeline.read(select, execution);
      const positionOf = (index: number): Position => found.layout.positions.map((cell) => found.raw[index]?.[cell]);
      const skipped = inclusive && parts.length === 0 && found.raw.length > 0 && isSame(positionOf(0), after) ? 1 : 0;
      const kept = sliceFound(found, skipped, skipped + size - rows.length);
      // The next batch starts after the last row's position, and so would pass over a row that shares it.
      const end = skipped + kept.rows.length;
      if (kept.rows.length > 0 && end < found.raw.length && isSame(positionOf(end - 1), positionOf(end)))
        throw repeatedKey(find.select.source.entity, execution.caller);
      if (find.includes.length > 0) await loadIncludes(pipeline, find.includes, kept, execution);
      parts.push({ start: rows.length, positionAt: (index) => positionOf(index + skipped) });
      for (const row of kept.rows) rows.push(row);
      sawStart ||= skipped > 0;
      seen += found.raw.length - skipped;
      if (seen > size) break;
    }
    const positionAt = (index: number): Position => {
      const part = parts.findLast(({ start }) => start <= index) ?? itemAt(parts, 0);
      return part.positionAt(index - part.start);
    };
    return { rows, positionAt, hasMore: seen > size, sawStart };
  }

  /** Whether any row lies at or beyond a position, in a direction. */
  async reaches(from: Position, backward: boolean, execution: ExecutionContext): Promise<boolean> {
    for (const select of this.#segments(from, backward, true, 1)) {
      if ((await this.pipeline.read({ ...select, lock: undefined, onLocked: undefined }, execution)).raw.length > 0)
        return true;
    }
    return false;
  }

  /**
   * The selects to read in turn. Rows with NULL in the first sort key get a select of their own, because no index
   * serves "greater or NULL".
   */
  #segments(after: Position | undefined, backward: boolean, inclusive: boolean, limit: number): Select[] {
    const orderBy = backward ? reversed(this.orderings) : this.orderings;
    const position = after && orderBy.map(({ node }, index) => valueNode(node.type, after[index], 'exact'));
    const { select } = this.find;
    const seek: Seek | undefined = position && { position, inclusive };
    if (!this.#seeksInWhere) return [{ ...select, batch: { orderBy, numbered: this.#isNumbered, seek, limit } }];
    const whole: Select = { ...select, orderBy, asOrdered: true, limit, positions: true, seek };
    const lead = orderBy[0];
    if (lead?.node.kind !== 'field' || lead.node.path.length > 0 || !lead.node.column.nullable) return [whole];

    const isNull = predicateNode('isNull', lead.node);
    const segment = (ofNulls: boolean, from: Select['seek']): Select => ({
      ...whole,
      where: andNode(select.where, ofNulls ? isNull : notNode(isNull)),
      orderBy: [{ ...lead, nulls: 'none' }, ...orderBy.slice(1)],
      seek: from,
    });
    const nullsFirst = lead.nulls === 'first';
    const startsLate = after !== undefined && (after[0] === null) !== nullsFirst;
    return startsLate ? [segment(!nullsFirst, seek)] : [segment(nullsFirst, seek), segment(!nullsFirst, undefined)];
  }
}
