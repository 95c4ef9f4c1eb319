import { isUtf8 } from 'node:buffer';
import { isDate } from '../errors/built-ins';
import { canonicalTime, isMysqlDate, isPortableDate, isPostgresDate, isStoredTime } from '../schema/calendar-text';
import {
  decimalOfFloat,
  FLOAT_DIGITS,
  isNonFiniteDecimal,
  plainDecimal,
  roundDecimal,
  trimDecimal,
} from '../schema/decimal-text';
import { parseJson } from '../schema/json-text';
import { canonicalInstant } from '../schema/skipped-times';
import type { ColumnKind, ValueType } from '../schema/value-type';
import type { Dialect } from '../sql/dialects/dialect';
import { QUOTIENT_SCALE } from '../sql/dialects/standard';
import type { Zone } from '../sql/dialects/value-dialect';
import { LIST_TOO_LONG } from '../tree/operators/aggregates';
import { readAnyTimestamp, readCommonTimestamp } from './timestamp-text';

/** Turns a raw cell that is not NULL into the app's value. It takes the forms of all four drivers, and no others. */
export type CellDecoder = (cell: unknown) => unknown;

/** Thrown for a cell that its column's kind cannot hold. The message does not repeat the value. */
export class Unreadable extends Error {}

function readText(cell: unknown): string {
  if (typeof cell === 'string') return cell;
  if (typeof cell === 'number' || typeof cell === 'bigint') return String(cell);
  if (Buffer.isBuffer(cell) && isUtf8(cell)) return cell.toString();
  throw new Unreadable(Buffer.isBuffer(cell) ? 'is not text. A column of bytes needs column.binary()' : 'is not text');
}

/** NaN for what is not a number. `Number` alone would read blank text as 0, and `0x10` as 16. */
function numberOf(cell: unknown): number {
  if (typeof cell === 'number') return cell;
  if (typeof cell !== 'string') return typeof cell === 'bigint' ? Number(cell) : NaN;
  const first = cell.charCodeAt(0);
  return (first > 48 && first <= 57) || /^[+-]?(?:[\d.]+(?:e[+-]?\d+)?|Infinity)$/i.test(cell) ? Number(cell) : NaN;
}

function readInteger(cell: unknown): number {
  const number = numberOf(cell);
  if (Number.isSafeInteger(number)) return number;
  throw new Unreadable('is not a safe whole number. A column with such values needs column.bigint() or another kind');
}

function readFloat(cell: unknown): number {
  const number = numberOf(cell);
  if (!Number.isNaN(number) || cell === 'NaN') return number + 0;
  throw new Unreadable('is not a number');
}

/** Removes the zeros with which a ZEROFILL column pads its numbers. */
const unpadded = (number: string): string =>
  number[0] === '0' && number[1] !== '.' ? number.replace(/^0+(?=\d)/, '') : number;

function readBigint(cell: unknown): string {
  const text = unpadded(readText(cell));
  if (/^-?\d+$/.test(text)) return text;
  throw new Unreadable('is not a whole number');
}

function decimalReader({ scale, trimmed }: ValueType): CellDecoder {
  const places = scale ?? 0;
  const unit = places > 0 && places <= FLOAT_DIGITS ? 10 ** places : NaN;
  // What the servers send for such a column, which needs no further work.
  const finished = new RegExp(
    `^-?(?:0|[1-9]\\d*)${scale === undefined ? '(?:\\.\\d+)?' : scale > 0 ? `\\.\\d{${scale}}` : ''}$`,
  );
  const isFinal = scale !== undefined || !trimmed;
  return (cell) => {
    if (typeof cell === 'string' && isFinal && finished.test(cell)) return cell;
    if (typeof cell === 'number') {
      const units = Math.round(cell * unit);
      // Most stored floats are a whole number of the last decimal place, which is quick to print.
      if (units / unit === cell && units >= 0 && units < 1e15) {
        const digits = String(units).padStart(places + 1, '0');
        return `${digits.slice(0, -places)}.${digits.slice(-places)}`;
      }
    }
    const text = typeof cell === 'number' ? decimalOfFloat(cell, scale) : readText(cell);
    if (text === undefined)
      throw new Unreadable(
        'has too many digits for a decimal on SQLite. A column with such values needs column.bigint()',
      );
    if (isNonFiniteDecimal(text)) return text;
    const plain = plainDecimal(text);
    if (plain === undefined) throw new Unreadable('is not a decimal number');
    if (scale !== undefined) return roundDecimal(plain, scale);
    return trimmed ? trimDecimal(roundDecimal(plain, QUOTIENT_SCALE)) : plain;
  };
}

/** Whether a number is what SQLite's julianday() gives. As milliseconds it would be a fraction of one, on 1 January 1970. */
const isJulianDay = (cell: unknown): boolean =>
  typeof cell === 'number' && cell < 5_373_485 && cell > 1_721_059 && !Number.isInteger(cell);

const timestampReader =
  (zone: () => Zone): CellDecoder =>
  (cell) => {
    if (isJulianDay(cell)) throw new Unreadable('is a Julian day number, and not a timestamp. It needs column.float()');
    const date =
      typeof cell === 'string'
        ? (readCommonTimestamp(cell, zone) ?? readAnyTimestamp(cell, zone))
        : new Date(Math.floor(isDate(cell) ? cell.getTime() : numberOf(cell)));
    if (Number.isNaN(date.getTime())) throw new Unreadable('is not a timestamp');
    return date;
  };

/** SQLite keeps whatever was bound: a date, a whole timestamp, or a Date's milliseconds. */
function readDate(cell: unknown): string {
  const text = typeof cell === 'string' ? cell : (new Date(Math.floor(numberOf(cell))).toJSON() ?? '');
  const date = text.length > 10 && /^\d{4}-\d\d-\d\d[ T]\d/.test(text) ? text.slice(0, 10) : text;
  if (isPortableDate(date) || isPostgresDate(date) || isMysqlDate(date)) return date;
  throw new Unreadable("is not a calendar date as 'YYYY-MM-DD'");
}

function readTime(cell: unknown): string {
  if (typeof cell === 'string' && isStoredTime(cell)) return canonicalTime(cell);
  throw new Unreadable("is not a time as 'HH:MM:SS'");
}

/** Any number but 0 is true, as it is in a condition. */
function readBoolean(cell: unknown): boolean {
  if (typeof cell === 'number') return cell !== 0;
  if (cell === 't' || cell === 'true' || cell === true) return true;
  if (cell === 'f' || cell === 'false' || cell === false) return false;
  if (Buffer.isBuffer(cell)) return cell.some(Boolean);
  const number = numberOf(cell);
  if (Number.isNaN(number)) throw new Unreadable('is neither true nor false');
  return number !== 0;
}

function readJson(cell: unknown): unknown {
  try {
    return parseJson(readText(cell));
  } catch {
    // The parser's own message quotes the text.
    throw new Unreadable('is not JSON');
  }
}

const binaryReader =
  (bytesOf = (text: string): Buffer => Buffer.from(text)): CellDecoder =>
  (cell) =>
    Buffer.isBuffer(cell) ? cell : bytesOf(readText(cell));

function arrayReader({ element }: ValueType, dialect: Dialect): CellDecoder {
  const read = cellDecoder(element as ValueType, dialect);
  const readItems = (items: unknown): unknown =>
    Array.isArray(items) ? items.map(readItems) : items === null ? null : read(items);
  return (cell) => {
    if (cell === LIST_TOO_LONG) {
      throw new Unreadable(
        'is a longer list than the server can send. Collect fewer rows, or raise max_allowed_packet (in a Knex chain, group_concat_max_len)',
      );
    }
    const items = readJson(cell);
    if (!Array.isArray(items)) throw new Unreadable('is not an array');
    return readItems(items);
  };
}

const READERS: Record<ColumnKind, (type: ValueType, dialect: Dialect) => CellDecoder> = {
  integer: () => readInteger,
  float: () => readFloat,
  bigint: ({ as }) =>
    as === 'number' ? readInteger : as === 'bigint' ? (cell) => BigInt(readBigint(cell)) : readBigint,
  decimal: decimalReader,
  text: () => readText,
  uuid: () => readText,
  enum: () => readText,
  time: () => readTime,
  boolean: () => readBoolean,
  date: () => readDate,
  timestamp: (_type, { zone }) => timestampReader(zone),
  json: () => readJson,
  binary: (_type, { bytesOf }) => binaryReader(bytesOf),
  array: arrayReader,
};

export function cellDecoder(type: ValueType, dialect: Dialect): CellDecoder {
  const read = READERS[type.kind](type, dialect);
  const { mapping } = type;
  return mapping ? (cell) => mapping.read(read(cell)) : read;
}

/** Turns a raw cell into the canonical value that finds it again. */
export function keyDecoder({ kind }: ValueType, dialect: Dialect): CellDecoder {
  const read = READERS[kind]({ kind, signature: kind }, dialect);
  return kind === 'timestamp' ? (cell) => canonicalInstant(read(cell) as Date) : read;
}
