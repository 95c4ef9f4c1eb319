import { isRegExp, isStringObject, isUint8Array } from 'node:util/types';
import { DataError, invalidArgument } from '../errors/data-error';
import { describeValue } from '../errors/wording';
import { toCanonical } from '../schema/value-checks';
import { BOOLEAN, isOrdered, isTextual, TEXT } from '../schema/value-type';
import { FALSE, junctionNode, listNode, lowerNode, operationNode, predicateNode, valueNode } from '../tree/build-nodes';
import { isDerived } from '../tree/derived-table';
import type { Node } from '../tree/nodes';
import { checkLength } from '../tree/operators/text';
import { escapePattern } from '../tree/text-matching';
import { foldingPairs } from '../tree/value-traits';
import { callNode } from './calls';
import { jsonEquals, jsonScalar } from './json-paths';
import { asOperand, isOperand, NODE, operandNode, refuseUndefined, wrongKind } from './operands';

// The checked way to build each condition. `caller` names the call in errors, as in `Customer.email.eq()`.

/** The longest patterns that every database accepts: ignoring case takes a character class for each letter. */
export const LONGEST_PATTERN = { exact: 10_000, ignoringCase: 1000 };

function checkText(subject: Node, caller: string): void {
  if (!isTextual(subject.type)) throw wrongKind(subject, 'text (see asText())', caller);
}

const comparedWithNull = (subject: Node): Node => operationNode('isNull', [subject], BOOLEAN, { gap: 'null' });

export function equalTo(subject: Node, operand: unknown, ignoreCase: boolean, caller: string): Node {
  if (operand === null) return comparedWithNull(subject);
  if (subject.type.kind === 'json') {
    if (!ignoreCase || typeof operand !== 'string') return jsonEquals(subject, operand, caller);
    return equalTo(jsonScalar(subject, operand, caller), operand, true, caller);
  }
  if (!ignoreCase) return predicateNode('eq', subject, operandNode(operand, subject.type, caller));
  checkText(subject, caller);
  if (!isOperand(operand)) return within(subject, [operand], true, caller);
  return predicateNode('eq', lowerNode(subject), lowerNode(operandNode(operand, TEXT, caller)));
}

/** Some databases fold case by one nested `replace` for each letter. */
export const MOST_FOLDED_LETTERS = 200;

export function checkFoldable(texts: readonly string[], caller: string): void {
  const { length } = foldingPairs(texts);
  if (length <= MOST_FOLDED_LETTERS) return;
  throw new DataError(
    'LIMIT_EXCEEDED',
    `${caller} ignores the case of at most ${MOST_FOLDED_LETTERS} different letters, and got ${length}.`,
  );
}

/** A string and a Buffer can be iterated too, but each is one value, so passing it for a list is a mistake. */
export const isCollection = (value: unknown): value is Iterable<unknown> =>
  typeof value === 'object' &&
  value !== null &&
  Symbol.iterator in value &&
  !isUint8Array(value) &&
  !isStringObject(value);

/** Whether the node is a stored column that can be compared with a list of rows as one value. */
export const isListableColumn = (node: Node): boolean =>
  node.kind === 'field' &&
  !node.column.formula &&
  !isDerived(node.source.entity) &&
  !['json', 'array', 'boolean', 'time'].includes(node.type.kind);

export function within(subject: Node, operands: unknown, ignoreCase: boolean, caller: string): Node {
  refuseUndefined(operands, caller);
  const isJson = subject.type.kind === 'json';
  if (ignoreCase && !isJson) checkText(subject, caller);
  if (!isJson && isOperand(operands) && operands[NODE].kind === 'subquery') {
    return predicateNode(ignoreCase ? 'inIgnoreCase' : 'in', subject, operandNode(operands, subject.type, caller));
  }
  if (!isCollection(operands)) {
    throw invalidArgument(
      `${caller} expects an array, another iterable or a subquery, got ${describeValue(operands)}.`,
    );
  }
  const type = ignoreCase && subject.type.kind === 'enum' ? TEXT : subject.type;
  const oneByOne = isJson || subject.type.kind === 'array';
  const values: unknown[] = [];
  const others: Node[] = [];
  let hasNull = false;
  for (const operand of operands) {
    refuseUndefined(operand, caller);
    if (operand === null) hasNull = true;
    else if (oneByOne || isOperand(operand)) others.push(equalTo(subject, operand, ignoreCase, caller));
    else values.push(toCanonical(type, operand, caller));
  }
  if (ignoreCase) checkFoldable(values as string[], caller);
  if (hasNull) others.push(comparedWithNull(subject));
  if (!oneByOne && (values.length > 0 || others.length === 0)) {
    others.unshift(predicateNode(ignoreCase ? 'inIgnoreCase' : 'in', subject, listNode(type, values)));
  }
  return junctionNode('or', others) ?? FALSE;
}

export function compared(operator: 'lt' | 'lte' | 'gt' | 'gte', subject: Node, operand: unknown, caller: string): Node {
  if (operand === null)
    throw invalidArgument(
      `${caller} got null, which has no order. Use isNull() to match NULL, or when(value, ...) only if the filter may be left out.`,
    );
  if (subject.type.kind === 'json') return compared(operator, jsonScalar(subject, operand, caller), operand, caller);
  if (!isOrdered(subject.type)) throw wrongKind(subject, 'numbers, text, dates and times', caller);
  return predicateNode(operator, subject, operandNode(operand, subject.type, caller));
}

export type PatternKind = 'contains' | 'startsWith' | 'endsWith' | 'like';

const PATTERNS: Record<PatternKind, (text: string) => string> = {
  contains: (text) => `%${escapePattern(text)}%`,
  startsWith: (text) => `${escapePattern(text)}%`,
  endsWith: (text) => `%${escapePattern(text)}`,
  like: (pattern) => pattern,
};

export function matching(
  kind: PatternKind,
  subject: Node,
  operand: unknown,
  ignoreCase: boolean,
  caller: string,
): Node {
  refuseUndefined(operand, caller);
  const text = toCanonical(TEXT, operand, caller) as string;
  const target = subject.type.kind === 'json' ? jsonScalar(subject, text, caller) : subject;
  checkText(target, caller);
  checkLength(text, ignoreCase ? LONGEST_PATTERN.ignoringCase : LONGEST_PATTERN.exact, caller);
  return predicateNode(ignoreCase ? 'likeIgnoreCase' : 'like', target, valueNode(TEXT, PATTERNS[kind](text)));
}

export function matchingRegExp(subject: Node, regExp: unknown, caller: string): Node {
  refuseUndefined(regExp, caller);
  if (!isRegExp(regExp)) {
    throw invalidArgument(`${caller} expects a RegExp, got ${describeValue(regExp)}. Use contains() for plain text.`);
  }
  // The flags g and d make no difference to whether a text matches.
  const literal = `/${regExp.source}/${regExp.flags.replace(/[gd]/g, '')}`;
  const text = subject.type.kind === 'json' ? jsonScalar(subject, literal, caller) : subject;
  return callNode('matches', [asOperand(text), literal], caller);
}

/** The regular expression for a probe's value, which is one already or the source of one. */
export function regExpOf(source: unknown, ignoreCase: boolean, caller: string): RegExp {
  if (isRegExp(source)) return ignoreCase && !source.ignoreCase ? new RegExp(source, `${source.flags}i`) : source;
  const text = toCanonical(TEXT, source, caller) as string;
  try {
    // Without the u flag, a property such as \p{L} would be read as plain letters.
    return new RegExp(text, (ignoreCase ? 'i' : '') + (/\\[pu]\{/i.test(text) ? 'u' : ''));
  } catch (error) {
    throw invalidArgument(`${caller} expects a regular expression: ${(error as Error).message.split(': ').at(-1)}.`);
  }
}

export function hasTruth(subject: Node, truth: boolean, caller: string): Node {
  if (subject.type.kind === 'json') return jsonEquals(subject, truth, caller);
  if (subject.type.kind !== 'boolean') throw wrongKind(subject, 'booleans', caller);
  return equalTo(subject, asOperand(valueNode(subject.type, truth)), false, caller);
}

export function holding(subject: Node, item: unknown, caller: string): Node {
  const { element } = subject.type;
  if (!element) throw wrongKind(subject, 'arrays and JSON', caller);
  refuseUndefined(item, caller);
  return predicateNode('has', subject, valueNode(subject.type, [toCanonical(element, item, caller)]));
}
