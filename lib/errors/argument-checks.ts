import { DataError, type DataErrorCode, invalidArgument } from './data-error';
import { describeValue, didYouMean, quoted } from './wording';

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' &&
  value !== null &&
  !Array.isArray(value) &&
  Object.prototype.toString.call(value) === '[object Object]';

/** `Array.isArray` without its `any`. */
export const isList = (value: unknown): value is readonly unknown[] => Array.isArray(value);

/** The items of an argument that takes one item or an array of them. A hole counts as `undefined`. */
export const listOf = (value: unknown): readonly unknown[] => (isList(value) ? [...value] : [value]);

const NO_OPTIONS = Object.freeze({});

/** An options argument with only known keys, so that a misspelt option is never ignored. */
export function checkOptions<K extends string>(
  options: unknown,
  known: readonly K[],
  caller: string,
  code: DataErrorCode = 'INVALID_ARGUMENT',
): Readonly<Partial<Record<K, unknown>>> {
  if (options === undefined) return NO_OPTIONS;
  if (!isRecord(options))
    throw new DataError(code, `${caller} expects an options object, got ${describeValue(options)}.`);
  for (const key in options) {
    if (!(known as readonly string[]).includes(key)) {
      const hint = didYouMean(key, known) || ` It takes: ${known.join(', ')}.`;
      throw new DataError(code, `${caller} has no option ${quoted(key)}.${hint}`);
    }
  }
  return options as Partial<Record<K, unknown>>;
}

export function checkWholeNumber(value: unknown, least: number, what: string): number {
  if (typeof value === 'number' && Number.isSafeInteger(value) && value >= least) return value;
  const got = typeof value === 'number' ? String(value) : describeValue(value);
  throw invalidArgument(`${what} must be a whole number from ${least}, got ${got}.`);
}

export function checkFlag(value: unknown, what: string): boolean {
  if (value === undefined || typeof value === 'boolean') return value === true;
  throw invalidArgument(`${what} must be true or false, got ${describeValue(value)}.`);
}

export function checkChoice<T extends string>(
  value: unknown,
  choices: readonly T[],
  what: string,
  code: DataErrorCode = 'INVALID_ARGUMENT',
): T {
  const choice = choices.find((candidate) => candidate === value);
  if (choice !== undefined) return choice;
  const got = typeof value === 'string' ? quoted(value) : describeValue(value);
  throw new DataError(code, `${what} must be one of ${choices.map(quoted).join(', ')}, got ${got}.`);
}

export function checkFunction(value: unknown, what: string): void {
  if (typeof value !== 'function') throw invalidArgument(`${what} expects a function, got ${describeValue(value)}.`);
}

export function checkList(value: unknown, what: string): readonly unknown[] {
  if (isList(value)) return value;
  throw invalidArgument(`${what} expects an array, got ${describeValue(value)}.`);
}
