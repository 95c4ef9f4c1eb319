import { changesOfCopy } from '../../sql/render/write/insert';
import { type Copy, positionOf, Verbatim, type Written } from '../../tree/write';
import type { CopyStatement } from '../../tree/write-statement';
import type { GuardedCall } from '../guarded-call';
import type { QueryExecutor } from '../query-executor';
import { allOrNothing } from './all-or-nothing';
import { enforce, readBack, record, targetsOf } from './follow-up';
import { storeInsert } from './insert';
import { knowingIfInsertsReturn } from './insert-returning';
import { canCombine, sendCombined } from './one-statement';
import { keysOf, send } from './send';
import { skippedRows } from './write-errors';

const statementOf = ({ entity, select, shared = [] }: Copy): CopyStatement => ({
  kind: 'copy',
  entity,
  select,
  shared,
});

/** Reads the values and inserts them, where the app generates a column or the database cannot tell the new keys. */
async function readThenInsert(executor: QueryExecutor, copy: Copy, call: GuardedCall): Promise<Written> {
  const { entity, returning, checks, revision } = copy;
  const statement = statementOf(copy);
  const positions = changesOfCopy(statement, call.caller).map(({ column }) => positionOf(column));
  const generators = (copy.generators ?? []).filter(({ column }) => !positions.includes(positionOf(column)));
  const reply = await send(executor, { kind: 'readCopy', copy: statement }, call);
  const rows = keysOf(reply).map((values) => {
    const cells = Array.from<unknown>({ length: entity.columns.size });
    for (const [index, position] of positions.entries()) cells[position] = new Verbatim(values[index]);
    for (const { column, generate } of generators) cells[positionOf(column)] = generate();
    return cells;
  });
  return storeInsert(executor, { kind: 'insert', entity, rows, returning, checks, revision }, call);
}

const isFollowed = ({ checks = [], revision }: Copy): boolean => checks.length > 0 || revision !== undefined;

/** Copies with INSERT ... SELECT, so that the values never leave the database. */
function insertSelected(executor: QueryExecutor, copy: Copy, call: GuardedCall): Promise<Written> {
  const { entity, returning, revision, checks = [] } = copy;
  const write = statementOf(copy);
  if (!isFollowed(copy)) return send(executor, { kind: 'simple', write, answer: { returning } }, call);
  if (canCombine(executor, entity, checks, call)) {
    const refusals = { checks, wrongCount: () => skippedRows(entity, call.caller, 'nothing') };
    return sendCombined(executor, { kind: 'combined', write, returning, checks, revision }, refusals, call);
  }
  return allOrNothing(executor, call, async (inner) => {
    const hasKey = entity.key.length > 0;
    const answer = { returning, keys: hasKey, tests: hasKey ? undefined : checks };
    const reply = await send(executor, { kind: 'simple', write, answer }, inner);
    if (!hasKey) enforce(reply, checks);
    const targets = hasKey ? targetsOf(executor, entity, keysOf(reply)) : [];
    await record(executor, targets, revision, inner);
    await readBack(executor, targets, { returning: 'nothing', checks, areNew: true }, inner);
    return reply;
  });
}

export function storeCopy(executor: QueryExecutor, copy: Copy, call: GuardedCall): Promise<Written> {
  // A savepoint keeps the transaction's later calls from coming between the read and the insert.
  const inTwoSteps = (outer: GuardedCall): Promise<Written> =>
    outer.session.transaction
      ? executor.atomically(outer, (inner) => readThenInsert(executor, copy, inner))
      : readThenInsert(executor, copy, outer);
  if (copy.generators?.length) return inTwoSteps(call);
  if (!isFollowed(copy) && copy.returning === 'nothing') return insertSelected(executor, copy, call);
  return knowingIfInsertsReturn(executor, call, (returns, inner) =>
    returns ? insertSelected(executor, copy, inner) : inTwoSteps(inner),
  );
}
