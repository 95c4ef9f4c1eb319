import { batchesOf } from '../../sql/render/write/batches';
import { readsOwnRowOnly } from '../../tree/analysis';
import type { Insert, Written } from '../../tree/write';
import type { Batch, CombinedStatement } from '../../tree/write-statement';
import type { GuardedCall } from '../guarded-call';
import type { QueryExecutor } from '../query-executor';
import { allOrNothing } from './all-or-nothing';
import { enforce, readBack, record, targetsOf } from './follow-up';
import { insertLocated, joinReplies, oneAhead, readyBatch, statementOf } from './insert-batches';
import { knowingIfInsertsReturn } from './insert-returning';
import { canCombine, expecting, readyCombined, sendCombined } from './one-statement';
import { needsKey, skippedRows } from './write-errors';

/** Whether the result must have a stored row for each row that the caller gave. */
const owesEveryRow = ({ returning, skipsConflicts }: Insert): boolean => returning !== 'nothing' && !skipsConflicts;

function checkCount(insert: Insert, written: Written, call: GuardedCall): Written {
  if (!owesEveryRow(insert) || written.count === insert.rows.length) return written;
  throw skippedRows(insert.entity, call.caller, call.atomic ? 'nothing' : written.count > 0 ? 'other rows' : 'trigger');
}

/** One combined statement for each batch. */
function insertCombined(executor: QueryExecutor, insert: Insert, call: GuardedCall): Promise<Written> {
  const { entity, returning, revision, checks = [] } = insert;
  const refusals = { checks, wrongCount: () => skippedRows(entity, call.caller, 'nothing') };
  const combined = (batch: Batch): CombinedStatement => {
    const expected =
      owesEveryRow(insert) && insert.rows.length > 1 ? expecting('exactly', batch.rows.length) : undefined;
    return { kind: 'combined', write: statementOf(insert, batch), returning, checks, revision, expected };
  };
  const batches = batchesOf(entity, insert.rows, executor.dialect, () => false);
  if (batches.length === 1) return sendCombined(executor, combined(batches[0] as Batch), refusals, call);
  return allOrNothing(executor, call, async (inner) =>
    joinReplies(await oneAhead(batches, (batch) => readyCombined(executor, combined(batch), refusals, inner))),
  );
}

/** One plain INSERT for each batch. An entity without a key has its checks in RETURNING. */
async function insertPlainly(executor: QueryExecutor, insert: Insert, call: GuardedCall): Promise<Written> {
  const { entity, returning, checks } = insert;
  const answer = { returning, tests: checks };
  const batches = batchesOf(entity, insert.rows, executor.dialect, () => false);
  if (batches.length === 1 && !checks) return readyBatch(executor, insert, batches[0] as Batch, answer, call)();
  return allOrNothing(executor, call, async (inner) => {
    const replies = await oneAhead(batches, (batch) => readyBatch(executor, insert, batch, answer, inner));
    for (const reply of replies) enforce(reply, checks ?? []);
    return checkCount(insert, joinReplies(replies), inner);
  });
}

/** Inserts, and then records and checks the rows by their keys. */
const insertInSteps = (executor: QueryExecutor, insert: Insert, call: GuardedCall): Promise<Written> =>
  allOrNothing(executor, call, async (inner) => {
    const { checks } = insert;
    const checksAtOnce =
      executor.dialect.insert.returnsFinalRows && checks?.every(({ condition }) => readsOwnRowOnly(condition));
    const inserted = await insertLocated(executor, insert, inner, checksAtOnce ? checks : undefined);
    checkCount(insert, inserted, inner);
    const targets = targetsOf(executor, insert.entity, inserted.keys);
    await record(executor, targets, insert.revision, inner);
    if (!checksAtOnce) await readBack(executor, targets, { returning: 'nothing', checks, areNew: true }, inner);
    return inserted;
  });

const isFollowed = ({ checks, revision }: Insert): boolean => checks !== undefined || revision !== undefined;

function insertUncombined(executor: QueryExecutor, insert: Insert, call: GuardedCall): Promise<Written> {
  const { entity, returning, checks } = insert;
  if (!isFollowed(insert) && returning === 'nothing') return insertPlainly(executor, insert, call);
  return knowingIfInsertsReturn(executor, call, (returns, inner) => {
    if (entity.key.length === 0 && checks && !returns)
      throw needsKey(entity, call.caller, 'on this database to check a new row against its scope');
    const isPlain = returns && (!isFollowed(insert) || entity.key.length === 0);
    return (isPlain ? insertPlainly : insertInSteps)(executor, insert, inner);
  });
}

function chooseAndInsert(executor: QueryExecutor, insert: Insert, call: GuardedCall): Promise<Written> {
  // In a transaction, a failure of the combined statement would end more than this write.
  const countsRows = owesEveryRow(insert) && insert.rows.length > 1 && !call.session.transaction;
  const combines = (isFollowed(insert) || countsRows) && canCombine(executor, insert.entity, insert.checks ?? [], call);
  return (combines ? insertCombined : insertUncombined)(executor, insert, call);
}

export async function storeInsert(executor: QueryExecutor, insert: Insert, call: GuardedCall): Promise<Written> {
  if (insert.rows.length === 0) return { count: 0, rows: [] };
  const { count, rows } = await chooseAndInsert(executor, insert, call);
  return checkCount(insert, { count, rows }, call);
}
