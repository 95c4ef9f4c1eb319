import { DataError } from '../../../errors/data-error';
import { isMysqlDate, isStoredTime } from '../../../schema/calendar-text';
import { isNonFiniteDecimal, plainDecimal, roundDecimal } from '../../../schema/decimal-text';
import { cannotHold, isPortableInstant } from '../../../schema/value-checks';
import type { ColumnKind, ValueType } from '../../../schema/value-type';
import { type Encoder, SqlLiteral } from '../../bindings';
import { offsetAt, wallClock } from '../time-zones';
import type { ValueDialect, Zone } from '../value-dialect';
import { utcFormOf } from './local-time';
import { withSettings } from './statement-settings';

export interface MysqlClient {
  readonly config?: { readonly version?: string };
  readonly connectionSettings?: {
    readonly timezone?: string;
    readonly uri?: string;
    readonly decimalNumbers?: boolean;
  };
}

/** The kinds that mysql2 would round or parse. */
const READ_AS_TEXT: readonly ColumnKind[] = ['bigint', 'json'];
const WRONG_ARGUMENTS = 1210;
const LAST_DATETIME = '9999-12-31 23:59:59.999999';
/** Text that a column's character set cannot hold, or two collations that do not mix. */
const COLLATION_ERRORS: readonly unknown[] = [1267, 1270, 1271, 3854, 3988];

/** Quoted text, comments, and a question mark outside them. */
const TOKENS = /'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|`[^`]*`|\/\*.*?\*\/|(?:--\s|#)[^\n]*|\?+/gs;

// Each server skips the comment meant for the other. Plain utf8mb4_bin would ignore trailing spaces.
export const plainText = (text: string): string =>
  `(convert(${text} using utf8mb4) collate /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */)`;

export const errorNumber = (cause: unknown): unknown => (cause as { errno?: unknown } | undefined)?.errno;

/** Beside a number, a quoted one is compared as a float, so exact numbers are written bare. */
function bareNumber(value: unknown): SqlLiteral {
  const digits = plainDecimal(value);
  if (digits !== undefined) return new SqlLiteral(digits);
  throw new DataError('INVALID_CURSOR', 'The cursor holds something else where its sort has a number.');
}

/** MySQL stores no infinity, and mysql2 writes one as a bare name. */
function refuseInfinity(value: unknown): unknown {
  if (typeof value !== 'number' || Number.isFinite(value)) return value;
  throw new DataError('INVALID_CURSOR', 'The cursor holds a number that this database cannot store.');
}

/** Beside a BIT column MariaDB reads `x'01'` as text, and `0x01` as the number that the column holds. */
const bits = (bytes: Buffer): unknown =>
  bytes.length > 0 && bytes.length <= 8 ? new SqlLiteral(`0x${bytes.toString('hex')}`) : bytes;

/** Refuses the values of a type that only other databases hold. */
function checker(type: ValueType): (<T>(value: T) => T) | undefined {
  const checking =
    (holds: (value: never) => boolean, what: string) =>
    <T>(value: T): T => {
      if (holds(value as never)) return value;
      throw cannotHold('MySQL', what, type);
    };
  if (type.kind === 'float') return checking(Number.isFinite, 'NaN or infinite');
  if (type.kind === 'decimal') return checking((decimal) => !isNonFiniteDecimal(decimal), 'NaN or infinite');
  return type.kind === 'date' ? checking(isMysqlDate, 'a date outside the years 0 to 9999') : undefined;
}

const wholeMilliseconds = (sql: string): string => `(${sql} - interval (microsecond(${sql}) % 1000) microsecond)`;

function asRead(stored: string, { kind }: ValueType): string | undefined {
  if (kind === 'timestamp') return wholeMilliseconds(stored);
  if (kind === 'boolean') return `(${stored} <> 0)`;
  // A FLOAT column prints six digits, and holds more.
  return kind === 'float' ? `(concat(${stored}) + 0e0)` : undefined;
}

/** The sort buffer has to hold at least 15 rows of keys. */
const sortingBy = (sql: string, bytes: number, keys: number): string =>
  withSettings(sql, [`max_sort_length = ${bytes}`, `sort_buffer_size = ${2 ** 21 + 32 * bytes * keys}`]);

export const exactly = (sql: string): string => `cast(${sql} as decimal(60, 20))`;

export function mysqlValues(client: MysqlClient): ValueDialect {
  let known: { settings: unknown; zone: Zone } | undefined;

  /** The driver's `timezone` setting, which a connection provider gives only once it has been called. */
  function zone(): Zone {
    const settings = client.connectionSettings;
    if (!known || known.settings !== settings) {
      const setting =
        settings?.timezone ?? new URLSearchParams(settings?.uri?.split('?')[1]).get('timezone') ?? 'local';
      const [, sign, hours = 0, minutes = 0] = /^([ +-])(\d\d):(\d\d)$/.exec(setting) ?? [];
      known = {
        settings,
        zone: setting === 'local' ? setting : (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)),
      };
    }
    return known.zone;
  }

  /** East of UTC the end of the year 9999 is past the last DATETIME. A filter may use that one in its place. */
  const timestamp = (type: ValueType, isFilter: boolean) => (time: number) => {
    const clock = wallClock(time, offsetAt(time, zone()));
    // Until the settings are known, the driver applies them to a Date itself.
    if (clock[4] === '-' && clock[0] !== '-') return client.connectionSettings ? clock : new Date(time);
    if (isFilter && isPortableInstant(time)) return LAST_DATETIME;
    throw cannotHold('MySQL', 'a timestamp outside the years 0 to 9999', type);
  };

  function encoder(type: ValueType): Encoder | undefined {
    const { kind } = type;
    const check = checker(type);
    if (kind === 'timestamp') return timestamp(type, true);
    // MySQL compares a computed time with a string as text, where it differs by its trailing zeros.
    if (kind === 'time') return (time: string) => (isStoredTime(time) ? new SqlLiteral(`time '${time}'`) : time);
    if (kind === 'decimal') return (decimal: string) => bareNumber(check?.(decimal));
    return kind === 'bigint' ? bareNumber : kind === 'binary' ? bits : check;
  }

  function output(sql: string, { kind }: ValueType): string {
    // mysql2 would parse a geometry or a vector into an object.
    if (kind === 'binary') return `cast(${sql} as binary)`;
    // Older versions of it let no statement turn `decimalNumbers` off. The cast is slow, so it is not the rule.
    const settings = client.connectionSettings;
    const rounds = kind === 'decimal' && (!settings || Boolean(settings.decimalNumbers ?? settings.uri));
    return rounds || READ_AS_TEXT.includes(kind) ? `cast(${sql} as char)` : sql;
  }

  return {
    zone,
    quote: (name) => `\`${name.replaceAll('`', '``')}\``,
    verbatim: (text, bindings) =>
      text.replace(TOKENS, (token) => (token.includes('?') ? bindings.literal(token) : token)),

    column: (stored, { kind, opaque }) => (kind === 'enum' || opaque ? plainText(stored) : stored),
    asRead,
    sortingBy,
    isJsonNull: (stored) => `json_type(${stored}) = 'NULL'`,
    encoder,
    storer: (type) => {
      const { kind, scale } = type;
      const check = checker(type);
      if (kind === 'timestamp') return timestamp(type, false);
      return scale === undefined || !check ? check : (decimal: string) => roundDecimal(check(decimal), scale);
    },
    cast(placeholder, { type: { kind } }, alone) {
      if (!alone) return placeholder;
      if (kind === 'float') return `(${placeholder} + 0e0)`;
      if (kind === 'binary') return `cast(${placeholder} as binary)`;
      if (kind === 'date') return `cast(${placeholder} as date)`;
      return kind === 'timestamp' ? `cast(${placeholder} as datetime(6))` : placeholder;
    },
    inUtc: { of: utcFormOf, output: (utc) => `concat(${utc}, '+00')` },
    output,
    // A FLOAT column prints fewer digits than it compares by.
    position: (sql, type) =>
      type.kind === 'float' ? `${sql} + 0e0` : type.kind === 'boolean' ? `${sql} + 0` : output(sql, type),
    exact: (node, bindings) =>
      bindings.of(node, (cell: unknown) => {
        if (node.type.kind === 'bigint' || node.type.kind === 'decimal') return bareNumber(cell);
        return Buffer.isBuffer(cell) ? bits(cell) : refuseInfinity(cell);
      }),
    roundable: exactly,
    assigned: (sql) => sql,

    wholeMilliseconds,
    plainText,
    hasArrays: false,

    cannotCompare: (cause) => errorNumber(cause) === WRONG_ARGUMENTS,
    needsPlainText: (cause) => COLLATION_ERRORS.includes(errorNumber(cause)),
  };
}
