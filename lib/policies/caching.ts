import type { GuardedCall } from '../execution/guarded-call';
import { itemAt } from '../schema/metadata';
import { historyTableOf } from '../schema/revisions';
import type { ResultCache } from './cache/result-cache';
import type { ExecutionContext } from './execution-context';
import type { Policy } from './policy';

/** How the reads of one call use the cache. A transaction never does, because it may see rows that others cannot. */
export function readThrough(cache: ResultCache, execution: ExecutionContext): GuardedCall['readThrough'] {
  if (execution.uncached || execution.session.transaction) return undefined;
  return ({ shape, statement, load }) =>
    shape.opaque || shape.readsClock || !cache.serves(itemAt(shape.entities, 0), shape.entities)
      ? undefined
      : cache.read(statement, shape.entities, load);
}

/** Any table may be read by a cached statement's subquery, so a write to any one counts. */
export const invalidating = (cache: ResultCache): Policy => ({
  concerns: () => true,
  async write(write, { execution, next }) {
    const { transaction } = execution.session;
    const { entity } = write;
    const tables = entity.history ? [entity, historyTableOf(entity, execution.caller).log] : [entity];
    const invalidate = (): Promise<unknown> =>
      Promise.all(tables.map(async (table) => cache.written(table, transaction)));
    // In a transaction the write starts at once, so that it keeps its place among the other calls.
    const invalidating = transaction && invalidate();
    try {
      return await next(write, execution);
    } finally {
      // A write that failed may have been committed all the same.
      await (invalidating ?? invalidate());
    }
  },
});
