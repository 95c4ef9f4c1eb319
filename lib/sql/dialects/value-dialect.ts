import type { ColumnMeta } from '../../schema/metadata';
import type { ValueType } from '../../schema/value-type';
import type { Node, ValueNode } from '../../tree/nodes';
import type { Bindings, Encoder } from '../bindings';

/** How a timestamp without a zone is read: in the process's zone, or so many minutes east of UTC. */
export type Zone = 'local' | number;

/** How a database quotes names, and how it takes, compares and gives back values. */
export interface ValueDialect {
  readonly zone: () => Zone;
  readonly quote: (name: string) => string;
  /** Keeps the question marks in `text` from being taken for placeholders; `embedded` when Knex reads it too. */
  readonly verbatim: (text: string, bindings: Bindings, embedded: boolean) => string;
  /** What a stored column compares, sorts and computes as. */
  readonly column: (stored: string, type: ValueType) => string;
  /** Whether the column is sorted as it is stored, though `column` converts it. */
  readonly sortsStored?: (type: ValueType) => boolean;
  /**
   * SQL for a value as the decoder reads it, in the form that `encoder` binds. It is `undefined` where reading loses
   * nothing. A stored 2 is read as `true`, for example, and a timestamp loses its microseconds.
   */
  readonly asRead: (stored: string, type: ValueType) => string | undefined;
  /** The condition that a JSON column holds JSON's own `null`, which is read as NULL is. */
  readonly isJsonNull: (stored: string) => string;
  /** What a key column is sorted by, where `column` would make equal values of different keys. */
  readonly sortKeyOfKey?: (stored: string, type: ValueType) => string | undefined;
  /** A timestamp column with the digits that `column` cuts off, which matching it to another column needs. */
  readonly fineColumn?: (stored: string, type: ValueType) => string | undefined;
  /** Present where a sort reads only the start of a long value. It makes a select sort by that many bytes of each key. */
  readonly sortingBy?: (sql: string, bytes: number, keys: number) => string;
  /** Present where timestamps have two types. It gives the SQL of the alternatives of one expression in a common type. */
  readonly inOneTimestampType?: (
    args: readonly string[],
    nodes: readonly Node[],
    bindings: Bindings,
  ) => readonly string[];
  /** Present where timestamps have two types. It gives the SQL of a timestamp in a form that compares with `other`. */
  readonly besideTimestamp?: (sql: string, node: Node, other: string, bindings: Bindings) => string;
  /** The encoder for a value that is compared or computed with. It refuses what the database cannot hold. */
  readonly encoder: (type: ValueType) => Encoder | undefined;
  /** The encoder for a value that is written to a column. */
  readonly storer: (type: ValueType) => Encoder | undefined;
  /** A binding from the app's own Knex code, as Knex would hand it to the driver. */
  readonly foreignBinding?: (value: unknown) => unknown;
  /** A placeholder with the cast it needs; `alone` when nothing beside it gives it a type. */
  readonly cast: (placeholder: string, node: ValueNode, alone: boolean) => string;
  /** Where a timestamp is a time on the local clock, which shows one hour twice each autumn. */
  readonly inUtc?: {
    /** The SQL of a computed timestamp before it was converted to that clock; `undefined` for any other SQL. */
    readonly of: (sql: string, bindings: Bindings) => string | undefined;
    /** Such a time in a form that the decoders read as UTC. */
    readonly output: (utc: string) => string;
  };
  /** An expression in a form that reaches JavaScript unharmed. */
  readonly output: (sql: string, type: ValueType) => string;
  /** The bytes of a binary cell, where the driver hands them over spelt out as text. */
  readonly bytesOf?: (text: string) => Buffer;
  /** A sort key in a form that `exact` binds back to the very same value. */
  readonly position: (sql: string, type: ValueType) => string;
  /** The placeholder for a value that `position` gave. */
  readonly exact: (node: ValueNode, bindings: Bindings) => string;
  /** A float in a form whose half is rounded away from zero when a whole-number column stores it. */
  readonly roundable: (sql: string) => string;
  /** A computed value as `column` stores it. */
  readonly assigned: (sql: string, column: ColumnMeta, table: string, bindings: Bindings) => string;
  /** A timestamp that `column` has converted, without the digits that a Date cannot hold. */
  readonly wholeMilliseconds: (timestamp: string) => string;
  /** Text that compares by code point, whatever its collation and character set. */
  readonly plainText: (text: string) => string;
  readonly hasArrays: boolean;
  /** Whether a statement failed because it compared a spatial column with `<` or `>`. */
  readonly cannotCompare?: (cause: unknown) => boolean;
  /** Whether the statement that failed with this error can succeed if it compares text by code point. */
  readonly needsPlainText?: (cause: unknown) => boolean;
}
