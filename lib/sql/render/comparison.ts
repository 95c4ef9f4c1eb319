import { invalidArgument } from '../../errors/data-error';
import { itemAt } from '../../schema/metadata';
import { isSameField, lowerNode } from '../../tree/build-nodes';
import type { Comparison as ComparisonOperator, FieldNode, Node, OperationNode, ValueNode } from '../../tree/nodes';
import { isEmptyList, isNatural, isUnicode } from '../../tree/value-traits';
import { labelOf } from '../../specification/operands';
import type { Encoder } from '../bindings';
import type { Sign } from '../dialects/condition-dialect';
import { boundsOf, compareAsRead, valueAsRead } from './as-read';
import { renderExpression, renderFine, renderIdentity, renderValue, storedColumn } from './expression';
import type { LexicalScope } from './lexical-scope';

export const TRUE_SQL = '1 = 1';
export const FALSE_SQL = '1 = 0';

/** A comparison of values that are not NULL, and its opposite where that has a plainer form than NOT. */
interface Comparison {
  readonly holds: string;
  readonly fails?: string | undefined;
}

type ComparisonRenderer = (node: OperationNode, scope: LexicalScope) => Comparison;

const NEVER: Comparison = { holds: FALSE_SQL, fails: TRUE_SQL };
const OPPOSITE = { '=': '<>', '<': '>=', '<=': '>', '>': '<=', '>=': '<' } as const;

const MIRRORED = { '=': '=', '<': '>', '<=': '>=', '>': '<', '>=': '<=' } as const;

const isLowered = (node: Node): boolean => node.kind === 'operation' && node.operator === 'lower';

/** A node where only equality matters. An enum is then compared as it is stored, which its index can serve. */
function renderEquatable(node: Node, scope: LexicalScope): string {
  const { equatableEnum } = scope.statement.dialect;
  const stored = equatableEnum && node.type.kind === 'enum' && storedColumn(node, scope);
  return stored ? equatableEnum(stored) : renderIdentity(node, scope);
}

/** The subject of a comparison with a value or a list. */
function subjectBeside(subject: Node, value: ValueNode, scope: LexicalScope, render = renderExpression): string {
  const { settings, dialect } = scope.statement;
  return settings.plainText && isUnicode(value)
    ? dialect.plainText(renderExpression(subject, scope))
    : render(subject, scope);
}

/** Refuses NaN as a bound: PostgreSQL sorts it above every number, so `lt(NaN)` would match all rows. */
function refusingNaN(subject: Node, sign: Sign): Encoder | undefined {
  if (sign === '=' || (subject.type.kind !== 'float' && subject.type.kind !== 'decimal')) return undefined;
  const label = labelOf(subject);
  return (bound: unknown) => {
    if (bound !== 'NaN' && !Number.isNaN(bound)) return bound;
    throw invalidArgument(`${label} cannot be less or greater than NaN. To look for NaN, use eq() or in().`);
  };
}

function compareWithValue(subject: Node, sign: Sign, value: ValueNode, scope: LexicalScope): Comparison {
  const { isBoolean } = scope.statement.dialect;
  if (isBoolean && typeof value.value === 'boolean') {
    const sql = renderExpression(subject, scope);
    return { holds: isBoolean(sql, value.value), fails: isBoolean(sql, !value.value) };
  }
  const check = refusingNaN(subject, sign);
  const isAlike = value.value !== null && value.type.kind === subject.type.kind;
  const holds = isAlike ? compareAsRead(subject, sign, value, scope, check) : undefined;
  if (holds)
    return { holds, fails: sign === '=' ? undefined : compareAsRead(subject, OPPOSITE[sign], value, scope, check) };
  const left = subjectBeside(subject, value, scope, sign === '=' ? renderEquatable : renderExpression);
  const right = renderValue(value, scope, false, check);
  return { holds: `${left} ${sign} ${right}`, fails: `${left} ${OPPOSITE[sign]} ${right}` };
}

/** Compares two timestamps that may have different types. A column stays bare, so that its index can serve. */
function compareTimestamps(subject: Node, sign: Sign, operand: Node, scope: LexicalScope): Comparison {
  const { dialect, bindings } = scope.statement;
  if (subject.kind !== 'field' && operand.kind === 'field')
    return compareTimestamps(operand, MIRRORED[sign], subject, scope);
  // Two columns are compared with all their digits, so that a join tells apart keys within one millisecond.
  const render = (node: Node): string =>
    (operand.kind === 'field' && renderFine(node, scope)) || renderExpression(node, scope);
  const [left, sql] = [render(subject), render(operand)];
  const isSameColumn = subject.kind === 'field' && operand.kind === 'field' && subject.column === operand.column;
  const right = isSameColumn ? sql : (dialect.besideTimestamp?.(sql, operand, left, bindings) ?? sql);
  return { holds: `${left} ${sign} ${right}`, fails: `${left} ${OPPOSITE[sign]} ${right}` };
}

const compare =
  (sign: Sign): ComparisonRenderer =>
  ({ args }, scope) => {
    const [subject, operand] = [itemAt(args, 0), itemAt(args, 1)];
    if (operand.kind === 'value') return compareWithValue(subject, sign, operand, scope);
    if (subject.type.kind === 'timestamp') return compareTimestamps(subject, sign, operand, scope);
    const render = (node: Node): string =>
      (node.type.kind === 'boolean' && valueAsRead(node, scope)) || renderExpression(node, scope);
    // Ignoring case must not let a collation ignore accents too.
    const left =
      sign === '=' && args.every(isLowered) ? scope.statement.dialect.plainText(render(subject)) : render(subject);
    const right = render(operand);
    return { holds: `${left} ${sign} ${right}`, fails: `${left} ${OPPOSITE[sign]} ${right}` };
  };

/** An integer column's lower and upper bound as one BETWEEN, which MariaDB tests faster on each row. */
export function renderRange([from, to, more]: readonly Node[], scope: LexicalScope): string | undefined {
  if (more || from?.kind !== 'operation' || to?.kind !== 'operation') return undefined;
  if (from.operator !== 'gte' || to.operator !== 'lte') return undefined;
  const [subject, low] = from.args;
  const [other, high] = to.args;
  if (subject?.kind !== 'field' || !other || !isSameField(subject, other)) return undefined;
  if (subject.path.length > 0 || subject.type.kind !== 'integer') return undefined;
  // Two comparisons are the safer form for an unsigned column beside a negative bound.
  if (low?.kind !== 'value' || high?.kind !== 'value' || !isNatural(low) || !isNatural(high)) return undefined;
  return `${renderExpression(subject, scope)} between ${renderValue(low, scope, false)} and ${renderValue(high, scope, false)}`;
}

function inList(subject: Node, list: ValueNode, scope: LexicalScope): string {
  const { dialect, bindings } = scope.statement;
  const read = valueAsRead(subject, scope);
  if (!read) return dialect.inList(subjectBeside(subject, list, scope, renderEquatable), list, bindings);
  return [...boundsOf(subject, list, (values) => values, scope), dialect.inList(read, list, bindings)].join(' and ');
}

const pattern =
  (operator: 'like' | 'likeIgnoreCase'): ComparisonRenderer =>
  ({ args }, scope) => {
    const { dialect, bindings } = scope.statement;
    return { holds: dialect[operator](renderExpression(itemAt(args, 0), scope), args[1] as ValueNode, bindings) };
  };

export const COMPARISONS: Record<ComparisonOperator, ComparisonRenderer> = {
  eq: compare('='),
  lt: compare('<'),
  lte: compare('<='),
  gt: compare('>'),
  gte: compare('>='),
  in({ args }, scope) {
    const [subject, operand] = [itemAt(args, 0), itemAt(args, 1)];
    if (operand.kind === 'subquery')
      return { holds: scope.render.inSubquery([subject], [renderExpression(subject, scope)], operand.select, scope) };
    // Written even for an empty list, so that a wrong subject fails whatever the values.
    const holds = inList(subject, operand as ValueNode, scope);
    return isEmptyList(operand as ValueNode) ? NEVER : { holds };
  },
  inIgnoreCase({ args }, scope) {
    const { dialect, bindings } = scope.statement;
    const [subject, operand] = [itemAt(args, 0), itemAt(args, 1)];
    if (operand.kind === 'subquery') {
      const lowered = dialect.plainText(renderExpression(lowerNode(subject), scope));
      return { holds: scope.render.inSubquery([subject], [lowered], operand.select, scope, lowerNode) };
    }
    const sql = renderExpression(subject, scope);
    return isEmptyList(operand as ValueNode) ? NEVER : { holds: dialect.inFolded(sql, operand as ValueNode, bindings) };
  },
  inTuples({ args }, scope) {
    const { statement } = scope;
    const fields = args.slice(0, -1) as FieldNode[];
    const tuples = args.at(-1) as ValueNode;
    if (isEmptyList(tuples)) return NEVER;
    const bounds: string[] = [];
    const subjects = fields.map((field, index) => {
      const read = valueAsRead(field, scope);
      if (read) bounds.push(...boundsOf(field, tuples, (rows: unknown[][]) => rows.map((row) => row[index]), scope));
      return read ?? renderEquatable(field, scope);
    });
    const tools = { bindings: statement.bindings, arrayOf: statement.arrayOf.bind(statement) };
    return { holds: [...bounds, statement.dialect.inTuples(subjects, fields, tuples, tools)].join(' and ') };
  },
  like: pattern('like'),
  likeIgnoreCase: pattern('likeIgnoreCase'),
  has: ({ args }, scope) => ({
    holds: `${renderExpression(itemAt(args, 0), scope)} @> ${renderValue(args[1] as ValueNode, scope, false)}`,
  }),
};
