import type { Socket } from 'node:net';
import type { Connection } from '../knex-runner';

/** The server's answer to a statement that returns no rows. */
export interface Header {
  readonly affectedRows: number;
  readonly insertId: number | string;
  readonly info?: string;
  readonly serverStatus: number;
}

/** The members of a mysql2 connection that we rely on. A subclass of Knex's client may bring one that lacks some. */
export interface MysqlConnection extends Connection {
  readonly config?: Readonly<Partial<Record<keyof typeof RAW_ROWS, unknown>>>;
  readonly stream?: Socket;
  /** The command that is running. It reads `options` when the first row arrives. */
  readonly _command?: {
    readonly sql?: string;
    readonly _queryOptions?: { readonly dateStrings?: unknown };
    options?: object;
    once?(event: 'fields', listener: (fields?: readonly { readonly columnType: number }[]) => void): unknown;
  } | null;
  query(sql: string, done: (error: Error | null, header: Header) => void): void;
  query(options: object, done: (error: Error | null, rows: unknown[]) => void): void;
}

export const isMysql2Connection = (connection: MysqlConnection): boolean => 'addCommand' in connection;

/** Whether the driver is older than 3.25, which made its escaping follow the SQL mode and its floats exact. */
export const isOldMysql2 = (connection: MysqlConnection): boolean =>
  !('_sqlMode' in connection) && isMysql2Connection(connection);

/** Replaces the app's settings with the driver's defaults, except that rows are arrays and dates and JSON stay text. */
const RAW_ROWS = {
  rowsAsArray: true,
  nestTables: false,
  typeCast: true,
  dateStrings: true,
  decimalNumbers: false,
  jsonStrings: true,
  supportBigNumbers: false,
  bigNumberStrings: false,
};

// Only another function overrides the app's typeCast function. It slows every cell, so it is used only then.
const RAW_ROWS_DESPITE_TYPE_CAST = { ...RAW_ROWS, typeCast: (_field: unknown, next: () => unknown) => next() };

/** The driver copies a query's options several times, so they leave out what the app has not changed. */
const RAW_ROWS_BESIDE_DEFAULTS = { rowsAsArray: true, dateStrings: true, jsonStrings: true };

export function rawRowOptions({ config }: MysqlConnection): object {
  if (config?.typeCast !== true) return typeof config?.typeCast === 'function' ? RAW_ROWS_DESPITE_TYPE_CAST : RAW_ROWS;
  const { nestTables, decimalNumbers, supportBigNumbers, bigNumberStrings } = config;
  return nestTables || decimalNumbers || supportBigNumbers || bigNumberStrings ? RAW_ROWS : RAW_ROWS_BESIDE_DEFAULTS;
}
