import attempt from 'lodash/attempt';
import { DataError } from '../../errors/data-error';
import type { EntityMeta } from '../../schema/metadata';
import type { Dialect } from '../../sql/dialects/dialect';
import { batchesOf } from '../../sql/render/write/batches';
import { type Cells, type Check, Computed, type Insert, positionOf, Verbatim } from '../../tree/write';
import type { Answer, Batch, InsertStatement, StoredKey } from '../../tree/write-statement';
import type { DecodedRow } from '../decoders';
import type { GuardedCall } from '../guarded-call';
import type { QueryExecutor } from '../query-executor';
import { enforce, readBack, targetsOf } from './follow-up';
import { knowingIfInsertsReturn } from './insert-returning';
import { askValue, keysOf, ready, type Reply, send } from './send';
import { needsKey } from './write-errors';

type InsertIds = NonNullable<Dialect['insertIds']>;

/** What an insert gave back. */
export interface Inserted {
  readonly count: number;
  readonly rows: DecodedRow[];
  readonly keys: StoredKey[];
}

/** Takes the items in turn, and gets each ready while the database is busy with the one before. */
export async function oneAhead<T extends object, R>(
  items: readonly T[],
  prepare: (item: T) => () => Promise<R>,
): Promise<R[]> {
  const results: R[] = [];
  const early = new Map<T, (() => Promise<R>) | Error>();
  for (const [index, item] of items.entries()) {
    const known = early.get(item);
    early.clear();
    // If preparing this item failed earlier, it is prepared again here, so that the error comes in the right order.
    const running = (typeof known === 'function' ? known : prepare(item))();
    const next = items[index + 1];
    const task = next && setImmediate(() => early.set(next, attempt(prepare, next)));
    results.push(await running.finally(() => task && clearImmediate(task)));
  }
  return results;
}

export const statementOf = ({ entity, skipsConflicts = false }: Insert, batch: Batch): InsertStatement => ({
  kind: 'insert',
  entity,
  batch,
  skipsConflicts,
});

export const readyBatch = (executor: QueryExecutor, insert: Insert, batch: Batch, answer: Answer, call: GuardedCall) =>
  ready(executor, { kind: 'simple', write: statementOf(insert, batch), answer }, call);

export function joinReplies(replies: readonly Reply[]): Inserted {
  return {
    count: replies.reduce((sum, { count }) => sum + count, 0),
    rows: replies.flatMap(({ rows }) => rows),
    keys: replies.flatMap((reply) => (reply.layout.keys.length > 0 ? keysOf(reply) : [])),
  };
}

const unknownKey = ({ name }: EntityMeta, call: GuardedCall): DataError =>
  new DataError(
    'UNSUPPORTED',
    `${call.caller}: this database reports a generated key only if it is AUTO_INCREMENT. Give each ${name} its key, or pass { returning: false }.`,
  );

/** Throws unless the key of each new row can be worked out without RETURNING. */
function checkKeysKnown({ entity, rows }: Insert, call: GuardedCall): void {
  if (entity.key.length === 0)
    throw needsKey(entity, call.caller, 'on this database to read a new row back. Pass { returning: false }');
  for (const column of entity.key) {
    const position = positionOf(column);
    const counts = column.generated && (column.type.kind === 'integer' || column.type.kind === 'bigint');
    const isUnknown = (row: Cells): boolean =>
      row[position] instanceof Computed || (!counts && row[position] === undefined);
    if (rows.some(isUnknown)) throw unknownKey(entity, call);
  }
}

/** Inserts a batch without RETURNING, and works out its keys. */
async function insertForKeys(
  executor: QueryExecutor,
  insert: Insert,
  batch: Batch,
  call: GuardedCall,
): Promise<StoredKey[]> {
  const { dialect } = executor;
  const { entity } = insert;
  const answer = { returning: 'nothing' } as const;
  const { insertId = '0' } = await send(executor, { kind: 'simple', write: statementOf(insert, batch), answer }, call);
  const parts = entity.key.map((column) => ({ position: positionOf(column), store: dialect.storer(column.type) }));
  const generates = parts.some(({ position }) => batch.given[position] === 'n');
  if (generates && insertId === '0') throw unknownKey(entity, call);
  // One statement with a known number of rows takes consecutive keys.
  const { stepSql } = dialect.insertIds as InsertIds;
  const step = BigInt(generates && batch.rows.length > 1 ? await askValue(executor, stepSql, call) : 1);
  return batch.rows.map((row, index) =>
    parts.map(({ position, store }, part) => {
      const cell = row[position];
      if (cell instanceof Verbatim) return cell.cell;
      if (cell !== undefined) return store ? store(cell as never) : cell;
      const generated = BigInt(insertId) + BigInt(index) * step;
      return entity.key[part]?.type.kind === 'integer' ? Number(generated) : String(generated);
    }),
  );
}

type Locate = (
  executor: QueryExecutor,
  insert: Insert,
  call: GuardedCall,
  checks?: readonly Check[],
) => Promise<Inserted>;

const insertWithReturning: Locate = async (executor, insert, call, checks) => {
  const batches = batchesOf(insert.entity, insert.rows, executor.dialect, () => false);
  const answer = { returning: insert.returning, keys: true, tests: checks };
  const replies = await oneAhead(batches, (batch) => readyBatch(executor, insert, batch, answer, call));
  if (checks) for (const reply of replies) enforce(reply, checks);
  return joinReplies(replies);
};

const insertThenRead: Locate = async (executor, insert, call, checks) => {
  const { entity, rows, returning } = insert;
  checkKeysKnown(insert, call);
  const positions = entity.key.map(positionOf);
  const keys: StoredKey[] = [];
  for (const batch of batchesOf(entity, rows, executor.dialect, (position) => positions.includes(position)))
    for (const key of await insertForKeys(executor, insert, batch, call)) keys.push(key);
  const stored = await readBack(executor, targetsOf(executor, entity, keys), { returning, checks, areNew: true }, call);
  return { count: keys.length, rows: stored, keys };
};

/**
 * Inserts the rows inside an open transaction, and gives their keys, and the rows if the insert asks for them.
 * `checks` are tested in the statement that gives the rows back.
 */
export const insertLocated: Locate = (executor, insert, call, checks) =>
  knowingIfInsertsReturn(executor, call, (returns, inner) =>
    (returns ? insertWithReturning : insertThenRead)(executor, insert, inner, checks),
  );
