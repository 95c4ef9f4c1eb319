import type { RawRow, StatementSummary } from '../../drivers/statement';
import { DataError } from '../../errors/data-error';
import type { Dialect } from '../../sql/dialects/dialect';
import type { Guards, StatementBuilder } from '../../sql/render/statement-builder';
import { type AnswerLayout, returnedOutputs } from '../../sql/render/write/answer';
import { compileWrite } from '../../sql/render/write/compile-write';
import { WriteShaper } from '../../sql/render/write/shape';
import { Shape } from '../../tree/shape';
import type { Returning } from '../../tree/write';
import {
  entityOf,
  type MergePart,
  type SimpleWrite,
  type StoredKey,
  type Target,
  type WriteStatement,
} from '../../tree/write-statement';
import { type DecodedRow, decodersFor } from '../decoders';
import type { GuardedCall } from '../guarded-call';
import type { Plan } from '../planner';
import type { QueryExecutor } from '../query-executor';
import { summarizeWrite } from '../statement-summary';
import { outcomeOf } from './write-errors';

/** What the database answered to one statement of a write. */
export interface Reply {
  readonly count: number;
  readonly rows: DecodedRow[];
  readonly raw: readonly RawRow[];
  readonly layout: AnswerLayout;
  readonly insertId: string | undefined;
}

interface WritePlan extends Plan {
  readonly answer: AnswerLayout;
  readonly givesRows: boolean;
  readonly preparable: boolean;
}

/** The part of a statement that names its table. */
function subjectOf(statement: WriteStatement): SimpleWrite | MergePart | { kind: 'read' | 'record'; target: Target } {
  switch (statement.kind) {
    case 'simple':
    case 'combined':
      return statement.write;
    case 'readCopy':
      return statement.copy;
    case 'read':
    case 'lock':
      return { kind: 'read', target: statement.target };
    case 'record':
      return statement;
    case 'refresh':
      return { kind: 'update', target: { entity: statement.entity, guarded: false }, changes: [] };
  }
}

function returningOf(statement: WriteStatement): Returning {
  if (statement.kind === 'combined') return statement.returning;
  return 'answer' in statement ? statement.answer.returning : 'nothing';
}

function summarize(statement: WriteStatement, guards: Guards): StatementSummary {
  const subject = subjectOf(statement);
  const tests = statement.kind === 'combined' ? statement.checks.map(({ condition }) => ({ node: condition })) : [];
  if (!('target' in subject)) {
    const summary = summarizeWrite({ kind: subject.kind, entity: subject.entity, changes: tests }, guards);
    return statement.kind === 'readCopy' ? { ...summary, verb: 'select' } : summary;
  }
  const { entity, where, writable } = subject.target;
  const changes = [
    ...('changes' in subject ? subject.changes : []),
    ...tests,
    ...(writable ? [{ node: writable }] : []),
  ];
  // The planner never sees the values that an upsert matches by, so its plan cannot depend on them.
  const kind = subject.kind === 'merge' ? 'insert' : subject.kind === 'delete' ? 'delete' : 'update';
  const summary = summarizeWrite({ kind, entity, where, changes }, guards);
  if (subject.kind === 'read') return { ...summary, verb: 'select' };
  return subject.kind === 'record' ? { ...summary, verb: 'insert' } : summary;
}

function compile(statement: WriteStatement, builder: StatementBuilder, dialect: Dialect) {
  const compiled = compileWrite(statement, builder);
  const subject = subjectOf(statement);
  const entity = 'target' in subject ? subject.target.entity : entityOf(subject);
  const { outputs, keys, tests, position } = compiled.answer;
  const boundRows = 'target' in subject ? (subject.target.rows?.count ?? 0) : 0;
  return {
    ...compiled,
    ...decodersFor(returnedOutputs(entity, returningOf(statement)), outputs, dialect),
    summary: summarize(statement, builder.settings.guards),
    givesRows:
      statement.kind === 'combined' ||
      statement.kind === 'lock' ||
      position !== undefined ||
      [outputs, keys, tests].flat().length > 0,
    preparable: boundRows <= 1 || dialect.rowTable.preparable,
  };
}

/** The rows are decoded after the statement has run. Unless it can still be undone, an error must say so. */
function decode(plan: WritePlan, raw: readonly RawRow[], call: GuardedCall, wrote: boolean): DecodedRow[] {
  try {
    return plan.decode(raw, call.caller);
  } catch (error) {
    if (!wrote || call.atomic || !(error instanceof DataError)) throw error;
    const { code, message, cause, property } = error;
    throw new DataError(code, `${message} ${outcomeOf(false)}`, { cause, property });
  }
}

/** Plans a statement and binds its values, and gives the function that sends it. */
export function ready(
  executor: QueryExecutor,
  statement: WriteStatement,
  call: GuardedCall,
  plainText = false,
): () => Promise<Reply> {
  const { dialect, planner, connections } = executor;
  const shape = new Shape(executor.limits);
  new WriteShaper(shape, dialect).statement(statement);
  const shaped = { shape, guards: call.guardsOf(shape), caller: call.caller, plainText };
  // The planner keeps all that `compile` gives, and no other kind of plan has a write's shape.
  const plan = planner.plan(shaped, (builder) => compile(statement, builder, dialect)) as WritePlan;
  const reads = statement.kind === 'read' || statement.kind === 'lock' || statement.kind === 'readCopy';
  const sent = {
    sql: plan.sql,
    bindings: plan.bind(shape.values),
    answer: plan.givesRows ? 'rows' : 'count',
    writes: !reads,
    reusable: plan.reusable && plan.preparable,
    summary: plan.summary,
  } as const;
  return async () => {
    let outcome;
    try {
      outcome = await connections.run(sent, reads ? { ...call, primary: true } : call);
    } catch (error) {
      if (plainText || !(error instanceof DataError) || !dialect.needsPlainText?.(error.cause)) throw error;
      return ready(executor, statement, call, true)();
    }
    const { rows: raw, insertId } = outcome;
    const hasOutputs = plan.answer.outputs.length > 0;
    const count = statement.kind === 'combined' && !hasOutputs ? Number(raw[0]?.[0]) : outcome.count;
    return { count, rows: hasOutputs ? decode(plan, raw, call, !reads) : [], raw, layout: plan.answer, insertId };
  };
}

export const send = async (executor: QueryExecutor, statement: WriteStatement, call: GuardedCall): Promise<Reply> =>
  ready(executor, statement, call)();

/** Runs a query of the dialect's about the server or its schema. */
export async function ask(executor: QueryExecutor, sql: string, call: GuardedCall): Promise<readonly RawRow[]> {
  const statement = { sql, bindings: [], answer: 'rows', writes: false, reusable: false } as const;
  return (await executor.connections.run(statement, { ...call, primary: true })).rows;
}

export const askValue = async (executor: QueryExecutor, sql: string, call: GuardedCall): Promise<string> =>
  String((await ask(executor, sql, call))[0]?.[0]);

export const keysOf = ({ raw, layout }: Reply): StoredKey[] => raw.map((row) => layout.keys.map((at) => row[at]));

/** The index of a raw row among the bound rows of its statement. */
export const indexOf = ({ layout }: Reply, row: RawRow): number => Number(row[layout.position as number]) - 1;

export const passes = ({ layout }: Reply, row: RawRow, test: number): boolean =>
  Number(row[layout.tests[test] as number]) === 1;
