import { itemAt } from '../../../../schema/metadata';
import type { ValueType } from '../../../../schema/value-type';
import type { AGGREGATES } from '../../../../tree/operators/aggregates';
import type { FamilySql } from '../../function-dialect';
import { aggregate } from '../../standard';
import { rounded } from '../values';

/** A value in a form that JSON holds without loss. */
function listItem(sql: string, { kind }: ValueType): string {
  if (kind === 'float') return `printf('%!.17g', ${sql})`;
  // JSON may keep only 15 digits of a number, which would hide that a decimal has too many.
  if (kind === 'decimal')
    return `iif(abs(${sql} + 0.0) between 1e15 and 1e308, json(printf('%!.17g', ${sql})), ${sql})`;
  return kind === 'bigint' || kind === 'json' ? `(${sql} || '')` : sql;
}

export const aggregateFunctions: FamilySql<typeof AGGREGATES> = {
  sum: aggregate((sql, withClauses, { type }) => rounded(withClauses(`sum(${sql})`), type)),
  avg: aggregate((sql, withClauses, { type }) => rounded(withClauses(`avg(${sql})`), type)),
  collect([value = ''], { args, options: { distinct } }, _bindings, { withClauses, orderBy }) {
    const items = `${distinct ? 'distinct ' : ''}${listItem(value, itemAt(args, 0).type)}${orderBy}`;
    return withClauses(`json_group_array(${items})`, `${value} is not null`);
  },
};
