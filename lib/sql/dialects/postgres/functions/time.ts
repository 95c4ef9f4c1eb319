import { itemAt } from '../../../../schema/metadata';
import type { OperationNode } from '../../../../tree/nodes';
import { clockLength, countsMonths, fixedOffset, LENGTHS, MONTHS } from '../../../../tree/operators/calendar';
import type { TIME_OPERATORS } from '../../../../tree/operators/time';
import type { Bindings } from '../../../bindings';
import type { FamilySql, FunctionRenderer } from '../../function-dialect';
import type { ValueDialect } from '../../value-dialect';
import { asInstant, instantOf } from '../zoneless';

/** A timestamp as `toISOString` writes it. */
export const timestampAsText = (sql: string, bindings: Bindings, { zone }: ValueDialect): string =>
  `to_char(${asInstant(sql, { bindings, zone })} at time zone 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')`;

/** The instant at which a zone's clocks first show a time. The server alone would take the second of two. */
const firstInstantAt = (clock: string, zone: string): string =>
  `least(${clock} at time zone ${zone}, (${clock} - interval '1 second') at time zone ${zone} + interval '1 second')`;

export function timeFunctions({ zone, wholeMilliseconds }: ValueDialect): FamilySql<typeof TIME_OPERATORS> {
  const instant = (args: readonly string[], node: OperationNode, bindings: Bindings, index = 0): string =>
    instantOf(itemAt(args, index), itemAt(node.args, index), { bindings, zone });

  const part =
    (field: string): FunctionRenderer =>
    (args, node, bindings) => {
      const isInstant = itemAt(node.args, 0).type.kind === 'timestamp';
      return `extract(${field} from ${isInstant ? `${instant(args, node, bindings)} at time zone 'UTC'` : args[0]})::integer`;
    };

  return {
    year: part('year'),
    month: part('month'),
    day: part('day'),
    dayOfWeek: part('isodow'),
    hour: part('hour'),
    minute: part('minute'),
    // PostgreSQL's own now() stands still during a transaction.
    now: () => wholeMilliseconds('statement_timestamp()'),
    startOf(args, node, bindings) {
      const { unit, timeZone } = node.options;
      if (node.type.kind === 'date') return `date_trunc('${unit}', ${args[0]}::timestamp)::date`;
      const at = instant(args, node, bindings);
      // With a zone as its third argument, date_trunc looks that zone up for each row.
      if (timeZone === undefined) return `(date_trunc('${unit}', ${at} at time zone 'UTC') at time zone 'UTC')`;
      const isNamed = fixedOffset(timeZone) === undefined;
      const name = `${bindings.computed(() => timeZone)}::${isNamed ? 'text' : 'interval'}`;
      if (isNamed && clockLength(unit)) return `date_trunc('${unit}', ${at}, ${name})`;
      const clock = `date_trunc('${unit}', ${at} at time zone ${name})`;
      return isNamed ? firstInstantAt(clock, name) : `(${clock} at time zone ${name})`;
    },
    shift(args, node, bindings) {
      const { unit } = node.options;
      const step = countsMonths(unit) ? `${MONTHS[unit]} months` : `${LENGTHS[unit] / 1000} seconds`;
      const span = `${args[1]} * interval '${step}'`;
      if (node.type.kind === 'date') return `(${args[0]} + ${span})::date`;
      const at = instant(args, node, bindings);
      return countsMonths(unit) ? `((${at} at time zone 'UTC' + ${span}) at time zone 'UTC')` : `(${at} + ${span})`;
    },
    secondsBetween(args, node, bindings) {
      const [from, to] = [0, 1].map((index) => wholeMilliseconds(instant(args, node, bindings, index)));
      return `(round(extract(epoch from ${to} - ${from}) * 1000)::float8 / 1000)`;
    },
  };
}
