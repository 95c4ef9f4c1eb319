import { renderCondition } from './condition';
import { openDerivedTable } from './derived-table';
import { renderExpression } from './expression';
import { renderInSubquery } from './in-subquery';
import type { LexicalScope } from './lexical-scope';
import { renderOrder, sortKeysOf } from './order';
import type { StatementBuilder } from './statement-builder';
import { renderExists, renderScalarSubquery } from './subquery';

/** The scope that a statement starts in. No table is open yet, and every scope inside it inherits its renderers. */
export const outermost = (statement: StatementBuilder): LexicalScope => ({
  statement,
  render: {
    expression: renderExpression,
    condition: renderCondition,
    order: (orderings, scope) => renderOrder(sortKeysOf(orderings, scope), scope),
    exists: renderExists,
    scalarSubquery: renderScalarSubquery,
    inSubquery: renderInSubquery,
    derivedTable: openDerivedTable,
  },
  guards: statement.settings.guards.outer,
  tables: [],
});
