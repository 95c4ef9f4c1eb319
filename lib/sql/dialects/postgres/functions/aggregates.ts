import type { AGGREGATES } from '../../../../tree/operators/aggregates';
import type { FamilySql, FunctionRenderer } from '../../function-dialect';
import { aggregate, QUOTIENT_SCALE } from '../../standard';

/** PostgreSQL has no `min` or `max` for uuid, but has them for arrays, which also keep the column's own type. */
const extreme = (name: 'min' | 'max'): FunctionRenderer =>
  aggregate((sql, withClauses, { type }) =>
    type.kind === 'uuid'
      ? `(${withClauses(`${name}(nullif(array[${sql}], '{null}'))`)})[1]`
      : withClauses(`${name}(${sql})`),
  );

export const aggregateFunctions: FamilySql<typeof AGGREGATES> = {
  avg: aggregate((sql, withClauses, { type }) =>
    type.kind === 'float'
      ? withClauses(`avg(${sql}::float8)`)
      : `round(${withClauses(`avg(${sql}::numeric(1000, 20))`)}, ${QUOTIENT_SCALE})`,
  ),
  min: extreme('min'),
  max: extreme('max'),
  collect([value = ''], { options: { distinct }, orderBy: order, over }, _bindings, { withClauses, orderBy }) {
    // Over groups the value may be an aggregate, which a FILTER clause cannot hold.
    if (over) return `coalesce(array_remove(${withClauses(`array_agg(${value})`)}, null), '{}')`;
    const list = (items: string): string => withClauses(`array_agg(${items})`, `${value} is not null`);
    if (!distinct) return `coalesce(${list(value + orderBy)}, '{}')`;
    // DISTINCT sorts only by its own argument, and two expressions with placeholders do not count as the same.
    const direction = order?.[0]?.descending ? 'desc' : 'asc';
    return value.includes('\0')
      ? `array(select distinct unnest(${list(value)}) order by 1 ${direction})`
      : `coalesce(${list(`distinct ${value} order by ${value} ${direction}`)}, '{}')`;
  },
};
