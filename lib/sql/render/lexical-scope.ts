import { type DataError, invalidArgument } from '../../errors/data-error';
import {
  type ColumnMeta,
  type EntityMeta,
  itemAt,
  sameSource,
  type Source,
  sourceName,
  storedColumnsOf,
} from '../../schema/metadata';
import { hasAggregate, mayBeNull } from '../../tree/analysis';
import { someNode } from '../../tree/build-nodes';
import { type Definition, isDerived } from '../../tree/derived-table';
import type { Node } from '../../tree/nodes';
import type { RawPlace } from '../../tree/raw-text';
import type { Ordering, Select } from '../../tree/select';
import type { GuardMap, StatementBuilder } from './statement-builder';

/** A source as it stands in a FROM clause. */
export interface Table {
  readonly source: Source;
  /** Quoted. */
  readonly alias: string;
  /** Behind a left join, so that any of its columns may be NULL. */
  readonly optional: boolean;
  /** The quoted name of a column, where that may differ from its name in the database. */
  readonly nameOf?: ((column: ColumnMeta) => string) | undefined;
}

/** The SQL for a stored column of a table in the statement. */
export const columnIn = (
  { alias, nameOf }: Pick<Table, 'alias' | 'nameOf'>,
  column: ColumnMeta,
  statement: StatementBuilder,
): string => `${alias}.${nameOf?.(column) ?? statement.name(column.name)}`;

/** A table in a FROM clause. */
export interface Opened {
  readonly from: string;
  readonly alias: string;
  /** What its rows must meet, to be put in its ON or WHERE. */
  readonly guard: string | undefined;
}

/**
 * SQL is recursive: an expression holds conditions and subqueries, which hold expressions. A renderer reaches those
 * that are built on top of it through the scope, so that no two files import each other.
 */
export interface Renderers {
  readonly expression: (node: Node, scope: LexicalScope) => string;
  readonly condition: (node: Node, scope: LexicalScope, negated?: boolean) => string;
  /** The terms of an ORDER BY. */
  readonly order: (orderings: readonly Ordering[], scope: LexicalScope) => string;
  /** The condition that a select has a row. */
  readonly exists: (select: Select, outer: LexicalScope) => string;
  /** A select in brackets, for use as one value. */
  readonly scalarSubquery: (select: Select, outer: LexicalScope) => string;
  /** The condition that the values of `nodes`, whose SQL is `values`, are among the rows of a select. `convert` changes each of its outputs first. */
  readonly inSubquery: (
    nodes: readonly Node[],
    values: readonly string[],
    select: Select,
    outer: LexicalScope,
    convert?: (node: Node) => Node,
  ) => string;
  readonly derivedTable: (entity: EntityMeta, definition: Definition, outer: LexicalScope) => Opened;
}

/** Where in a statement an expression stands, which decides what its fields mean. */
export interface LexicalScope {
  readonly statement: StatementBuilder;
  readonly render: Renderers;
  readonly guards: GuardMap;
  readonly tables: readonly Table[];
  readonly outer?: LexicalScope;
  /** The aliases of to-one paths that an enclosing EXISTS has followed already. */
  readonly followed?: ReadonlyMap<string, string>;
  /** Present where a to-one path may become a left join; collects those joins by path. */
  readonly joins?: Map<string, { readonly alias: string; readonly sql: string }>;
  /**
   * After grouping, DISTINCT or UNION: the SQL that replaces a node. It throws for one that is not grouped or selected.
   */
  readonly standIn?: (node: Node) => string | undefined;
  /** The scope before grouping, where the arguments of aggregates stand. */
  readonly ungrouped?: LexicalScope;
  /** After grouping: whether there are group keys. Without any, the one group may be empty. */
  readonly hasGroupKeys?: boolean;
  /** After grouping: the scope inside brackets of the app's own SQL, which may be an aggregate that we do not know. */
  readonly insideBrackets?: LexicalScope;
  /** Around the step of a recursion: the table of the rows that were found last, and its quoted name. */
  readonly previous?: { readonly entity: EntityMeta; readonly alias: string };
  /** Present where a window function may stand: the values that tell apart the rows which it works on. */
  readonly windowTieBreakers?: (() => readonly Node[]) | undefined;
  /** Overrides the usual test of whether a node can be NULL. */
  readonly mayBeNull?: (node: Node) => boolean;
  /** In the app's own Knex chain: the table for a source that nothing encloses. */
  readonly ownTable?: (source: Source) => Table;
}

export const within = (outer: LexicalScope, tables: readonly Table[]): LexicalScope => ({
  statement: outer.statement,
  render: outer.render,
  guards: outer.guards,
  tables,
  outer,
});

export interface Found {
  readonly table: Table;
  /** The scope whose FROM clause holds the table. */
  readonly owner: LexicalScope;
}

function enclosing(source: Source, scope: LexicalScope): Found[] {
  const found: Found[] = [];
  for (let owner: LexicalScope | undefined = scope; owner; owner = owner.outer) {
    const [table, second] = owner.tables.filter((each) => sameSource(each.source, source));
    if (second) {
      throw invalidArgument(
        `${scope.statement.settings.caller}: ${sourceName(source)} is joined twice. Tell them apart with alias().`,
      );
    }
    if (table) found.push({ table, owner });
  }
  return found;
}

/**
 * The nearest enclosing table of a source. An alias that no FROM clause declares means the next outer table of the same
 * entity.
 */
export function find(source: Source, scope: LexicalScope): Found {
  const [nearest] = enclosing(source, scope);
  if (nearest) return nearest;
  const unaliased = { entity: source.entity };
  const [hiding, hidden] = enclosing(unaliased, scope);
  if (hidden) return hidden;
  let owner = scope;
  while (owner.outer) owner = owner.outer;
  if (owner.ownTable) return { table: owner.ownTable(hiding ? unaliased : source), owner };
  throw outOfReach(source, scope);
}

function outOfReach(source: Source, scope: LexicalScope): DataError {
  const sources: Source[] = [];
  for (let each: LexicalScope | undefined = scope; each; each = each.outer)
    sources.push(...each.tables.map((table) => table.source));
  const name = sourceName(source);
  const problem = sources.some(({ entity }) => entity.model !== source.entity.model && !entity.revises)
    ? `${name} belongs to another model. Use the entities of one defineModel() call.`
    : isDerived(source.entity) && sources.some((each) => sourceName(each) === name)
      ? `a field belongs to another table called ${name} than the one being read. Each call of as() or recursive() makes a new table, so keep it in a variable.`
      : `${name} is not among the rows being read (${sources.map(sourceName).join(', ')}). Reach it through a relation, or join it.`;
  return invalidArgument(`${scope.statement.settings.caller}: ${problem}`);
}

export const isInsideQuery = ({ tables, ownTable }: LexicalScope): boolean =>
  tables.length > 0 || ownTable !== undefined;

/** Whether the node reads a row of an enclosing query, and may read none of the scope's own select. */
export function readsOuterRowsOnly(root: Node, scope: LexicalScope): boolean {
  if (!scope.outer || !isInsideQuery(scope.outer)) return false;
  const isOpaque = ({ kind }: Node): boolean => kind === 'subquery' || kind === 'related';
  const isOwn = (node: Node): boolean => 'source' in node && find(node.source, scope).owner.tables === scope.tables;
  return someNode(root, (node) => 'source' in node || isOpaque(node)) && !someNode(root, isOwn, isOpaque);
}

/** A condition that is always true, and counts as reading the rows of a table. */
export function renderRowTest(table: Table, { statement }: LexicalScope): string {
  return `((${columnIn(table, itemAt(storedColumnsOf(table.source.entity), 0), statement)} is null) is not null)`;
}

/** The scope of an argument of the app's own SQL. Inside an aggregate, a field means each row of the group. */
export function scopeOfArgument(arg: Node, { inside }: RawPlace, scope: LexicalScope): LexicalScope {
  if (inside === 'nothing' || !scope.insideBrackets) return scope;
  return (inside === 'aggregate' && !hasAggregate(arg) && scope.ungrouped) || scope.insideBrackets;
}

export const isNullable = (node: Node, scope: LexicalScope): boolean =>
  scope.mayBeNull?.(node) ??
  mayBeNull(node, { isOptional: (source) => find(source, scope).table.optional, hasGroupKeys: scope.hasGroupKeys });
