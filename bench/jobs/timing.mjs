// One contestant on one workload.
import { contestants } from '../contestants/index.mjs';
import { connect } from '../databases.mjs';
import { normalise } from '../normalise.mjs';
import { workloads } from '../workloads.mjs';

const CHECKED_INPUTS = 4;

let workload, call, inputs, referee;
let turn = 0;

export async function open({ contestant, workload: name, database, bulk, pool, library }) {
  const { file, variant } = contestants[contestant];
  const methods = await (await import(`../contestants/${file}.mjs`)).open({ database, pool, library, ...variant });
  workload = workloads[name];
  call = methods[workload.method];
  const adapt = methods.adapt?.[workload.method] ?? ((input) => input);
  inputs = [];
  for (const input of workload.inputs({ orders: database.orders, bulk })) inputs.push(await adapt(input));
  if (workload.reset) referee = connect(database);
}

export async function results() {
  const found = [];
  for (const input of inputs.slice(0, workload.isBulk ? 1 : CHECKED_INPUTS)) {
    await workload.reset?.(referee);
    const result = await call(input);
    found.push(normalise(workload.outcome ? await workload.outcome(referee) : result));
  }
  return found;
}

/** Calls for about `duration` milliseconds, and gives the number of calls and the milliseconds they took. */
export async function measure(duration) {
  let calls = 0;
  let elapsed = 0;
  const client = async (until) => {
    do {
      await call(inputs[turn++ % inputs.length]);
      calls++;
    } while (performance.now() < until);
  };
  do {
    await workload.reset?.(referee);
    const start = performance.now();
    const until = workload.reset ? start : start + duration;
    await Promise.all(Array.from({ length: workload.clients ?? 1 }, () => client(until)));
    elapsed += performance.now() - start;
  } while (elapsed < duration);
  return { calls, elapsed };
}

// Before Node 22, any object as the argument asks for a minor collection.
export const collect = (type) => (type === 'major' ? globalThis.gc() : globalThis.gc({ type }));
