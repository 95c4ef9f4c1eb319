import type { StatementSummary } from '../drivers/statement';
import type { ColumnMeta, EntityMeta } from '../schema/metadata';
import type { Guards } from '../sql/render/statement-builder';
import { readsOwnRowOnly } from '../tree/analysis';
import { operandsOf } from '../tree/build-nodes';
import type { Node } from '../tree/nodes';
import { nodesOfSelect, type Select } from '../tree/select';

// A plan is called stable only where that is certain: the statement finds its rows by primary key, or only inserts,
// and reads no other table. Any other statement is planned for its values on every run.

/** The parts of a write that decide its summary. */
interface WriteOutline {
  readonly kind: string;
  readonly entity: EntityMeta;
  readonly where?: Node | undefined;
  readonly changes?: readonly { readonly node: Node }[] | undefined;
}

function isGuardedByOwnRow(entity: EntityMeta, guards: Guards): boolean {
  const guard = guards.outer.get(entity);
  return typeof guard !== 'object' || readsOwnRowOnly(guard);
}

/** Whether the condition compares every column of the key with a value. A view's declared key may have no index. */
function findsByKey({ key, readOnly }: EntityMeta, where: Node | undefined): boolean {
  if (!where || readOnly || key.length === 0) return false;
  const conditions = where.kind === 'operation' && where.operator === 'and' ? operandsOf(where) : [where];
  const compares = (condition: Node, column: ColumnMeta): boolean => {
    if (condition.kind !== 'operation') return false;
    const {
      operator,
      args: [subject, operand],
    } = condition;
    const isLookup = operator === 'eq' || (operator === 'in' && key.length === 1);
    return isLookup && subject?.kind === 'field' && subject.column === column && operand?.kind === 'value';
  };
  return key.every((column) => conditions.some((condition) => compares(condition, column)));
}

export function summarizeSelect(select: Select, guards: Guards): StatementSummary {
  const { source, declared, joins, unions, where } = select;
  const { entity } = source;
  const readsOneTable = !declared && !joins?.length && !unions?.length && entity.model.get(entity.name) === entity;
  const hasStablePlan =
    readsOneTable &&
    findsByKey(entity, where) &&
    nodesOfSelect(select).every(readsOwnRowOnly) &&
    isGuardedByOwnRow(entity, guards);
  return { verb: 'select', entity, hasStablePlan };
}

export function summarizeWrite({ kind, entity, where, changes = [] }: WriteOutline, guards: Guards): StatementSummary {
  const verb = kind === 'delete' ? 'del' : kind === 'update' ? 'update' : 'insert';
  const nodes = [...(where ? [where] : []), ...changes.map(({ node }) => node)];
  const isByKey = verb !== 'insert' && findsByKey(entity, where);
  const hasStablePlan =
    (kind === 'insert' || isByKey) && nodes.every(readsOwnRowOnly) && isGuardedByOwnRow(entity, guards);
  return { verb, entity, hasStablePlan };
}
