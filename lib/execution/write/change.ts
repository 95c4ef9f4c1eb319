import { DataError } from '../../errors/data-error';
import type { ColumnMeta } from '../../schema/metadata';
import { INTEGER } from '../../schema/value-type';
import type { Dialect } from '../../sql/dialects/dialect';
import { andNode, columnNode, operationNode, predicateNode, subqueryNode, valueNode } from '../../tree/build-nodes';
import { keyEquals } from '../../tree/keys';
import type { Node } from '../../tree/nodes';
import type { Delete, Update, Written } from '../../tree/write';
import type { IncomingRows, Test } from '../../tree/write-statement';
import type { GuardedCall } from '../guarded-call';
import type { QueryExecutor } from '../query-executor';
import { allOrNothing } from './all-or-nothing';
import { type Aimed, deleteInSteps, statementOf, updateInSteps } from './change-in-steps';
import { isExactKey } from './exact-keys';
import { canCombine, expecting, sendCombined } from './one-statement';
import { passes, send } from './send';
import { needsKey, skippedRows, staleRow, tooManyRows } from './write-errors';

/** The condition that a row still has the version that the caller last saw. */
function isCurrent({ entity, version }: Update | Delete): Node | undefined {
  if (version === undefined) return undefined;
  const column = entity.roles.version as ColumnMeta;
  return version === null ? predicateNode('isNull', columnNode(column)) : keyEquals([column], [version]);
}

/** The condition that no second row matches. */
function matchesOnce({ entity, where }: Update | Delete): Node {
  const outputs = [{ label: 'matches', node: operationNode('count', [], INTEGER) }];
  return predicateNode('eq', subqueryNode('values', { source: { entity }, where, outputs }), valueNode(INTEGER, 1));
}

const mayRepeat = ({ entity, key, mayRepeat }: Update | Delete, dialect: Dialect): boolean =>
  key !== undefined && (mayRepeat === true || !isExactKey(entity.key, dialect));

/** With one writer at a time, a statement's own condition can refuse a second match, which saves a transaction. */
const refusesRepeats = (write: Update | Delete, dialect: Dialect): boolean =>
  dialect.hasOneWriter && mayRepeat(write, dialect) && !write.revision && !(write.kind === 'update' && write.checks);

function aim<W extends Update | Delete>(
  { dialect }: QueryExecutor,
  write: W,
  incoming: IncomingRows | undefined,
  call: GuardedCall,
): Aimed<W> {
  const { entity, writable, returning = 'nothing' } = write;
  const once = refusesRepeats(write, dialect) ? matchesOnce(write) : undefined;
  const where = andNode(write.where, isCurrent(write), once);
  const rows = incoming && { count: 1, values: incoming };
  return {
    write,
    target: { entity, guarded: true, where, writable: writable?.condition, rows },
    returning,
    isLastWrite: !call.session.transaction,
    mayRepeat: !once && mayRepeat(write, dialect),
  };
}

/**
 * Whether a write to one row must make sure itself that the table has no second row with its key. A model may declare a
 * key that the table does not enforce, but a value that the database generates does not repeat.
 */
const needsSingleRow = (write: Update | Delete, dialect: Dialect): boolean =>
  write.key !== undefined && !refusesRepeats(write, dialect) && !write.entity.key.some(({ generated }) => generated);

/** Sends a write that is one statement and has no transaction to undo it, so it must fail as a whole. */
function sendPlain(
  executor: QueryExecutor,
  { write, target, returning }: Aimed<Update | Delete>,
  call: GuardedCall,
): Promise<Written> {
  const { dialect } = executor;
  const single = needsSingleRow(write, dialect);
  const statement = statementOf(write, single ? { ...target, single } : target);
  const sending = send(executor, { kind: 'simple', write: statement, answer: { returning } }, call);
  if (!single) return sending;
  return sending.catch((error: unknown) => {
    const isRefused = error instanceof DataError && dialect.singleRow.isRefusal(error.cause);
    throw isRefused ? tooManyRows(write.entity, call.caller) : error;
  });
}

/** Updates or deletes the rows that match. The changes of an upsert may read `incoming`, the row that was given. */
export async function changeRows(
  executor: QueryExecutor,
  write: Update | Delete,
  call: GuardedCall,
  incoming?: IncomingRows,
): Promise<Written> {
  const { entity, key, choice, revision } = write;
  const checks = (write.kind === 'update' && write.checks) || [];
  if (choice && entity.key.length === 0) throw needsKey(entity, call.caller, 'for sort, limit and onLocked');
  const aimed = aim(executor, write, incoming, call);
  const { target, returning } = aimed;
  const isPlain = !choice && !revision && checks.length === 0 && !aimed.mayRepeat;

  let written: Written;
  if (isPlain && (returning === 'nothing' || executor.dialect.updateReturns)) {
    written = await sendPlain(executor, aimed, call);
  } else if (canCombine(executor, entity, checks, call)) {
    const statement = statementOf(write, target);
    const expected = key && expecting('at most', 1);
    const combined = { kind: 'combined', write: statement, returning, choice, checks, revision, expected } as const;
    written = await sendCombined(
      executor,
      combined,
      { checks, wrongCount: () => tooManyRows(entity, call.caller) },
      call,
    );
  } else {
    written = await allOrNothing(executor, call, (inner) =>
      write.kind === 'update'
        ? updateInSteps(executor, { ...aimed, write }, inner)
        : deleteInSteps(executor, { ...aimed, write }, inner),
    );
  }
  // This needs a table that does not enforce its key, and a generated value that was copied or a row added meanwhile.
  if (key && written.count > 1) throw tooManyRows(entity, call.caller, call.atomic === true);
  return { count: written.count, rows: written.rows };
}

/** Finds out why a write to one row matched nothing. It throws if the row is stale, not writable or not the only one. */
async function rowExists(executor: QueryExecutor, write: Update | Delete, call: GuardedCall): Promise<boolean> {
  const { entity, where, writable } = write;
  const current = isCurrent(write);
  const tests: (Test & { error: () => Error })[] = [
    ...(writable ? [writable] : []),
    ...(current ? [{ condition: current, error: () => staleRow(entity, call.caller) }] : []),
  ];
  const lock = executor.dialect.locksGaps && call.session.transaction ? 'share' : undefined;
  const target = { entity, guarded: true, where };
  const reply = await send(executor, { kind: 'read', target, answer: { returning: 'nothing', tests }, lock }, call);
  if (reply.count > 1) throw tooManyRows(entity, call.caller);
  const failed = tests.find((_, index) => reply.raw.some((row) => !passes(reply, row, index)));
  if (failed) throw failed.error();
  return reply.count > 0;
}

interface OneRow {
  /** The caller expects the row to be there, so it is worth a statement to find out why it was not written. */
  readonly expectsRow: boolean;
  readonly incoming?: IncomingRows | undefined;
}

/** Writes the one row that `write.key` names. A count of 0 means that there is no such row. */
export async function changeOne(
  executor: QueryExecutor,
  write: Update | Delete,
  { expectsRow, incoming }: OneRow,
  call: GuardedCall,
): Promise<Written> {
  const first = await changeRows(executor, write, call, incoming);
  const { dialect } = executor;
  const hasConditions = write.version !== undefined || write.writable !== undefined || refusesRepeats(write, dialect);
  // A database with gap locks has no triggers that skip rows.
  const mayBeSkipped = expectsRow && !dialect.locksGaps;
  if (first.count > 0 || !(hasConditions || mayBeSkipped) || !(await rowExists(executor, write, call))) return first;
  // Either another writer has just made the row match, or a trigger skips it.
  const second = await changeRows(executor, write, call, incoming);
  if (second.count > 0 || write.kind === 'delete' || !(await rowExists(executor, write, call))) return second;
  throw skippedRows(write.entity, call.caller, call.atomic ? 'nothing' : 'trigger');
}

export function storeChange(executor: QueryExecutor, write: Update | Delete, call: GuardedCall): Promise<Written> {
  if (!write.key) return changeRows(executor, write, call);
  const expectsRow = write.kind === 'update' && !write.deletes && write.returning === 'rows';
  return changeOne(executor, write, { expectsRow }, call);
}
