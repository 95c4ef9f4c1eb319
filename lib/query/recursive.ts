import { checkFlag, checkFunction, checkOptions, checkWholeNumber } from '../errors/argument-checks';
import { invalidArgument } from '../errors/data-error';
import { isGrouped, isWindowed } from '../paging/total-order';
import { type EntityMeta, SOURCE } from '../schema/metadata';
import { valueType } from '../schema/value-type';
import { someNode, subqueryNode } from '../tree/build-nodes';
import { isLimited, nodesOfSelect, outputType, type Select, sourcesOf } from '../tree/select';
import { checkTableName, derivedTable } from './derived-tables';
import type { DerivedTable } from './derived-types';
import type { Runnable, SelectionIn } from './query-types';
import { queryOf } from './query-value';
import type { KindOfSelection, UnionPart, UnionResult } from './selection-types';
import { alignedWith, combined } from './unions';

const CALLER = 'recursive()';

/** How far `recursive` goes. Repeated rows can be kept only with a `maxDepth`, since a cycle would then never end. */
export type RecursiveOptions =
  | {
      /** By default a row that was found before is dropped, which ends a cycle. */
      readonly all?: false | undefined;
      /** The most steps to take. With 1, the table holds the starting rows and those that they lead to directly. */
      readonly maxDepth?: number | undefined;
    }
  | {
      /** Keeps a row each time that it is reached. */
      readonly all: boolean;
      /** The most steps to take. */
      readonly maxDepth: number;
    };

/**
 * A table of the rows of `start`, of the rows that `step` finds from those, and so on until a step finds nothing new.
 * `step` gets a table of the rows that were found last, and must select the same labels and kinds as `start`.
 *
 * A row that was found before is dropped, so a cycle ends. If a value changes with every step, as a depth does, no row
 * repeats: then give a `maxDepth` unless the data cannot have a cycle.
 *
 * @example
 * ```ts
 * const link = { id: Employee.id, up: Employee.managerId };
 * const chain = recursive('chain', from(Employee).where(Employee.id.eq(5)).select(link), (found) =>
 *   from(Employee).join(found, Employee.id.eq(found.up)).select(link),
 * );
 * await data.findAll(from(chain).select(chain.id));
 * ```
 */
export function recursive<Name extends string, Result, Start, Other>(
  name: Name,
  start: Runnable<Result> & Start,
  step: (
    found: NoInfer<DerivedTable<Name, Result, SelectionIn<Start>>>,
  ) => Runnable<Other> & UnionPart<NoInfer<Result>, KindOfSelection<SelectionIn<NoInfer<Start>>>, NoInfer<Other>>,
  options?: RecursiveOptions,
): DerivedTable<Name, UnionResult<Result, KindOfSelection<SelectionIn<Start>>, Other>, SelectionIn<Start>> {
  checkTableName(name, CALLER);
  const first = selectOf(start, `${CALLER}: the start`);
  checkFunction(step, CALLER);
  const { all, maxDepth } = checkedOptions(options);

  function takeStep(known: Select): { previous: EntityMeta; next: Select; both: Select } {
    const found = derivedTable(name, known, { kind: 'previous' }, true);
    const previous = found[SOURCE].entity;
    const given = selectOf(step(found as never), `${CALLER}: the step`);
    checkStep(given, previous);
    const next = alignedWith(first, given, CALLER);
    return { previous, next, both: combined(known, next, 'union') };
  }

  // A step may give a decimal more digits than the start does, and the next step must then expect them.
  let known = first;
  let taken = takeStep(known);
  for (let round = 0; widerDecimals(known, taken.both).length > 0; round++) {
    known = round === 0 ? taken.both : withoutScale(taken.both, widerDecimals(known, taken.both));
    taken = takeStep(known);
  }
  const { previous, next, both } = taken;
  const [from, to] = [subqueryNode('values', first), subqueryNode('values', next)];
  const table = derivedTable(name, both, { kind: 'recursive', start: from, step: to, previous, all, maxDepth });
  return table as never;
}

function checkedOptions(given: unknown): { all: boolean; maxDepth: number | undefined } {
  const options = checkOptions(given, ['all', 'maxDepth'], CALLER);
  const all = options.all !== undefined && checkFlag(options.all, `${CALLER}: all`);
  if (options.maxDepth !== undefined) {
    return { all, maxDepth: checkWholeNumber(options.maxDepth, 0, `${CALLER}: maxDepth`) };
  }
  if (!all) return { all, maxDepth: undefined };
  throw invalidArgument(`${CALLER}: all keeps repeated rows, so a cycle would never end. Give a maxDepth too.`);
}

function selectOf(query: unknown, caller: string): Select {
  const { select, map } = queryOf(query, caller);
  if (!map) return select;
  throw invalidArgument(`${caller} cannot have map(), because its rows never leave the database.`);
}

/** What some database forbids in a step is refused on all of them. */
function checkStep(step: Select, previous: EntityMeta): void {
  const clause = [
    isGrouped(step) && 'groupBy() or an aggregate',
    isWindowed(step) && 'a window function',
    step.distinct && 'distinct()',
    step.orderBy && 'orderBy()',
    isLimited(step) && 'limit() or offset()',
    step.unions && 'a union, intersect() or except()',
  ].find(Boolean);
  if (clause) {
    throw invalidArgument(`${CALLER}: the step cannot have ${clause}. Put it in the query that reads the result.`);
  }
  const reads = (select: Select): number => sourcesOf(select).filter(({ entity }) => entity === previous).length;
  const isInSubquery = nodesOfSelect(step).some((root) =>
    someNode(root, (node) => node.kind === 'subquery' && reads(node.select) > 0),
  );
  const isOptional = step.joins?.some(({ source, optional }) => optional && source.entity === previous);
  if (reads(step) === 1 && !isInSubquery && !isOptional) return;
  throw invalidArgument(
    `${CALLER}: the step must read the table that it is given exactly once, with from() or join(), and not with leftJoin() or in a subquery.`,
  );
}

/** The positions of the decimals that have another scale in `after` than in `before`. */
const widerDecimals = (before: Select, after: Select): number[] =>
  [...before.outputs.keys()].filter((index) => outputType(before, index).scale !== outputType(after, index).scale);

/** The select with the decimals at some positions left without a scale, since every step gives them more digits. */
const withoutScale = (select: Select, positions: readonly number[]): Select => ({
  ...select,
  outputs: select.outputs.map((output, index) => {
    if (!positions.includes(index)) return output;
    const type = valueType({ ...output.node.type, scale: undefined, trimmed: true });
    return { ...output, node: { ...output.node, type } };
  }),
});
