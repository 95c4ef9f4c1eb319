import { distance } from 'fastest-levenshtein';
import { isDate, isPromise } from './built-ins';

/** An object of the library's own may say under this key what it is, as in `the relation Order.lines`. */
export const DESCRIPTION = Symbol('description');

/** Names what a value is without repeating it, since messages end up in logs. */
export function describeValue(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (Array.isArray(value)) return 'an array';
  if (isDate(value)) return Number.isNaN(value.getTime()) ? 'an invalid Date' : 'a Date';
  if (isPromise(value)) return 'a promise';
  if (typeof value === 'number' && !Number.isFinite(value)) return String(value);
  if (typeof value !== 'object') return `a ${typeof value}`;
  return DESCRIPTION in value ? String(value[DESCRIPTION]) : 'an object';
}

const LONGEST_NAME = 100;

/** A caller's name for something, quoted and cut to a length that suits a message. */
export const quoted = (name: string): string =>
  JSON.stringify(name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME)}…` : name);

/** ` Did you mean "email"?` for the candidate nearest to `name`, or nothing when none is near. */
export function didYouMean(name: string, candidates: Iterable<string>): string {
  if (name.length > LONGEST_NAME) return '';
  let nearest: string | undefined;
  let best = Math.max(2, Math.floor(name.length / 3)) + 1;
  for (const candidate of candidates) {
    const edits = distance(name.toLowerCase(), candidate.toLowerCase());
    if (edits < best) [nearest, best] = [candidate, edits];
  }
  return nearest === undefined ? '' : ` Did you mean "${nearest}"?`;
}
