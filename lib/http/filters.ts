import { checkChoice, checkFlag, checkFunction, checkList, checkOptions, isRecord } from '../errors/argument-checks';
import { isErrorOfClass } from '../errors/built-ins';
import { hasCode, invalidArgument } from '../errors/data-error';
import { DESCRIPTION, describeValue } from '../errors/wording';
import type { Source } from '../schema/metadata';
import { isTextual, valueType } from '../schema/value-type';
import { junctionNode } from '../tree/build-nodes';
import { textOf } from '../specification/computations';
import { LONGEST_PATTERN } from '../specification/conditions';
import type { Node } from '../tree/nodes';
import { isOperand, labelOf } from '../specification/operands';
import { conditionOf } from '../specification/specification';
import { usualSpelling } from '../specification/typed-text';
import { exposedField } from './exposed-field';
import { type FilterOperator, type OperatorName, OPERATORS } from './operators';
import type { Parameter } from './parameter';
import { Refusal } from './invalid-request';
import type { TimeZone } from './time-zone';
import { hasValueForm, valueFormOf } from './value-forms';

/** The parameters of one filter. They are always joined by AND, so that `match=any` keeps both ends of a range. */
export type Filter = readonly Parameter<Node | undefined>[];

export interface Setting {
  readonly source: Source;
  readonly zone: TimeZone;
  readonly caller: string;
}

// Object.keys loses the type of its keys.
const OPERATOR_NAMES = Object.keys(OPERATORS) as OperatorName[];
const RANGES: readonly OperatorName[] = ['lt', 'lte', 'gt', 'gte'];
const FUNCTION_TYPES = ['text', 'uuid', 'boolean', 'integer', 'float', 'decimal', 'date'] as const;
/** Each call of a filter's function may add a subquery, and a thousand of those hold PostgreSQL for many seconds. */
const MOST_CALLS = 100;

/** The values with the usual spelling of each, so that text pasted with a no-break space still finds its rows. */
const withUsualSpellings = (values: readonly string[]): string[] => [
  ...new Set(
    values.flatMap((value) => {
      const usual = usualSpelling(value).trim();
      // Normalising makes a few characters longer, which must not push a value over its limit.
      return usual === '' || usual.length > Math.max(value.length, LONGEST_PATTERN.ignoringCase)
        ? [value]
        : [value, usual];
    }),
  ),
];

export function filterOf(name: string, definition: unknown, setting: Setting): Filter {
  if (typeof definition === 'function') return functionFilter(name, { type: 'text', where: definition }, setting);
  if (isOperand(definition) || !isRecord(definition)) return fieldFilter(name, { field: definition }, setting);
  if (DESCRIPTION in definition) {
    throw invalidArgument(
      `${setting.caller} expects a field or a function, got ${describeValue(definition)}. Name one field, or give a function that turns the client's value into a specification.`,
    );
  }
  return 'where' in definition ? functionFilter(name, definition, setting) : fieldFilter(name, definition, setting);
}

function fieldFilter(name: string, definition: object, { source, zone, caller }: Setting): Filter {
  const options = checkOptions(definition, ['field', 'operators', 'defaultOperator', 'ignoreCase'], caller);
  const exposed = exposedField(options.field, source, caller);
  const { kind } = exposed.type;
  // A query does not tell 5 from "5", so JSON is compared as text.
  const field = kind === 'json' ? textOf(exposed) : exposed;
  const ignoreCase = checkFlag(options.ignoreCase, `${caller}.ignoreCase`);
  if (ignoreCase && !isTextual(field.type))
    throw invalidArgument(`${caller}: ignoreCase applies to text, not ${kind}.`);
  const operatorOf = (given: unknown): OperatorName => checkChoice(given, OPERATOR_NAMES, `${caller}: an operator`);
  const bare = operatorOf(options.defaultOperator ?? 'eq');
  const listed = checkList(options.operators ?? [bare], `${caller}.operators`).map(operatorOf);
  if (listed.length === 0) throw invalidArgument(`${caller}.operators needs at least one operator.`);

  return [...new Set(options.defaultOperator === undefined ? listed : [bare, ...listed])].map((operatorName) => {
    const operator: FilterOperator = OPERATORS[operatorName];
    // As text, 10 would come before 9.
    const ordersJson = kind === 'json' && RANGES.includes(operatorName);
    const operandType = ordersJson ? undefined : operator.operandType(field.type);
    if (!operandType || !hasValueForm(operandType)) {
      throw invalidArgument(`${caller}: "${operatorName}" does not apply to ${labelOf(exposed)}, which is ${kind}.`);
    }
    const form = valueFormOf(operandType, zone);
    const days = operandType.kind === 'timestamp' ? ` A date means that whole day in ${zone.name}.` : '';
    const respells = operandType.kind === 'text' && operator.repeats && !operandType.mapping;
    return {
      name: operatorName === bare ? name : `${name}[${operatorName}]`,
      operator: operatorName,
      description: `${name} ${operator.meaning}${ignoreCase ? ', ignoring case' : ''}.${days}`,
      schema: form.schema,
      repeats: operator.repeats,
      read: (values) =>
        operator.condition(
          field,
          (respells ? withUsualSpellings(values) : values).map((value) => form.readTyped(value)),
          ignoreCase,
        ),
    };
  });
}

/** What a field, `BigInt` or `JSON.parse` throws for a bad value. Any other error is the app's own. */
const isAboutValue = (error: unknown): boolean =>
  hasCode(error, 'INVALID_ARGUMENT') ||
  hasCode(error, 'LIMIT_EXCEEDED') ||
  isErrorOfClass(error, 'RangeError') ||
  isErrorOfClass(error, 'SyntaxError');

function functionFilter(name: string, definition: object, { zone, caller }: Setting): Filter {
  const options = checkOptions(definition, ['type', 'where'], caller);
  const kind = checkChoice(options.type, FUNCTION_TYPES, `${caller}.type`);
  const form = valueFormOf({ ...valueType({ kind }), kind }, zone);
  checkFunction(options.where, `${caller}.where`);
  // Checked on the line above.
  const build = options.where as (value: unknown) => unknown;

  const specificationFor = (text: string): unknown => {
    const { first } = form.readTyped(text);
    try {
      return build(first);
    } catch (cause) {
      // The error's own words may name columns that the search does not expose.
      throw isAboutValue(cause) ? new Refusal('Expected a value that this filter knows.', { cause }) : cause;
    }
  };
  const read = (values: readonly string[]): Node | undefined => {
    if (values.length > MOST_CALLS) throw new Refusal(`Expected at most ${MOST_CALLS} values.`);
    const texts = kind === 'text' ? withUsualSpellings(values) : values;
    const conditions = texts.map((text) => conditionOf(specificationFor(text), `The result of ${caller}`));
    return junctionNode('or', conditions);
  };
  return [{ name, description: `${name} matches one of these.`, schema: form.schema, repeats: true, read }];
}
