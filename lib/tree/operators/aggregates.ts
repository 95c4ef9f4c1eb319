import { checkFlag, checkOptions } from '../../errors/argument-checks';
import { INTEGER, valueType } from '../../schema/value-type';
import { type OperatorDefinition, type OperatorFamily, sqlCall } from './definition';
import { quotientOf } from './number-types';
import { ANY, NUMBER, ORDERED, ORDERED_KINDS } from './parameters';

/** What `collect` gives in place of a list that the database could not hold whole. Reading it fails. */
export const LIST_TOO_LONG = 'list too long';

const AGGREGATE = { role: 'aggregate', arity: [1, 1], nulls: 'without values', memory: null, notStored: true } as const;
const COUNTING = { ...AGGREGATE, parameters: [ANY], result: INTEGER, nulls: 'never' } as const;

/** The functions of a group of rows. */
export const AGGREGATES = {
  count: { ...COUNTING, arity: [0, 1], sql: ([operand = '*']) => `count(${operand})` },
  /** Counts the rows of a source in which every column may be NULL. The argument is any field of it. */
  countRows: { ...COUNTING, sql: ([one = '*']) => `count(${one})` },
  countDistinct: { ...COUNTING, sql: ([operand]) => `count(distinct ${operand})` },
  sum: { ...AGGREGATE, parameters: [NUMBER], result: ([type]) => type, sql: sqlCall('sum') },
  avg: { ...AGGREGATE, parameters: [NUMBER], result: ([type]) => quotientOf(type), sql: 'dialect' },
  min: { ...AGGREGATE, parameters: [ORDERED], result: ([type]) => type, sql: sqlCall('min') },
  max: { ...AGGREGATE, parameters: [ORDERED], result: ([type]) => type, sql: sqlCall('max') },
  /** `ordered` says that the caller gave an order. The node's `orderBy` always ends with the value itself. */
  collect: {
    ...AGGREGATE,
    parameters: [{ kinds: [...ORDERED_KINDS, 'boolean', 'json'], described: 'single values other than bytes' }],
    options(given, caller) {
      const { distinct, ordered } = checkOptions(given, ['distinct', 'ordered'], caller);
      return { distinct: checkFlag(distinct, `${caller}: distinct`), ordered: ordered === true };
    },
    result: ([element]) => valueType({ kind: 'array', element }),
    nulls: 'never',
    sql: 'dialect',
  } satisfies OperatorDefinition<{ distinct: boolean; ordered: boolean }>,
} satisfies OperatorFamily;
