import type { Knex } from 'knex';
import { checkOptions } from '../errors/argument-checks';
import { invalidArgument } from '../errors/data-error';
import { describeValue } from '../errors/wording';
import { ordersOf, type SortInput } from '../paging/sort';
import { sameSource, type Source, sourceName } from '../schema/metadata';
import { isStorableText } from '../schema/value-checks';
import { orderingsOf } from '../specification/sort-order';
import { conditionOf, type Specification } from '../specification/specification';
import { DEFAULT_LIMITS, type Limits, resolveLimits } from '../tree/limits';
import type { Node } from '../tree/nodes';
import { Shape } from '../tree/shape';
import { dialectOf } from './dialects/dialect-of';
import type { LexicalScope, Table } from './render/lexical-scope';
import { renderOrder, sortKeysOf } from './render/order';
import { outermost } from './render/outermost';
import { renderWhere } from './render/rows';
import { StatementBuilder, UNGUARDED } from './render/statement-builder';

/** How a specification or a sort finds its table in a Knex chain of the app's. */
export interface ChainOptions {
  /** The name that the chain gives the entity's table. Without it, fields go by their table's own name. */
  readonly alias?: string;
  /** Changes the default limits on the size of the specification or the sort. */
  readonly limits?: Partial<Limits>;
}

export function checkBuilder(builder: unknown, caller: string): asserts builder is Knex.QueryBuilder {
  const { whereRaw, clone } = (builder ?? {}) as Partial<Knex.QueryBuilder>;
  if (typeof builder !== 'object' || !whereRaw || !clone) {
    throw invalidArgument(
      `${caller} expects a Knex query builder, such as knex('orders'), got ${describeValue(builder)}.`,
    );
  }
}

/**
 * The lexical scope for rendering nodes in the app's chain. Its tables are known only from the fields in those nodes.
 */
function scopeInChain(
  builder: Knex.QueryBuilder,
  nodes: readonly Node[],
  options: unknown,
  caller: string,
): LexicalScope {
  const { alias, limits } = checkOptions(options, ['alias', 'limits'], caller);
  if (alias !== undefined && (!isStorableText(alias) || alias === ''))
    throw invalidArgument(`${caller}: alias must be a name.`);
  const shape = new Shape(resolveLimits(limits, DEFAULT_LIMITS, caller));
  shape.nodes(nodes);
  const { client } = builder;
  const statement = new StatementBuilder({
    client,
    dialect: dialectOf(client, caller),
    caller,
    shape,
    guards: UNGUARDED,
    embedded: true,
  });
  // A subquery must not hide a table of the chain.
  for (const { table } of shape.entities) statement.reserve(table);
  if (alias) statement.reserve(alias);

  let first: Source | undefined;
  function ownTable(source: Source): Table {
    first ??= source;
    if (first.entity.model !== source.entity.model) {
      throw invalidArgument(`${caller}: ${sourceName(source)} and ${sourceName(first)} belong to different models.`);
    }
    if (alias && !sameSource(first, source)) {
      throw invalidArgument(
        `${caller}: the alias could mean ${sourceName(first)} or ${sourceName(source)}. Apply each on its own.`,
      );
    }
    // The app wrote the alias, so it passes through the app's own mapping of names.
    const name = (alias as string | undefined) ?? source.alias;
    const quoted = name
      ? statement.verbatim(client.wrapIdentifier(name, builder.queryContext()) as string)
      : statement.name(source.entity.table);
    // The chain may reach the table by a left join.
    return { source, alias: quoted, optional: hasJoins(builder) };
  }
  return { ...outermost(statement), ownTable };
}

const hasJoins = (builder: Knex.QueryBuilder): boolean =>
  (builder as { _statements?: { grouping: string }[] })._statements?.some(({ grouping }) => grouping === 'join') ??
  true;

/**
 * Adds a specification to a Knex chain as one bracketed condition, as `where` would. An absent one adds nothing. Scopes
 * and soft delete do not apply.
 *
 * @example
 * ```ts
 * await knex('customers as c').select('c.id').modify(applySpecification, Customer.country.eq('NZ'), { alias: 'c' });
 * ```
 */
export function applySpecification<Builder extends Knex.QueryBuilder>(
  builder: Builder,
  specification: Specification | undefined,
  options?: ChainOptions,
): Builder {
  const caller = 'applySpecification()';
  checkBuilder(builder, caller);
  const node = conditionOf(specification, caller);
  const scope = scopeInChain(builder, node ? [node] : [], options, caller);
  const sql = renderWhere(node, scope);
  // Knex refuses an array among the bindings of a MySQL where clause, but not in a raw inside it.
  if (sql) void builder.whereRaw('(?)', [scope.statement.toRaw(sql)]);
  return builder;
}

/**
 * Sorts a Knex chain, with NULLs in the same place on every database. It adds no tie-breaker.
 *
 * @example
 * ```ts
 * await applySort(knex('orders'), [Order.shippedAt.desc().nullsLast(), Order.id.asc()]).limit(5);
 * ```
 */
export function applySort<Builder extends Knex.QueryBuilder>(
  builder: Builder,
  sort: SortInput | undefined,
  options?: ChainOptions,
): Builder {
  const caller = 'applySort()';
  checkBuilder(builder, caller);
  const orderings = orderingsOf(ordersOf(sort, caller));
  const rows = scopeInChain(
    builder,
    orderings.map(({ node }) => node),
    options,
    caller,
  );
  // The chain may be grouped, and then sorts by aggregates.
  const scope = { ...rows, ungrouped: rows };
  // Knex's own nulls option drops the column from the ORDER BY on SQLite and MySQL.
  if (orderings.length > 0)
    void builder.orderByRaw('?', [scope.statement.toRaw(renderOrder(sortKeysOf(orderings, scope), scope))]);
  return builder;
}
