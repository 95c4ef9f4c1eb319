import type { ColumnKind, ValueType } from '../../schema/value-type';

/** A canonical value with its type. A computed integer may be a string, which cannot overflow. */
export interface Datum {
  readonly type: ValueType;
  readonly value: unknown;
}

/** One use of an operator, as its definition sees it. */
export interface Call<Options = unknown> {
  readonly args: readonly { readonly kind: string; readonly type: ValueType }[];
  /** The type of the result. */
  readonly type: ValueType;
  readonly options: Options;
}

/** What an operator accepts as one of its arguments. */
export interface Parameter {
  /** The kinds of expression that it takes, or `'condition'` for a specification. */
  readonly kinds: readonly ColumnKind[] | 'condition';
  /** Names those kinds in errors, as in "applies to numbers". */
  readonly described: string;
  /** The type that a plain value gets here, given the type of the first argument. Without it, plain values are refused. */
  readonly plain?: (value: unknown, first: ValueType | undefined) => ValueType;
  /** It takes a plain value only, never an expression. */
  readonly onlyPlain?: boolean;
  /** Refuses a plain value that has the right type and is still wrong. It gets the canonical value. */
  readonly check?: (value: never, caller: string) => void;
  /** The argument is one of the possible results, so the database takes a value's type from the other ones. */
  readonly alternative?: boolean;
}

/**
 * When the result is NULL. A predicate is false instead.
 * - `'strict'`: exactly when an argument is NULL.
 * - `'partial'`: when an argument is NULL, and for some other values too, as in a division by zero.
 * - `'never'` and `'possible'`: whatever the arguments are.
 * - `'without values'`: an aggregate, when it reads no value that is not NULL.
 * - A function works it out from which arguments can be NULL.
 */
export type NullBehaviour =
  'strict' | 'partial' | 'never' | 'possible' | 'without values' | ((nullable: readonly boolean[]) => boolean);

/**
 * Gives the canonical result for one row, or null. A strict or partial operator never sees a NULL. Any other gets
 * arguments whose `value` is worked out when it is read. The arity says how many there really are.
 */
export type Meaning<Options = unknown> = (args: readonly [Datum, Datum, ...Datum[]], call: Call<Options>) => unknown;

/** Makes SQL that needs no brackets around it from the SQL of the arguments. */
export type StandardSql<Options = unknown> = (args: readonly string[], call: Call<Options>) => string;

/** One entry of the table of operators, also called its row. */
export interface OperatorDefinition<Options = undefined> {
  /** A predicate is true or false. A scalar reads one row, an aggregate a group of rows, and a window function needs `over`. */
  readonly role: 'predicate' | 'scalar' | 'aggregate' | 'window';
  readonly arity: readonly [least: number, most: number];
  /** The last parameter of a list stands for all further arguments. */
  readonly parameters: readonly Parameter[] | ((index: number, count: number) => Parameter);
  /**
   * Checks the settings that are written into the SQL and not bound, such as the period of `startOf`. They come from a
   * caller or from stored JSON, and are part of the statement's shape. The result must be plain JSON that this function
   * accepts again, or `undefined`.
   */
  readonly options?: (given: unknown, caller: string, args: readonly ValueType[]) => Options;
  /** The type of the result. The arity says how many arguments there really are. */
  readonly result: ValueType | ((args: readonly [ValueType, ValueType, ...ValueType[]], options: Options) => ValueType);
  readonly nulls: NullBehaviour;
  /** Computes the result in memory, for `test()`. It is `null` when only a database can answer. */
  readonly memory: Meaning<Options> | null;
  /** Why only a database can answer this particular call, if that is so. */
  readonly needsDatabase?: (call: Call<Options>) => string | undefined;
  /**
   * The SQL that a dialect uses unless it lists its own. `'dialect'` makes every dialect list its own. `'comparison'` and
   * `'logic'` are rendered by lib/sql/render/comparison.ts and condition.ts, which choose forms that an index can serve.
   */
  readonly sql: StandardSql<Options> | 'dialect' | 'comparison' | 'logic';
  /** What the SQL depends on in the plain value of the last argument, as text. It becomes part of the statement's shape. */
  readonly traits?: (value: never) => string;
  /** What a predicate is for every row, NULLs aside, given the plain value of its last argument; `undefined` if rows differ. */
  readonly plainly?: (value: never) => boolean | undefined;
  /** `toString()` writes this between the two arguments. By default it writes a function call. */
  readonly infix?: string;
  /** The name that messages and `toString()` show in place of the operator and its options. */
  readonly name?: (options: Options) => string;
  /** Its SQL is the app's own, so the library does not know which tables it reads. */
  readonly opaque?: boolean;
  /** `toJSON()` refuses the operator. */
  readonly notStored?: boolean;
}

/** The rows of related operators, by name. The names appear in stored JSON, so they never change. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- each row has options of its own type
export type OperatorFamily = Readonly<Record<string, OperatorDefinition<any>>>;

/** Within the 127 arguments that older versions of SQLite allow a function. */
export const MOST_ARGUMENTS = 100;

/** The SQL `name(a, b, ...)`. */
export const sqlCall =
  (name: string) =>
  (args: readonly string[]): string =>
    `${name}(${args.join(', ')})`;

/** A predicate that turns its second argument into a test once, however many rows it is asked about. */
export function preparedTest(prepare: (operand: Datum) => (value: unknown) => boolean): Meaning {
  const tests = new WeakMap<Call, (value: unknown) => boolean>();
  return ([subject, operand], call) => {
    let test = tests.get(call);
    if (!test) tests.set(call, (test = prepare(operand)));
    return test(subject.value);
  };
}
