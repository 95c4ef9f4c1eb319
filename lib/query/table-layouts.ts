// A query is often built anew for each call, with the same columns and other values. So the columns of its
// derived tables are made once, and shared.
import { createHash } from 'node:crypto';
import isEqual from 'lodash/isEqual';
import { addColumn, draftEntity } from '../schema/entity-draft';
import { type ColumnMeta, type EntityMeta, itemAt } from '../schema/metadata';
import type { ValueType } from '../schema/value-type';
import { ColumnNames } from '../tree/column-names';
import type { TableLayout } from '../tree/derived-table';
import type { PathStep } from '../tree/select';

/** One output of a select, as a column. */
export interface ColumnOutline {
  readonly label: string;
  /** The name that the column gets in SQL, if that is free. */
  readonly wantedName: string;
  readonly type: ValueType;
  readonly nullable: boolean;
  readonly path: readonly PathStep[] | undefined;
}

/** All that a layout depends on. */
export interface TableOutline {
  readonly name: string;
  readonly bare: boolean;
  readonly columns: readonly ColumnOutline[];
}

interface SharedLayout {
  readonly outline: TableOutline;
  readonly layout: TableLayout;
}

/** The layouts that are kept for each model. When there are more, the oldest makes room. */
const MOST_LAYOUTS = 200;

const layoutsByModel = new WeakMap<EntityMeta['model'], SharedLayout[]>();

const isSameColumn = (a: ColumnOutline, b: ColumnOutline): boolean =>
  a.label === b.label &&
  a.wantedName === b.wantedName &&
  a.nullable === b.nullable &&
  (a.type === b.type || isEqual(a.type, b.type)) &&
  (a.path === b.path || isEqual(a.path, b.path));

const isSameOutline = (a: TableOutline, b: TableOutline): boolean =>
  a.name === b.name &&
  a.bare === b.bare &&
  a.columns.length === b.columns.length &&
  a.columns.every((column, index) => isSameColumn(column, itemAt(b.columns, index)));

function createLayout(model: EntityMeta['model'], outline: TableOutline): TableLayout {
  const { name, bare } = outline;
  const names = new ColumnNames();
  const named = outline.columns.map((column) => ({ ...column, name: names.take(column.wantedName) }));
  // The id follows from the columns, so that a layout which is made again still finds its plans in the cache.
  const facts = named.map(({ label, name, nullable, type }) => [label, name, nullable, type.signature, type.values]);
  const digest = createHash('sha256').update(JSON.stringify([name, facts]));
  const id = `(${digest.digest('base64url').slice(0, 22)})`;
  const paths = new Map<ColumnMeta, readonly PathStep[]>();
  const entity = draftEntity({ name, model, schema: undefined, table: name, readOnly: true });
  const layout = { ...entity, id, paths, bare, definition: undefined };
  for (const [index, { label, name, type, nullable, path }] of named.entries()) {
    const facts = { id: String(index), property: label, name, type, nullable };
    const column = addColumn(layout, facts);
    if (path) paths.set(column, path);
  }
  return layout;
}

export function layoutFor(model: EntityMeta['model'], outline: TableOutline): TableLayout {
  let layouts = layoutsByModel.get(model);
  if (!layouts) layoutsByModel.set(model, (layouts = []));
  const known = layouts.find((each) => isSameOutline(each.outline, outline));
  if (known) return known.layout;
  const layout = createLayout(model, outline);
  if (layouts.push({ outline, layout }) > MOST_LAYOUTS) layouts.shift();
  return layout;
}
