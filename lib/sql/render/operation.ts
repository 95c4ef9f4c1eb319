import { invalidArgument } from '../../errors/data-error';
import { itemAt, sourceName } from '../../schema/metadata';
import { isTextual, JSON_TYPE } from '../../schema/value-type';
import { operationNode } from '../../tree/build-nodes';
import type { FieldNode, OperationNode } from '../../tree/nodes';
import type { StandardSql } from '../../tree/operators/definition';
import { JSON_READERS } from '../../tree/operators/json';
import { type Operator, OPERATORS, parameterAt } from '../../tree/operators/table';
import { isRanking } from '../../tree/operators/windows';
import type { FunctionRenderer } from '../dialects/function-dialect';
import { isConstant, renderDistinctCountOver, renderOver, renderPartition, scopeOfArguments } from './clauses';
import { conjunction } from './conjunction';
import { find, type LexicalScope, readsOuterRowsOnly, renderRowTest } from './lexical-scope';
import { renderBeside } from './value';

/** The SQL of each argument of an operation, as its parameter asks. */
function renderArguments({ operator, args }: OperationNode, scope: LexicalScope): string[] {
  const parameters = args.map((_, index) => parameterAt(operator, index, args.length));
  const isTyped = args.some((arg, index) => parameters[index]?.alternative && arg.kind !== 'value');
  const sql = args.map((arg, index) => {
    const { kinds, alternative } = itemAt(parameters, index);
    if (kinds === 'condition') return scope.render.condition(arg, scope);
    return alternative && isTyped ? renderBeside(arg, scope) : scope.render.expression(arg, scope);
  });
  const { dialect, bindings } = scope.statement;
  return isTyped && dialect.inOneTimestampType ? [...dialect.inOneTimestampType(sql, args, bindings)] : sql;
}

/** The SQL of the clauses of an aggregate or a window function. */
interface Clauses {
  readonly filter?: string | undefined;
  readonly orderBy?: string | undefined;
  readonly over?: string | undefined;
}

/** The dialect's SQL for an operator, or else the standard SQL from the table of operators. */
function applyOperator(
  node: OperationNode,
  args: readonly string[],
  { statement }: LexicalScope,
  { filter, orderBy, over = '' }: Clauses = {},
): string {
  const withClauses = (call: string, alsoWhere?: string): string => {
    const where = conjunction([filter, alsoWhere]);
    return call + (where && ` filter (where ${where})`) + over;
  };
  // Each renderer is typed for the options of its own operator, which is the node's.
  const own = (statement.dialect.functions as Partial<Record<Operator, FunctionRenderer>>)[node.operator];
  if (!own) return withClauses((OPERATORS[node.operator].sql as StandardSql)(args, node));
  const { caller, client } = statement.settings;
  return own(args, node, statement.bindings, {
    caller,
    client,
    withClauses,
    orderBy: orderBy ? ` order by ${orderBy}` : '',
    liftLimits: () => statement.liftLimits(),
    verbatim: (text) => statement.verbatim(text),
  });
}

/** `count(*)` counts a source's rows unless a left join may have found none, which nothing in such a row would show. */
function checkCountable({ source }: FieldNode, scope: LexicalScope): void {
  if (!find(source, scope).table.optional) return;
  throw invalidArgument(
    `${scope.statement.settings.caller}: count(${sourceName(source)}) cannot tell a row of NULLs from no row after a left join, since every column may be NULL. Count the column that it is joined on.`,
  );
}

/** An aggregate or a window function. */
function renderWithClauses(node: OperationNode, scope: LexicalScope): string {
  const inner = scopeOfArguments(node, scope);
  const { operator, over } = node;
  if (operator === 'countRows') checkCountable(node.args[0] as FieldNode, inner);
  let args = operator === 'countRows' ? [] : renderArguments(node, inner);
  let filter = node.filter && inner.render.condition(node.filter, inner);
  // SQL gives an aggregate to the enclosing query if it reads no other rows than that query's.
  if (!over && readsOuterRowsOnly(node, inner))
    filter = conjunction([filter, renderRowTest(itemAt(inner.tables, 0), inner)]);
  const countsByRanks = over && operator === 'countDistinct';
  // A window over groups may test their aggregates, which a FILTER clause cannot hold.
  const isOverGroups = over && scope.ungrouped;
  if (filter && (countsByRanks || isOverGroups || !scope.statement.dialect.hasFilterClause)) {
    args = [`(case when ${filter} then ${args[0] ?? 1} end)`];
    filter = undefined;
  }
  if (countsByRanks) return renderDistinctCountOver(itemAt(args, 0), renderPartition(over, inner));
  // All rows tie. MariaDB would get the select's other windows wrong beside such a one.
  if (over && isRanking(operator) && over.orderBy.every((ordering) => isConstant(ordering.node))) return '(0 + 1)';
  const sql = applyOperator(node, args, scope, {
    filter,
    orderBy: node.orderBy && inner.render.order(node.orderBy, inner),
    over: over && renderOver(node, over, scope, inner),
  });
  // Beside a second window, MariaDB's concat() takes the text of the first for empty.
  const { shield } = scope.statement.dialect;
  return over && shield && (isTextual(node.type) || node.type.kind === 'uuid') ? shield(sql) : sql;
}

/** The SQL of an operation that is rendered from the table of operators. For a predicate it may be NULL. */
export function renderOperation(node: OperationNode, scope: LexicalScope): string {
  const { operator } = node;
  if (scope.standIn && operator !== 'jsonAt' && operator in JSON_READERS) {
    // What is grouped or selected is the JSON at that path, and the reader starts from there.
    const json = scope.standIn(operationNode('jsonAt', node.args, JSON_TYPE));
    if (json) return applyOperator({ ...node, args: node.args.slice(0, 1) }, [json], scope);
  }
  const { role } = OPERATORS[operator];
  return scope.statement.computed(
    role === 'scalar' || role === 'predicate'
      ? applyOperator(node, renderArguments(node, scope), scope)
      : renderWithClauses(node, scope),
  );
}
