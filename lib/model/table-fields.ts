// The object that users join and filter with, for a derived table. Its fields are nested as the query's results are.
import { withMethods } from './members';
import { type ColumnMeta, itemAt, SOURCE, type Source } from '../schema/metadata';
import { ExpressionValue } from '../specification/expression';
import { SpecificationValue } from '../specification/specification';
import { junctionNode, ownField, predicateNode } from '../tree/build-nodes';
import type { TableLayout } from '../tree/derived-table';

interface TableSource extends Source {
  readonly entity: TableLayout;
}

export interface TableObject {
  readonly [SOURCE]: TableSource;
}

/** An object that is nested in the rows of a derived table. */
export interface NestedObject {
  readonly source: Source;
  readonly columns: readonly ColumnMeta[];
  /** The number of keys that lead to it. */
  readonly depth: number;
}

/** Holds a `NestedObject`, beside its fields. A copy of those fields lacks it, and is an ordinary selection. */
export const NESTED = Symbol('nested');

function define(holder: object, key: string, value: unknown): void {
  // An assignment is quicker, but would meet an inherited setter or a frozen prototype.
  if (key in holder) Object.defineProperty(holder, key, { enumerable: true, value });
  else (holder as Record<string, unknown>)[key] = value;
}

function nestedObject(entity: TableLayout, nested: NestedObject): object {
  const { source, columns } = nested;
  const isNull = (): SpecificationValue => {
    const tests = columns.map((column) => predicateNode('isNull', ownField(source, column)));
    return new SpecificationValue(junctionNode('and', tests));
  };
  return withFields(
    withMethods(Object.defineProperty({}, NESTED, { value: nested }), { isNull, isNotNull: () => isNull().not() }),
    entity,
    nested,
  );
}

function withFields(holder: object, entity: TableLayout, { source, columns, depth }: NestedObject): object {
  for (const column of columns) {
    const path = entity.paths.get(column);
    if (!path || path.length === depth + 1) {
      define(holder, path?.[depth]?.key ?? column.property, new ExpressionValue(ownField(source, column)));
      continue;
    }
    const { key } = itemAt(path, depth);
    if (Object.prototype.propertyIsEnumerable.call(holder, key)) continue;
    const inside = columns.filter((each) => entity.paths.get(each)?.[depth]?.key === key);
    define(holder, key, nestedObject(entity, { source, columns: inside, depth: depth + 1 }));
  }
  return Object.freeze(holder);
}

export function tableObject(source: TableSource): TableObject {
  const { entity } = source;
  const columns = [...entity.columns.values()];
  return withFields({ [SOURCE]: source }, entity, { source, columns, depth: 0 }) as TableObject;
}
