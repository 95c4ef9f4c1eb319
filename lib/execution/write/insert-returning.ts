// MariaDB's INSERT has RETURNING and MySQL's has not, and Knex has one client for both. So the server is asked once.
import type { Dialect } from '../../sql/dialects/dialect';
import type { GuardedCall } from '../guarded-call';
import type { QueryExecutor } from '../query-executor';
import { askValue } from './send';

const versions = new WeakMap<NonNullable<Dialect['insertIds']>, string>();

/**
 * Runs `work`, and tells it whether the server's INSERT has RETURNING. Calls that start together in a transaction run in
 * the order in which they were made, so `work` starts at once if the answer is known. If the server must be asked first,
 * a savepoint keeps the write's place in the queue.
 */
export function knowingIfInsertsReturn<T>(
  executor: QueryExecutor,
  call: GuardedCall,
  work: (returns: boolean, inner: GuardedCall) => Promise<T>,
): Promise<T> {
  const ids = executor.dialect.insertIds;
  if (!ids) return work(true, call);
  const known = ids.configuredVersion ?? versions.get(ids);
  if (known !== undefined) return work(ids.returns(known), call);
  const askFirst = async (inner: GuardedCall): Promise<T> => {
    const version = await askValue(executor, ids.versionSql, inner);
    versions.set(ids, version);
    return work(ids.returns(version), inner);
  };
  return call.session.transaction ? executor.atomically(call, askFirst) : askFirst(call);
}
