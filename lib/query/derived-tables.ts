import isEqual from 'lodash/isEqual';
import { invalidArgument } from '../errors/data-error';
import { describeValue } from '../errors/wording';
import { type TableObject, tableObject } from '../model/table-fields';
import { itemAt } from '../schema/metadata';
import { isStorableText } from '../schema/value-checks';
import { type ValueType, valueType } from '../schema/value-type';
import { mayBeNull } from '../tree/analysis';
import { subqueryNode } from '../tree/build-nodes';
import { wantedName } from '../tree/column-names';
import type { Definition } from '../tree/derived-table';
import { outputType, type Select } from '../tree/select';
import { layoutFor } from './table-layouts';

export function checkTableName(name: unknown, caller: string): string {
  if (isStorableText(name) && name !== '') return name;
  throw invalidArgument(`${caller} expects a name for the table, got ${describeValue(name)}.`);
}

/** The type of an output as a column. Its value has been computed, so SQLite holds a timestamp as a number. */
function columnType(select: Select, index: number): ValueType {
  const type = outputType(select, index);
  // Beside text, or beside an enum with other values, an enum may hold any text.
  if (
    type.kind === 'enum' &&
    select.unions?.some((part) => !isEqual(columnType(part.select, index).values, type.values))
  ) {
    return valueType({ kind: 'text', mapping: type.mapping });
  }
  return type.kind === 'timestamp' ? valueType({ ...type, storedAs: 'epoch' }) : type;
}

const isNullable = (select: Select, index: number): boolean =>
  mayBeNull(itemAt(select.outputs, index).node, {
    isOptional: (source) =>
      select.joins?.some((join) => join.optional && join.source.entity === source.entity) ?? false,
    hasGroupKeys: Boolean(select.groupBy?.length),
  }) ||
  (select.unions?.some((part) => isNullable(part.select, index)) ?? false);

/** A table with a column for each output of a select. `definition` says where its rows come from. */
export function derivedTable(name: string, select: Select, definition: Definition, isAllNullable = false): TableObject {
  const layout = layoutFor(select.source.entity.model, {
    name,
    bare: select.bare === true,
    columns: select.outputs.map(({ label, node, path }, index) => ({
      label,
      wantedName: wantedName(node, label),
      type: columnType(select, index),
      nullable: isAllNullable || isNullable(select, index),
      path,
    })),
  });
  return tableObject({ entity: { ...layout, definition } });
}

/** The rows of a select as a table. */
export const tableOf = (name: string, select: Select): TableObject =>
  derivedTable(name, select, { kind: 'query', rows: subqueryNode('values', select) });
