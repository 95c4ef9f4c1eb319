import type { ColumnMeta, EntityMeta } from '../schema/metadata';
import type { SubqueryNode } from './nodes';
import type { PathStep } from './select';

/** The rows of a query, read as a table. */
export interface QueryDefinition {
  readonly kind: 'query';
  readonly rows: SubqueryNode;
}

/** The rows of `start`, and those that `step` leads to from them, again and again. */
export interface RecursiveDefinition {
  readonly kind: 'recursive';
  readonly start: SubqueryNode;
  readonly step: SubqueryNode;
  /** The table under which `step` reads the rows that were found last. */
  readonly previous: EntityMeta;
  /** Keeps repeated rows. */
  readonly all: boolean;
  /** The most steps that are taken. */
  readonly maxDepth: number | undefined;
}

/** Where the rows of a derived table come from. `previous` marks the table that a recursive step reads. */
export type Definition = QueryDefinition | RecursiveDefinition | { readonly kind: 'previous' };

/**
 * The name and the columns of a derived table, which tables with other rows may share. Its columns lead back to the
 * layout alone, and the `source` of a field to its table.
 */
export interface TableLayout extends EntityMeta {
  /** The keys that lead to each column that is nested in a result of its query. */
  readonly paths: ReadonlyMap<ColumnMeta, readonly PathStep[]>;
  /** Each result of its query is the one value under the label `value`. */
  readonly bare: boolean;
  readonly definition: Definition | undefined;
}

/**
 * A query that stands where an entity could, so its fields are ordinary field nodes. It has no table and no policies:
 * those of the tables that it reads hold inside it. Two with the same name and columns have the same `id`, so that they
 * can share plans, and only their identity tells them apart.
 */
export interface DerivedTable extends TableLayout {
  readonly definition: Definition;
}

/** Whether an entity is a derived table, or the layout of one. */
export const isDerived = (entity: EntityMeta): entity is TableLayout => 'definition' in entity;

/** Where the rows of a select's source come from, if it is a derived table. */
export const definitionOf = (entity: EntityMeta): Definition | undefined =>
  isDerived(entity) ? entity.definition : undefined;

/** The queries that define an entity; none for a table of the database. */
export function queriesDefining(entity: EntityMeta): SubqueryNode[] {
  const definition = definitionOf(entity);
  switch (definition?.kind) {
    case 'query':
      return [definition.rows];
    case 'recursive':
      return [definition.start, definition.step];
    case 'previous':
    case undefined:
      return [];
  }
}
