import chunk from 'lodash/chunk';
import { roundDecimal, trimDecimal } from '../../schema/decimal-text';
import { itemAt } from '../../schema/metadata';
import { type ColumnKind, FLOAT, isNumeric, TEXT, type ValueType } from '../../schema/value-type';
import { CAST } from './casts';
import { compareValues, equalValues } from './compare-values';
import { CUSTOM } from './custom';
import {
  type Datum,
  MOST_ARGUMENTS,
  type OperatorDefinition,
  type OperatorFamily,
  type Parameter,
  sqlCall,
} from './definition';
import { decimalTypeOf, widerNumber } from './number-types';
import { ANY, CONDITION, ORDERED, ORDERED_KINDS } from './parameters';

/** The type of a plain value that is an alternative to an expression of type `lead`. It may widen that type. */
export function alternativeType(value: unknown, lead: ValueType): ValueType {
  if (lead.mapping) return lead;
  if (lead.kind === 'decimal') return decimalTypeOf(value);
  if (lead.kind === 'integer' && !Number.isSafeInteger(value)) return FLOAT;
  return lead.kind === 'enum' ? TEXT : lead;
}

const ALTERNATIVE: Parameter = { ...ANY, alternative: true };

/** An alternative after the first, which may be a plain value. */
export const OTHER_ALTERNATIVE: Parameter = {
  ...ALTERNATIVE,
  plain: (value, first = TEXT) => alternativeType(value, first),
};

/** The one type that holds all the alternatives, starting from the type of the leading one. */
export const commonType = (lead: ValueType, types: readonly ValueType[]): ValueType =>
  types.reduce((held, next) => {
    if (held.signature === next.signature && held.values === next.values) return held;
    if (isNumeric(held) && !(held.mapping && held.kind === next.kind)) return widerNumber(held, next);
    return held.kind === 'enum' ? TEXT : held;
  }, lead);

/** The arguments of `case` are a condition and a result for each branch, and then the result for no match. */
const isResult = (index: number, count: number): boolean => index % 2 === 1 || index === count - 1;

const resultsAmong = <T>(args: readonly T[]): T[] => args.filter((_, index) => isResult(index, args.length));

/** Each database writes these kinds as text in its own way. */
const NO_COMMON_TEXT: readonly ColumnKind[] = ['float', 'json', 'binary', 'array'];

function textOf({ type, value }: Datum): string {
  if (type.kind === 'timestamp') return new Date(value as number).toISOString();
  const text = String(value);
  return type.trimmed ? trimDecimal(text) : type.scale === undefined ? text : roundDecimal(text, type.scale);
}

const ORDERED_ALTERNATIVES: readonly Parameter[] = [
  { ...ALTERNATIVE, ...ORDERED },
  { ...OTHER_ALTERNATIVE, ...ORDERED },
];

/** The largest (`direction` 1) or the smallest (-1) of the arguments that are not NULL. */
const extreme = (name: string, direction: 1 | -1) =>
  ({
    role: 'scalar',
    arity: [2, MOST_ARGUMENTS],
    parameters: ORDERED_ALTERNATIVES,
    result: (args) => commonType(args[0], args),
    nulls: (nullable) => nullable.every(Boolean),
    memory(args) {
      const [first, ...others] = args.filter(({ value }) => value !== null);
      return first
        ? others.reduce((best, next) => (compareValues(next, best) * direction > 0 ? next : best), first).value
        : null;
    },
    sql: sqlCall(name),
  }) satisfies OperatorDefinition;

const SINGLE_VALUES = {
  kinds: [...ORDERED_KINDS, 'boolean', 'binary'],
  described: 'anything but JSON and arrays',
} as const;

/** The operators that choose among values or convert them, whatever their kind. */
export const GENERAL = {
  /**
   * An output of a union's first select, with its position as the option. Later selects put other values there, so it
   * is neither a constant nor the same as another output, whatever its argument is.
   */
  unionColumn: {
    role: 'scalar',
    arity: [1, 1],
    parameters: [ANY],
    result: ([type]) => type,
    nulls: 'strict',
    memory: null,
    sql: (args) => itemAt(args, 0),
    notStored: true,
  },
  coalesce: {
    role: 'scalar',
    arity: [2, MOST_ARGUMENTS],
    parameters: [ALTERNATIVE, OTHER_ALTERNATIVE],
    result: (args) => commonType(args[0], args),
    nulls: (nullable) => nullable.every(Boolean),
    memory: (args) => args.reduce<unknown>((found, arg) => found ?? arg.value, null),
    sql: sqlCall('coalesce'),
  },
  case: {
    role: 'scalar',
    arity: [3, Infinity],
    parameters: (index, count) => (!isResult(index, count) ? CONDITION : index === 1 ? ALTERNATIVE : OTHER_ALTERNATIVE),
    result: (args) => commonType(args[1], resultsAmong(args)),
    nulls: (nullable) => resultsAmong(nullable).some(Boolean),
    memory(args) {
      const chosen = args.findIndex((arg, index) => !isResult(index, args.length) && arg.value);
      return itemAt(args, chosen < 0 ? args.length - 1 : chosen + 1).value;
    },
    sql: (args) =>
      `case ${chunk(args, 2)
        .map(([first, value]) => (value === undefined ? `else ${first}` : `when ${first} then ${value}`))
        .join(' ')} end`,
  },
  asText: {
    role: 'scalar',
    arity: [1, 1],
    parameters: [ANY],
    result: TEXT,
    nulls: 'strict',
    memory: ([subject]) => textOf(subject),
    needsDatabase({ args }) {
      const { kind } = itemAt(args, 0).type;
      return NO_COMMON_TEXT.includes(kind) ? `each database has its own text for ${kind}` : undefined;
    },
    sql: 'dialect',
  },
  nullIf: {
    role: 'scalar',
    arity: [2, 2],
    parameters: [
      { ...ALTERNATIVE, ...SINGLE_VALUES },
      { ...OTHER_ALTERNATIVE, ...SINGLE_VALUES },
    ],
    result: ([type]) => type,
    nulls: 'possible',
    memory: ([value, other]) =>
      value.value !== null && other.value !== null && equalValues(value, other) ? null : value.value,
    // Between two kinds of number, PostgreSQL's NULLIF would give the first in the type of the second.
    sql: ([value, other], { args, type }) =>
      args.every((arg) => arg.type.kind === type.kind)
        ? `nullif(${value}, ${other})`
        : `(case when ${value} = ${other} then null else ${value} end)`,
  },
  greatest: extreme('greatest', 1),
  least: extreme('least', -1),
  cast: CAST,
  custom: CUSTOM,
} satisfies OperatorFamily;
