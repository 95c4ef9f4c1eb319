import { itemAt } from '../../../../schema/metadata';
import {
  clockLength,
  countsMonths,
  fixedOffset,
  LENGTHS,
  MONTHS,
  type Period,
} from '../../../../tree/operators/calendar';
import type { TIME_OPERATORS } from '../../../../tree/operators/time';
import type { Bindings } from '../../../bindings';
import type { FamilySql, FunctionRenderer } from '../../function-dialect';
import { unary } from '../../standard';
import type { ValueDialect } from '../../value-dialect';
import { localTime } from '../local-time';

/** A timestamp as `toISOString` writes it. */
export const timestampAsText = (sql: string, bindings: Bindings, { zone }: ValueDialect): string =>
  `concat(left(date_format(${localTime(zone).toUtc(sql, bindings)}, '%Y-%m-%dT%H:%i:%s.%f'), 23), 'Z')`;

const FORMATS = {
  year: '%Y-01-01',
  hour: '%Y-%m-%d %H:00:00',
  minute: '%Y-%m-%d %H:%i:00',
  second: '%Y-%m-%d %H:%i:%s',
};

/** The start of a period, for a date and time that is already in the wanted zone. */
function startOnClock(clock: string, period: Period, type: 'date' | 'datetime(3)'): string {
  // Reports mostly go by days or months, and these forms are quicker than a format.
  if (period === 'day') return `cast(date(${clock}) as ${type})`;
  if (period === 'month') return `cast(concat(left(date(${clock}), 8), '01') as ${type})`;
  if (period === 'week') return `(${startOnClock(clock, 'day', type)} - interval weekday(${clock}) day)`;
  if (period === 'quarter') return `(${startOnClock(clock, 'year', type)} + interval (quarter(${clock}) - 1) quarter)`;
  return `cast(date_format(${clock}, '${FORMATS[period]}') as ${type})`;
}

const MONTH_START = /^cast\(concat\(left\(date\((.*)\), 8\), '01'\) as (?:date|datetime\(3\))\)$/s;

/** What `startOnClock` gave, as a key to group by. A month is then a number, which needs no text for each row. */
export function periodKey(start: string): string {
  const clock = MONTH_START.exec(start)?.[1];
  return clock === undefined ? start : `extract(year_month from ${clock})`;
}

/**
 * The start of a period in a named zone. `convert_tz` gives NULL for a zone that the server lacks, and leaves alone what
 * lies outside the range of TIMESTAMP. SQL cannot raise an error, but an overflow does, and the driver knows this one.
 */
function startInZone(utc: string, period: Period, name: string): string {
  const clock = `convert_tz(${utc}, '+00:00', ${name})`;
  const start = startOnClock(clock, period, 'datetime(3)');
  const first = clockLength(period)
    ? `${utc} - interval timestampdiff(microsecond, ${start}, ${clock}) microsecond`
    : `convert_tz(${start}, ${name}, '+00:00')`;
  const fails = `isnull(convert_tz('2001-01-01', '+00:00', ${name})) or year(${utc}) not between 1971 and 2037`;
  return `if(~0 + (${fails}) > 0, ${first}, null)`;
}

export function timeFunctions({ zone, wholeMilliseconds }: ValueDialect): FamilySql<typeof TIME_OPERATORS> {
  const { toUtc, fromUtc, now } = localTime(zone);
  const part = (render: (sql: string) => string): FunctionRenderer =>
    unary((sql, { kind }, bindings) => render(kind === 'timestamp' ? toUtc(sql, bindings) : sql));

  return {
    year: part((sql) => `year(${sql})`),
    month: part((sql) => `month(${sql})`),
    day: part((sql) => `day(${sql})`),
    dayOfWeek: part((sql) => `(weekday(${sql}) + 1)`),
    hour: part((sql) => `hour(${sql})`),
    minute: part((sql) => `minute(${sql})`),
    now: (_args, _node, bindings) => now(bindings),
    startOf(args, { options: { unit, timeZone }, type }, bindings) {
      if (type.kind === 'date') return startOnClock(itemAt(args, 0), unit, 'date');
      const utc = toUtc(itemAt(args, 0), bindings);
      const offset = fixedOffset(timeZone);
      if (offset === undefined)
        return fromUtc(
          startInZone(
            utc,
            unit,
            bindings.computed(() => timeZone),
          ),
          bindings,
        );
      if (offset === 0) return fromUtc(startOnClock(utc, unit, 'datetime(3)'), bindings);
      const span = `interval ${offset / LENGTHS.minutes} minute`;
      return fromUtc(`(${startOnClock(`(${utc} + ${span})`, unit, 'datetime(3)')} - ${span})`, bindings);
    },
    shift(args, { options: { unit }, type }, bindings) {
      const [moment, amount] = [itemAt(args, 0), itemAt(args, 1)];
      const span = countsMonths(unit)
        ? `interval (${amount} * ${MONTHS[unit]}) month`
        : type.kind === 'date'
          ? `interval (${amount} * ${LENGTHS[unit] / LENGTHS.days}) day`
          : `interval (${amount} * ${LENGTHS[unit] * 1000}) microsecond`;
      return type.kind === 'date'
        ? `(${moment} + ${span})`
        : fromUtc(`(${toUtc(moment, bindings)} + ${span})`, bindings);
    },
    secondsBetween(args, _node, bindings) {
      const [from, to] = args.map((sql) => wholeMilliseconds(toUtc(sql, bindings)));
      return `((timestampdiff(microsecond, ${from}, ${to}) div 1000) / 1e3)`;
    },
  };
}
