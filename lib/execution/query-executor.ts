import type { Knex } from 'knex';
import type { Call, ConnectionManager } from '../connection/contract';
import { doubtLocalZone } from '../drivers/instants';
import type { Outcome, RawRow, RowMaker, Statement } from '../drivers/statement';
import { DataError } from '../errors/data-error';
import type { ValueType } from '../schema/value-type';
import type { Dialect } from '../sql/dialects/dialect';
import { selectAsBuilder, type Variant } from '../sql/render/compile-select';
import type { Key } from '../tree/keys';
import type { Limits } from '../tree/limits';
import type { Select } from '../tree/select';
import { Shape } from '../tree/shape';
import { keyDecoder } from './cell-decoders';
import type { DecodedRow } from './decoders';
import { runSorted, SortNeedsCast } from './exact-sort';
import type { Found } from './found';
import type { GuardedCall } from './guarded-call';
import type { Plan, Planner, Shaped } from './planner';

interface Reading {
  readonly select: Select;
  readonly shaped: Shaped;
  readonly call: GuardedCall;
  readonly variant: Variant | undefined;
  /** The caller will not look at `raw`, which may then be empty. */
  readonly rowsOnly: boolean;
}

export const statementOf = (
  plan: Plan,
  values: readonly unknown[],
  answer: Statement['answer'],
  writes: boolean,
  maker?: RowMaker,
): Statement => ({
  sql: plan.sql,
  bindings: plan.bind(values),
  answer,
  writes,
  reusable: plan.reusable,
  summary: plan.summary,
  maker,
});

/** Runs a select: finds its shape, adds the guards, compiles or reuses its plan, sends it and decodes the rows. */
export class QueryExecutor {
  readonly dialect: Dialect;

  constructor(
    readonly connections: ConnectionManager,
    readonly planner: Planner,
    readonly limits: Limits,
  ) {
    this.dialect = planner.dialect;
  }

  /** Throws what reading the select would throw before any SQL. */
  check(select: Select, call: GuardedCall): void {
    this.planner.select(select, this.#shapeSelect(select, call, false));
  }

  read(select: Select, call: GuardedCall, variant?: Variant): Promise<Found> {
    return this.#run({
      select,
      shaped: this.#shapeSelect(select, call, false),
      call,
      variant,
      rowsOnly: false,
    });
  }

  /** Reads for a caller that has no use for the raw rows, which a driver then need not keep. */
  async rows(select: Select, call: GuardedCall): Promise<DecodedRow[]> {
    const shaped = this.#shapeSelect(select, call, false);
    return (await this.#run({ select, shaped, call, variant: undefined, rowsOnly: true })).rows;
  }

  toSQL(select: Select, call: GuardedCall): Pick<Statement, 'sql' | 'bindings'> {
    const shaped = this.#shapeSelect(select, call, false);
    const { sql, bind } = this.planner.select(select, shaped);
    return { sql, bindings: bind(shaped.shape.values) };
  }

  async explain(select: Select, call: GuardedCall): Promise<string> {
    const { sql, bindings } = this.toSQL(select, call);
    const { ask, describe } = this.dialect.explain;
    const statement = { sql: ask(sql), bindings, answer: 'rows', writes: false, reusable: false } as const;
    const { rows } = await this.connections.run(statement, call);
    return describe(rows.map((row) => Object.values(row)));
  }

  async count(select: Select, call: GuardedCall): Promise<number> {
    const { raw } = await this.read({ ...select, counted: true }, call);
    return Number(raw[0]?.[0]);
  }

  atomically<C extends Call, T>(call: C, work: (inner: C) => Promise<T>): Promise<T> {
    if (call.atomic) return work(call);
    return this.connections.atomically(call, (inner) => work({ ...call, ...inner, atomic: true }));
  }

  /** The rows of a select as a builder on the open transaction, if there is one. */
  builder(
    select: Select,
    call: GuardedCall,
    name: (client: Knex.Client, name: string) => string,
    alias: string,
  ): Knex.QueryBuilder {
    const client = this.connections.db().client as Knex.Client;
    const statement = this.planner.statement(this.#shapeSelect(select, call, false), { client, embedded: true });
    const names = select.outputs.map(({ label }) => name(client, label));
    return selectAsBuilder(select, statement, name(client, alias), names);
  }

  /** Reads the `keys` of a select, from position `start` on, as canonical values of these types. */
  keyReader({ layout }: Found, types: readonly ValueType[], start = 0): (row: RawRow) => Key {
    const cells = types.map((type, index) => ({
      at: layout.keys[start + index] as number,
      read: keyDecoder(type, this.dialect),
    }));
    return (row) => cells.map(({ at, read }) => (row[at] === null ? null : read(row[at])));
  }

  async #run(reading: Reading): Promise<Found> {
    const { select, shaped, call, variant, rowsOnly } = reading;
    const plan = this.planner.select(select, shaped, variant);
    const { layout, longKeys = [] } = plan;
    const statement = statementOf(plan, shaped.shape.values, 'rows', false, rowsOnly ? plan.maker : undefined);
    const sorted = { select, layout, longKeys, dialect: this.dialect, caller: call.caller };
    const run = (sent: Statement, on: GuardedCall): Promise<Outcome> =>
      runSorted(sent, sorted, (each) => this.connections.run(each, on));
    let raw: readonly RawRow[];
    try {
      const loading = call.readThrough?.({
        shape: shaped.shape,
        statement,
        // A replica may lag behind the write that emptied the cache entry.
        load: async () => (await run({ ...statement, maker: undefined }, { ...call, primary: true })).rows,
      });
      if (loading) raw = await loading;
      else {
        doubtLocalZone();
        const { rows, made } = await run(statement, call);
        if (made) return { rows: made as DecodedRow[], raw: rows, layout };
        raw = rows;
      }
    } catch (error) {
      if (error instanceof SortNeedsCast) {
        const cast = error.withCasts(select);
        return this.#run({ ...reading, select: cast, shaped: this.#shapeSelect(cast, call, shaped.plainText) });
      }
      if (shaped.plainText || !this.#needsPlainText(error)) throw error;
      return this.#run({ ...reading, shaped: this.#shapeSelect(select, call, true) });
    }
    return { rows: plan.decode(raw, call.caller), raw, layout };
  }

  #shapeSelect(select: Select, call: GuardedCall, plainText: boolean): Shaped {
    const shape = new Shape(this.limits);
    shape.select(select);
    return this.#guarded(shape, call, plainText);
  }

  #guarded(shape: Shape, call: GuardedCall, plainText: boolean): Shaped {
    return {
      shape,
      guards: call.guardsOf(shape),
      caller: call.caller,
      plainText,
    };
  }

  #needsPlainText(error: unknown): boolean {
    return error instanceof DataError && this.dialect.needsPlainText?.(error.cause) === true;
  }
}
