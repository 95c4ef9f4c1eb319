// Where the database can, one statement writes, checks the written rows and records their revisions.
import { DataError } from '../../errors/data-error';
import type { EntityMeta } from '../../schema/metadata';
import { INTEGER } from '../../schema/value-type';
import { failureIn } from '../../sql/render/write/combined';
import { readsOwnRowOnly } from '../../tree/analysis';
import { valueNode } from '../../tree/build-nodes';
import type { Node } from '../../tree/nodes';
import { Shape } from '../../tree/shape';
import type { Check } from '../../tree/write';
import type { CombinedStatement } from '../../tree/write-statement';
import type { GuardedCall } from '../guarded-call';
import type { QueryExecutor } from '../query-executor';
import { ready, type Reply } from './send';

/** Whether a shape reads the table of an entity, or its history. */
export const readsTableOf = ({ entities }: Shape, { table }: EntityMeta): boolean =>
  entities.some((each) => each.table === table || each.revises?.table === table);

/**
 * Whether a check gives the same answer inside the write's statement, where subqueries see the tables as they were
 * before it. A rule that reads other rows may depend on what the write's triggers do to them.
 */
function holdsInside({ condition, reference }: Check, entity: EntityMeta, call: GuardedCall): boolean {
  if (readsOwnRowOnly(condition)) return true;
  if (!reference) return false;
  const shape = new Shape();
  shape.node(condition);
  call.guardsOf(shape);
  return !shape.opaque && !readsTableOf(shape, entity);
}

export const canCombine = (
  { dialect }: QueryExecutor,
  entity: EntityMeta,
  checks: readonly Check[],
  call: GuardedCall,
): boolean =>
  dialect.combining !== undefined && !call.inSteps && checks.every((check) => holdsInside(check, entity, call));

export const expecting = (rows: 'exactly' | 'at most', count: number): { rows: typeof rows; count: Node } => ({
  rows,
  count: valueNode(INTEGER, count),
});

/** The errors for what a combined statement refuses. */
interface Refusals {
  readonly checks: readonly Check[];
  readonly wrongCount: () => Error;
}

/** Gives the function that sends a combined statement, and turns its refusal into the right error. */
export function readyCombined(
  executor: QueryExecutor,
  statement: CombinedStatement,
  { checks, wrongCount }: Refusals,
  call: GuardedCall,
): () => Promise<Reply> {
  const run = ready(executor, statement, call);
  return () =>
    run().catch((error: unknown) => {
      if (!(error instanceof DataError) || !executor.dialect.combining?.isRefusal(error.cause)) throw error;
      const failure = failureIn((error.cause as Error).message);
      if (failure === 'count') throw wrongCount();
      throw (failure !== undefined && checks[failure]?.error()) || error;
    });
}

/** In a transaction, a write that is checked or recorded takes a savepoint, so that its failure ends only itself. */
export function sendCombined(
  executor: QueryExecutor,
  statement: CombinedStatement,
  refusals: Refusals,
  call: GuardedCall,
): Promise<Reply> {
  const run = (inner: GuardedCall): Promise<Reply> => readyCombined(executor, statement, refusals, inner)();
  const mayRefuse =
    refusals.checks.length > 0 || statement.revision !== undefined || statement.expected?.rows === 'at most';
  return mayRefuse && call.session.transaction ? executor.atomically(call, run) : run(call);
}
