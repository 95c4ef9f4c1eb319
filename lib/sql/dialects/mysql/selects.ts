import type { Node } from '../../../tree/nodes';
import { clockLength, type StartOptions } from '../../../tree/operators/calendar';
import type { RecursionDialect, SelectDialect } from '../select-dialect';
import { periodKey } from './functions/time';
import { utcFormOf } from './local-time';
import { withSettings } from './statement-settings';
import { errorNumber } from './values';

export const NO_LIMIT = '18446744073709551615';
const DUPLICATE_COLUMN = 1060;

const MOST_STEPS = 4_294_967_295;
const LONGEST_AGGREGATE = 1_073_741_824;

const recursion: RecursionDialect = {
  // The start alone decides a column's type, and longer values of later steps would be cut to fit it.
  widen(sql, { kind, scale }, part) {
    if (part === 'step') return sql;
    // A conditional expression has the type of its widest branch, and keeps the collation of the column.
    if (kind === 'text' || kind === 'enum' || kind === 'binary') return `if(true, ${sql}, space(70000))`;
    if (kind === 'integer' || kind === 'bigint') return `if(true, ${sql}, 9223372036854775807)`;
    if (kind === 'decimal') return `cast(${sql} as decimal(65, ${Math.min(scale ?? 30, 30)}))`;
    if (kind === 'timestamp') return `cast(${sql} as datetime(6))`;
    return kind === 'float' ? `(${sql} + 0e0)` : sql;
  },
  // Only MariaDB needs this. MySQL fails by itself.
  checkLimit: (steps) =>
    `true /*M! and (select 1 union all select 1 from dual where @@max_recursive_iterations < ${steps}) */`,
};

/** By default a recursion ends after 1,000 steps, and aggregated text is cut short. */
function liftLimits(statement: string): string {
  const text = `group_concat_max_len = ${LONGEST_AGGREGATE}`;
  return withSettings(
    statement,
    [`max_recursive_iterations = ${MOST_STEPS}`, text],
    [`cte_max_recursion_depth = ${MOST_STEPS}`, text],
  );
}

/** Whether a node is the start of a day or of a longer period. */
const isStartOfDays = (node: Node): boolean =>
  node.kind === 'operation' && node.operator === 'startOf' && !clockLength((node.options as StartOptions).unit);

export const mysqlSelects: SelectDialect = {
  // Shorter periods stay on the clock, which may show the same hour for two of them.
  groupKey: (sql, key, bindings) => (isStartOfDays(key) ? periodKey(utcFormOf(sql, bindings) ?? sql) : undefined),
  // min() of a BIT column comes back as the bytes of its digits.
  anyValue: (sql, { kind }) => (kind === 'boolean' ? `min(${sql} + 0)` : `min(${sql})`),
  order(key, descending, nulls) {
    const term = `${key} ${descending ? 'desc' : 'asc'}`;
    if (!nulls || nulls === (descending ? 'last' : 'first')) return term;
    return `${key} is null ${nulls === 'first' ? 'desc' : 'asc'}, ${term}`;
  },
  seeksByRow: false,
  noLimit: NO_LIMIT,
  // The server parses each statement anew, so shorter text is quicker.
  prefersBareColumns: true,
  compoundPart: (select) => `(${select})`,
  narrowing: {
    // Where the first select's column is NOT NULL, MySQL 8.4 takes a NULL of the second for the value before it.
    column: (sql) => `if(true, ${sql}, null)`,
    // MySQL 8.4 keeps the rows of one outer row for the next, so it groups both sides instead. MariaDB cannot refer to
    // the outer row from a derived table, and its own operator is right. Each server skips the other's comments.
    inSubquery(left, operator, right, names) {
      const columns = names.join(', ');
      const test = operator === 'except' ? 'max(_side) = 1' : 'min(_side) < max(_side)';
      return (
        `/*!80000 select ${columns} from (select *, 1 as _side from ( */ ${left} /*M! ${operator} */` +
        ` /*!80000 ) as l union all select *, 2 from ( */ ${right}` +
        ` /*!80000 ) as r) as sides group by ${columns} having ${test} */`
      );
    },
  },
  liftLimits,
  recursion,
  // Most uses work round MariaDB's optimiser. MySQL needs those for constant keys and for a HAVING without aggregates.
  shield: (sql) => `coalesce(${sql})`,
  limitsInSubqueries: false,
  // MySQL can run it and skips the comment. Which of the two answers is not known until a statement is sent.
  markCorrelated: (select) => `/*M! from correlated_derived_table */ ${select}`,
  isDuplicateColumn: (cause) => errorNumber(cause) === DUPLICATE_COLUMN,
};
