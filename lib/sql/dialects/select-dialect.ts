import type { ValueType } from '../../schema/value-type';
import type { Node } from '../../tree/nodes';
import type { Bindings } from '../bindings';

/** How a database runs a recursive query. */
export interface RecursionDialect {
  /** A column of the start or of the step, in a type that holds the values of both. */
  readonly widen: (sql: string, type: ValueType, part: 'start' | 'step') => string;
  /**
   * Present if the server cuts a long recursion short without an error. It gives a condition that fails the statement
   * if the server's limit is below this many steps.
   */
  readonly checkLimit?: (steps: number) => string;
}

/** The parts of a SELECT that differ between databases. */
export interface SelectDialect {
  /** Makes a subquery fail when it is used as a value and has several rows, where the database would take the first. */
  readonly singleValue?: (subquery: string, column: string) => string;
  /** A form of a group key that makes the same groups with less work, if there is one. */
  readonly groupKey?: (sql: string, key: Node, bindings: Bindings) => string | undefined;
  /** The value that all rows of a group share. */
  readonly anyValue: (sql: string, type: ValueType) => string;
  /** An ORDER BY term; `nulls` is `undefined` for a key that is never NULL. */
  readonly order: (key: string, descending: boolean, nulls: 'first' | 'last' | undefined) => string;
  /** A column in a form that can be sorted even if its type in the database has no order, as a point has none. */
  readonly sortable?: (sql: string, type: ValueType) => string;
  /** Whether `(a, b) > (?, ?)` seeks an index. */
  readonly seeksByRow: boolean;
  /** The LIMIT that an OFFSET needs before it. */
  readonly noLimit: string;
  /** Whether the select list of a statement that reads one table should leave that table's name out. */
  readonly prefersBareColumns: boolean;
  /** A select with a limit or set operations of its own, as one side of a set operation. */
  readonly compoundPart: (select: string) => string;
  /** Present if INTERSECT and EXCEPT give wrong answers without help. */
  readonly narrowing?: {
    /** A column of their first select. */
    readonly column: (sql: string) => string;
    /** One of them inside a subquery. `names` are the quoted names of its columns. */
    readonly inSubquery: (
      left: string,
      operator: 'intersect' | 'except',
      right: string,
      names: readonly string[],
    ) => string;
  };
  /**
   * Present if the server's optimiser gives wrong answers for some forms of SQL, which the renderers then avoid. Each
   * says which. The function gives a value in a form that the optimiser does not see through.
   */
  readonly shield?: (sql: string) => string;
  /** Whether the server stops a window function once a condition on its result can no longer hold. */
  readonly stopsWindowsEarly?: boolean;
  /** Whether a select with a HAVING needs a GROUP BY or an aggregate among its outputs. */
  readonly havingNeedsAggregate?: boolean;
  /** Whether the subquery of an IN may have a limit. Where it may not, a derived table may not be correlated either. */
  readonly limitsInSubqueries: boolean;
  /**
   * Present if some servers cannot refer to the outer row from a derived table: the select of such a table, marked so
   * that those servers refuse it with an error that the driver recognises.
   */
  readonly markCorrelated?: (select: string) => string;
  /** Present if the server limits recursion or aggregated text: the whole statement, with those limits lifted. */
  readonly liftLimits?: (statement: string) => string;
  readonly recursion: RecursionDialect;
  /** Whether a driver's error says that a derived table has two columns of one name. */
  readonly isDuplicateColumn?: (cause: unknown) => boolean;
}
