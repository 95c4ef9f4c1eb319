import { invalidArgument } from '../../errors/data-error';
import { type EntityMeta, itemAt } from '../../schema/metadata';
import type { Definition, RecursiveDefinition } from '../../tree/derived-table';
import { ColumnNames } from '../../tree/column-names';
import type { Node } from '../../tree/nodes';
import { isLimited, type Select } from '../../tree/select';
import { renderExpression } from './expression';
import { fenced } from './fences';
import type { LexicalScope, Opened } from './lexical-scope';
import { openRows } from './rows';
import { renderValues } from './select';

/** The table of a derived table's FROM clause. The guards of the tables that it reads hold inside it. */
export function openDerivedTable(entity: EntityMeta, definition: Definition, outer: LexicalScope): Opened {
  const { statement, render, guards } = outer;
  if (definition.kind === 'previous') {
    const { previous } = outer;
    if (previous?.entity === entity) return { from: previous.alias, alias: previous.alias, guard: undefined };
    throw invalidArgument(
      `${statement.settings.caller}: the table ${entity.name} that recursive() hands to its step can be read only in the from() or a join() of that step. Elsewhere, use what recursive() returns.`,
    );
  }
  const alias = statement.aliasBesideTables(entity.name);
  // The derived table cannot refer to the rows of the enclosing query, because MariaDB does not allow that.
  const alone: LexicalScope = { statement, render, guards, tables: [] };
  const sql =
    definition.kind === 'query'
      ? renderQuery(entity, definition.rows.select, alone, outer)
      : renderRecursion(entity, definition, alias, alone);
  return { from: `(${sql}) as ${alias}`, alias, guard: undefined };
}

function renderQuery({ columns }: EntityMeta, select: Select, alone: LexicalScope, outer: LexicalScope): string {
  const { statement } = alone;
  const sql = renderValues(select, alone, { names: [...columns.values()].map(({ name }) => statement.name(name)) });
  return isLimited(select) ? sql : fenced(sql, select, outer);
}

/** Whether each step gives a column values of the very type that it started with. */
function keepsType(start: Node, step: Node, { previous }: RecursiveDefinition, label: string): boolean {
  if (step.kind !== 'field') return false;
  if (step.source.entity === previous) return step.column.property === label;
  return start.kind === 'field' && start.column === step.column && start.source.entity === step.source.entity;
}

function renderRecursion(
  entity: EntityMeta,
  definition: RecursiveDefinition,
  alias: string,
  scope: LexicalScope,
): string {
  const { statement } = scope;
  const { dialect } = statement;
  const { previous, all, maxDepth } = definition;
  const [start, step] = [definition.start.select, definition.step.select];
  const columns = [...entity.columns.values()];
  const taken = new ColumnNames();
  const names = columns.map(({ name }) => statement.name(taken.take(name)));
  const depth = maxDepth === undefined ? undefined : statement.name(taken.take('steps'));

  const widened = (values: readonly string[], part: 'start' | 'step'): string[] =>
    columns.map(({ property, type }, index) =>
      keepsType(itemAt(start.outputs, index).node, itemAt(step.outputs, index).node, definition, property)
        ? itemAt(values, index)
        : dialect.recursion.widen(itemAt(values, index), type, part),
    );
  const firstDepth = depth ? ['0'] : [];

  let first: string;
  if (isLimited(start) || start.unions?.length) {
    const list = [...widened(names, 'start'), ...firstDepth].join(', ');
    first = `select ${list} from (${renderValues(start, scope, { names })}) as ${statement.aliasBesideTables('start')}`;
  } else {
    const rows = openRows(start, scope);
    const values = start.outputs.map(({ node }) => renderExpression(node, rows.scope));
    first = rows.render([...widened(values, 'start'), ...firstDepth], start.distinct);
  }

  const rows = openRows(step, { ...scope, previous: { entity: previous, alias } });
  const values = step.outputs.map(({ node }) => renderExpression(node, rows.scope));
  const next = rows.render(
    [...widened(values, 'step'), ...(depth ? [`${alias}.${depth} + 1`] : [])],
    false,
    depth && `${alias}.${depth} < ${maxDepth}`,
  );

  const check = statement.recurse(maxDepth);
  // The count of steps tells equal rows apart, so they are merged once more without it.
  const distinct = depth && !all ? 'distinct ' : '';
  return (
    `with recursive ${alias} (${[...names, ...(depth ? [depth] : [])].join(', ')})` +
    ` as (${first} union ${all ? 'all ' : ''}${next}) select ${distinct}${names.join(', ')} from ${alias}${check}`
  );
}
