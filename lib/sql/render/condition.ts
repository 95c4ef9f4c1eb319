import chunk from 'lodash/chunk';
import { DataError } from '../../errors/data-error';
import { itemAt } from '../../schema/metadata';
import { labelOf } from '../../specification/operands';
import { hasWindow } from '../../tree/analysis';
import { operandsOf } from '../../tree/build-nodes';
import { isDerived } from '../../tree/derived-table';
import type { FieldNode, Node, OperationNode, SubqueryNode } from '../../tree/nodes';
import { OPERATORS, propagatesNull } from '../../tree/operators/table';
import { renderModifier } from '../from-knex';
import { COMPARISONS, FALSE_SQL, renderRange, TRUE_SQL } from './comparison';
import { renderExpression, renderRaw, renderStored } from './expression';
import { withinJoinBudget } from './join-budget';
import { find, isNullable, type LexicalScope } from './lexical-scope';
import { renderOperation } from './operation';
import { renderExistsAlong, renderRelated } from './relation';

/** SQLite nests a flat chain to the left and refuses a deep one, so a long chain is written as a shallow tree. */
const LONGEST_CHAIN = 8;

function joined(parts: readonly string[], word: 'and' | 'or'): string {
  if (parts.length <= LONGEST_CHAIN) return parts.join(` ${word} `);
  const groups = chunk(parts, Math.ceil(parts.length / LONGEST_CHAIN));
  return groups.map((group) => `(${joined(group, word)})`).join(` ${word} `);
}

/**
 * SQL that is true exactly where the condition holds, and may be NULL elsewhere. NOT is pushed down to the
 * comparisons, so no NULL is ever negated. The text is safe beside AND.
 */
export function renderCondition(node: Node, scope: LexicalScope, negated = false): string {
  switch (node.kind) {
    case 'operation':
      if (OPERATORS[node.operator].role !== 'predicate') return renderBoolean(renderExpression(node, scope), negated);
      if (node.operator === 'not') return renderCondition(itemAt(node.args, 0), scope, !negated);
      if (node.operator === 'inRows') return renderBoolean(`(${renderInRows(node, scope)})`, negated);
      if (node.operator === 'scopeRule') return renderScopeRule(node, scope, negated);
      if (node.operator === 'and' || node.operator === 'or') return renderJunction(node, scope, negated);
      return renderTest(node, scope, negated);
    case 'related':
      return (
        (negated ? 'not ' : '') +
        (scope.standIn?.(node) ??
          withinJoinBudget([...node.path, node.relation], scope, () => renderRelated(node, scope)))
      );
    case 'subquery':
      return (negated ? 'not ' : '') + scope.render.exists(node.select, scope);
    case 'modifier':
      return renderBoolean(renderModifier(node, scope), negated);
    case 'raw':
      return renderBoolean(renderRaw(node, scope), negated);
    case 'field':
    case 'value':
      return renderBoolean(renderExpression(node, scope), negated);
  }
}

const renderBoolean = (sql: string, negated: boolean): string => (negated ? `(${sql} is not true)` : sql);

function renderInRows({ args }: OperationNode, scope: LexicalScope): string {
  const subjects = args.slice(0, -1);
  const values = subjects.map((subject) => renderExpression(subject, scope));
  return scope.render.inSubquery(subjects, values, (args.at(-1) as SubqueryNode).select, scope);
}

/** A scope's rule is rendered like a table's guard, so scopes do not apply to the tables that it reads. */
function renderScopeRule({ args }: OperationNode, scope: LexicalScope, negated: boolean): string {
  const { statement, render } = scope;
  const { table } = find((itemAt(args, 1) as FieldNode).source, scope);
  const guards = statement.settings.guards.inner;
  return renderCondition(itemAt(args, 0), { statement, render, guards, tables: [table] }, negated);
}

function renderJunction(node: OperationNode, scope: LexicalScope, negated: boolean): string {
  const word = (node.operator === 'and') === negated ? 'or' : 'and';
  const operands = operandsOf(node);
  const range = node.operator === 'and' && !negated && renderRange(operands, scope);
  if (range) return range;
  const parts = operands.map((operand) => renderCondition(operand, scope, negated));
  if (parts.length === 0) return word === 'and' ? TRUE_SQL : FALSE_SQL;
  return word === 'or' ? `(${joined(parts, word)})` : joined(parts, word);
}

/** The field behind a to-one path without whose row the node is NULL. */
function neededPath(node: Node | undefined): FieldNode | undefined {
  if (node?.kind === 'field') return node.path.length > 0 ? node : undefined;
  return node?.kind === 'operation' && propagatesNull(node.operator) ? neededPath(node.args[0]) : undefined;
}

function renderTest(node: OperationNode, scope: LexicalScope, negated: boolean): string {
  const isNull = node.operator === 'isNull';
  const mayUseExists = !scope.standIn && !scope.joins && !scope.ungrouped && (isNull || propagatesNull(node.operator));
  const field = mayUseExists ? neededPath(node.args[0]) : undefined;
  if (!field || hasWindow(node) || find(field.source, scope).owner.standIn) return renderOwnTest(node, scope, negated);
  // EXISTS lets the database start from either table. A missing row fails every test but "is null".
  return (
    (negated === isNull ? '' : 'not ') +
    withinJoinBudget(field.path, scope, () =>
      renderExistsAlong(field, scope, (inner) => renderOwnTest(node, inner, isNull)),
    )
  );
}

/** What to test for NULL. On PostgreSQL a composite value with a NULL field is neither NULL nor not, unlike its text. */
const renderNullable = (node: Node, scope: LexicalScope): string =>
  (node.type.opaque ? renderExpression : renderStored)(node, scope);

/** A column that holds JSON's null is read as `null`, so the filter takes it for NULL too. */
function renderIsNull(subject: Node, scope: LexicalScope, negated: boolean): string {
  const sql = renderNullable(subject, scope);
  const isNull = `${sql} is ${negated ? 'not ' : ''}null`;
  if (subject.kind !== 'field' || subject.type.kind !== 'json') return isNull;
  return `(${isNull} ${negated ? 'and not' : 'or'} (${scope.statement.dialect.isJsonNull(sql)}))`;
}

function renderOwnTest(node: OperationNode, scope: LexicalScope, negated: boolean): string {
  const subject = itemAt(node.args, 0);
  if (node.operator === 'isNull') return renderIsNull(subject, scope, negated);
  // An array column is refused where it is rendered. What is left is a list from collect().
  const isColumn = subject.kind === 'field' && !isDerived(subject.source.entity);
  if (subject.type.kind === 'array' && !isColumn && !scope.statement.dialect.hasArrays) {
    throw new DataError(
      'UNSUPPORTED',
      `${scope.statement.settings.caller}: ${labelOf(subject)} is an array, which only PostgreSQL can compare. To look for a value in a group, use count().filter().`,
    );
  }
  if (OPERATORS[node.operator].sql !== 'comparison') return renderBoolean(`(${renderOperation(node, scope)})`, negated);
  const { holds, fails = `not (${holds})` } = COMPARISONS[node.operator as keyof typeof COMPARISONS](node, scope);
  if (!negated) return holds;
  const [nullable, another] = node.args.filter((arg) => isNullable(arg, scope));
  if (!nullable || holds === FALSE_SQL) return fails;
  if (another || nullable.kind !== 'field') return `((${holds}) is not true)`;
  return `(${fails} or ${renderNullable(nullable, scope)} is null)`;
}
