import type { Knex } from 'knex';
import { LRUCache } from 'lru-cache';
import type { StatementSummary } from '../drivers/statement';
import type { Template } from '../sql/bindings';
import type { Dialect } from '../sql/dialects/dialect';
import { dialectOf } from '../sql/dialects/dialect-of';
import { compileSelect, type Layout, type Variant } from '../sql/render/compile-select';
import { type Guards, StatementBuilder, type StatementSettings } from '../sql/render/statement-builder';
import { outputType, type Select } from '../tree/select';
import type { Shape } from '../tree/shape';
import { isLongList } from '../tree/value-traits';
import { type Decoders, decodersFor } from './decoders';
import { longKeyCells } from './exact-sort';
import { summarizeSelect } from './statement-summary';

interface Compiled extends Template, Decoders {
  readonly layout: Layout;
  /** Where a raw row holds sort keys that the database may sort inexactly. */
  readonly longKeys?: readonly number[];
  readonly summary?: StatementSummary | undefined;
}

/** All that can be worked out from a shape alone. It holds none of a call's values. */
export interface Plan extends Compiled {
  readonly reusable: boolean;
}

/** A read or a write, split into its shape and its values, with the guards of the tables that it touches. */
export interface Shaped {
  readonly shape: Shape;
  readonly guards: Guards;
  readonly caller: string;
  readonly plainText: boolean;
}

const DEFAULT_PLANS = 1000;
/**
 * The cache is also limited in characters, by this many for each plan, so that huge statements cannot fill the memory.
 */
const CHARACTERS_PER_PLAN = 4000;

const NO_LAYOUT: Layout = { outputs: [], keys: [], positions: [] };

/** Compiles each shape once, and keeps the plans that were used last. */
export class Planner {
  readonly #plans: LRUCache<string, Plan> | undefined;

  constructor(
    private readonly client: Knex.Client,
    readonly dialect: Dialect,
    size: number,
  ) {
    const sizeCalculation = ({ sql }: Plan, key: string): number => sql.length + key.length;
    this.#plans =
      size === 0 ? undefined : new LRUCache({ max: size, maxSize: size * CHARACTERS_PER_PLAN, sizeCalculation });
  }

  select(select: Select, shaped: Shaped, variant?: Variant): Plan {
    if (variant) shaped.shape.key += variant;
    return this.#known(shaped) ?? this.#compile(shaped, (statement) => this.#selecting(select, statement, variant));
  }

  /** The plan for a shape that is not a select's. `compile` runs only if the shape is new. */
  plan(shaped: Shaped, compile: (statement: StatementBuilder) => Omit<Compiled, 'layout'>): Plan {
    return this.#known(shaped) ?? this.#compile(shaped, (statement) => ({ ...compile(statement), layout: NO_LAYOUT }));
  }

  statement(shaped: Shaped, settings?: Partial<StatementSettings>): StatementBuilder {
    return new StatementBuilder({ ...shaped, client: this.client, dialect: this.dialect, ...settings });
  }

  #selecting(select: Select, statement: StatementBuilder, variant?: Variant): Compiled {
    const { layout, ...template } = compileSelect(select, statement, variant);
    const outputs = select.counted
      ? []
      : select.outputs.map((output, index) => ({
          ...output,
          node: { ...output.node, type: outputType(select, index) },
        }));
    const summary = summarizeSelect(select, statement.settings.guards);
    const longKeys = longKeyCells(select, layout, this.dialect);
    return { ...template, layout, longKeys, summary, ...decodersFor(outputs, layout.outputs, this.dialect) };
  }

  #known({ shape, plainText }: Shaped): Plan | undefined {
    const plan = plainText ? undefined : this.#plans?.get(shape.key);
    return plan?.isCurrent?.() === false ? undefined : plan;
  }

  #compile(shaped: Shaped, compile: (statement: StatementBuilder) => Compiled): Plan {
    const statement = this.statement(shaped);
    const compiled = compile(statement);
    const lasting = !statement.volatile && !shaped.plainText;
    // The best plan for a long list depends on its length, which a prepared statement does not see.
    const plan = {
      ...compiled,
      reusable: lasting && ![...shaped.shape.slots.keys()].some(isLongList),
    };
    if (lasting) this.#plans?.set(shaped.shape.key, plan);
    return plan;
  }
}

/** Factories come and go with transactions and requests, so those on one Knex share their plans. */
const shared = new WeakMap<object, Planner>();

export function plannerFor(client: Knex.Client, size: number | undefined, caller: string): Planner {
  const create = (): Planner => new Planner(client, dialectOf(client, caller), size ?? DEFAULT_PLANS);
  if (size !== undefined) return create();
  if (!shared.has(client.config)) shared.set(client.config, create());
  return shared.get(client.config) as Planner;
}
