import { isRecord } from '../errors/argument-checks';
import { invalidArgument } from '../errors/data-error';
import { describeValue, quoted } from '../errors/wording';
import { EMBEDDED } from '../model/members';
import { NESTED, type NestedObject } from '../model/table-fields';
import { nestingOf } from '../schema/embedded-rows';
import { type ColumnMeta, type EmbeddedMeta, isEntity, sameSource, SOURCE, type Source } from '../schema/metadata';
import { isOperand, NODE } from '../specification/operands';
import { isRelation, ROUTE, routeName } from '../specification/relations';
import { SpecificationValue } from '../specification/specification';
import { columnOutput, ownField, wholeRow } from '../tree/build-nodes';
import { isDerived } from '../tree/derived-table';
import { checkLimits, DEFAULT_LIMITS } from '../tree/limits';
import type { Node } from '../tree/nodes';
import type { Join, Output, PathStep, Select } from '../tree/select';

/** What a query selects: one value, the rows of a source, an object inside a derived table's rows, or an object of further selections. */
export type Selection =
  | { readonly kind: 'value'; readonly node: Node }
  | { readonly kind: 'rows'; readonly source: Source }
  | { readonly kind: 'nested'; readonly object: NestedObject }
  | {
      readonly kind: 'object';
      readonly members: readonly { readonly key: string; readonly selection: Selection }[];
      /** Present if the members are the fields of this embedded object. */
      readonly embedded: EmbeddedMeta | undefined;
    };

/** The label of the one value that each result is, if results are not objects of their own. */
export const BARE_LABEL = 'value';

/** Checks the argument of `select()`, and copies it so that later changes to it do not reach the query. */
export function selectionOf(given: unknown, caller: string, depth = 0): Selection {
  if (isOperand(given)) return { kind: 'value', node: given[NODE] };
  if (isEntity(given)) return { kind: 'rows', source: given[SOURCE] };
  if (isRelation(given)) {
    const route = given[ROUTE];
    throw invalidArgument(
      `${caller} got the relation ${routeName(route)}. Join it and select ${route.relation.target.name}, or use include.`,
    );
  }
  if (given instanceof SpecificationValue) {
    throw invalidArgument(
      `${caller} got a specification. To select whether it holds, write caseWhen(specification, true).otherwise(false).`,
    );
  }
  if (!isRecord(given)) {
    throw invalidArgument(
      `${caller} expects a field or an expression, an entity or an object of them, got ${describeValue(given)}. For a constant, use literal().`,
    );
  }
  // Only the library puts a value under this key.
  if (Object.hasOwn(given, NESTED)) return { kind: 'nested', object: (given as { [NESTED]: NestedObject })[NESTED] };
  // An object that holds itself would have no end.
  checkLimits({ depth, conditions: 0, listValues: 0 }, DEFAULT_LIMITS, 'select()');
  const keys = Object.keys(given);
  if (keys.length === 0) throw invalidArgument(`${caller} got an empty object. Name at least one expression.`);
  return {
    kind: 'object',
    members: keys.map((key) => {
      const member = given[key];
      return {
        key,
        selection: selectionOf(member, isOperand(member) ? caller : `${caller}: ${quoted(key)}`, depth + 1),
      };
    }),
    // An embedded object's holder has this key, and no type of its own at run time.
    embedded: (given as { [EMBEDDED]?: EmbeddedMeta })[EMBEDDED],
  };
}

interface Leaf {
  readonly node: Node;
  readonly path: readonly PathStep[];
}

/** The keys that lead to a column in a row of its source. */
const pathOf = (source: Source, column: ColumnMeta): readonly PathStep[] =>
  columnOutput(source, column).path ?? [{ key: column.property }];

const isBareTable = ({ entity }: Source): boolean => isDerived(entity) && entity.bare;

const isOptional = (source: Source, joins: readonly Join[]): boolean =>
  joins.some((join) => join.optional && sameSource(join.source, source));

/**
 * Whether an embedded object that is selected by itself is `null` when all its columns are NULL. If one of them is
 * required, that happens only where a left join or a relation found no row.
 */
const mayBeAbsent = (embedded: EmbeddedMeta): boolean =>
  nestingOf(embedded).some(({ nullable }) => nullable) || embedded.columns.some(({ nullable }) => !nullable);

/** The values of an embedded object's fields, at the paths that they have in it. */
function embeddedLeaves(selection: Selection, path: readonly PathStep[]): Leaf[] {
  if (selection.kind !== 'object') return selection.kind === 'value' ? [{ node: selection.node, path }] : [];
  return selection.members.flatMap(({ key, selection: member }) =>
    embeddedLeaves(member, [
      ...path,
      { key, nullable: member.kind === 'object' && member.embedded?.nullable === true },
    ]),
  );
}

/** The values of a selection that stands under `key`, after the keys `before`. */
function leavesOf(selection: Selection, before: readonly PathStep[], key: string, joins: readonly Join[]): Leaf[] {
  switch (selection.kind) {
    case 'value':
      return [{ node: selection.node, path: [...before, { key }] }];
    case 'object':
      if (selection.embedded)
        return embeddedLeaves(selection, [...before, { key, nullable: mayBeAbsent(selection.embedded) }]);
      return selection.members.flatMap((member) => leavesOf(member.selection, [...before, { key }], member.key, joins));
    case 'nested': {
      const { source, columns, depth } = selection.object;
      return columns.map((column) => {
        const path = pathOf(source, column);
        const nullable = isOptional(source, joins) || path.slice(0, depth).some((step) => step.nullable);
        return { node: ownField(source, column), path: [...before, { key, nullable }, ...path.slice(depth)] };
      });
    }
    case 'rows': {
      const { source } = selection;
      const nullable = isOptional(source, joins);
      return [...source.entity.columns.values()].map((column) => {
        const path = pathOf(source, column);
        // The one value of a bare table takes the key that its rows would have.
        const [first, rest] = isBareTable(source) ? [path[0], path.slice(1)] : [undefined, path];
        return {
          node: ownField(source, column),
          path: [...before, { ...first, key, nullable: nullable || first?.nullable === true }, ...rest],
        };
      });
    }
  }
}

function outputsFrom(leaves: readonly Leaf[], caller: string): Output[] {
  const labels = new Set<string>();
  return leaves.map(({ node, path }) => {
    const label = path.map(({ key }) => key).join('.');
    if (labels.has(label)) throw invalidArgument(`${caller} has two values called ${quoted(label)}. Rename one.`);
    labels.add(label);
    return path.length > 1 ? { label, node, path } : { label, node };
  });
}

/** The outputs for an object that holds nothing but single values, as most do; `undefined` for any other. */
function flatOutputs(members: Extract<Selection, { kind: 'object' }>['members']): Output[] | undefined {
  const outputs: Output[] = [];
  for (const { key, selection } of members) {
    if (selection.kind !== 'value') return undefined;
    outputs.push({ label: key, node: selection.node });
  }
  return outputs;
}

/** The outputs for a selection. They depend on the joins, because the rows of a left-joined source may be `null`. */
export function outputsFor(selection: Selection, joins: readonly Join[] = []): Pick<Select, 'outputs' | 'bare'> {
  const caller = 'select()';
  if (selection.kind === 'object' && !selection.embedded) {
    const flat = flatOutputs(selection.members);
    if (flat) return { outputs: flat, bare: false };
    const leaves = selection.members.flatMap((member) => leavesOf(member.selection, [], member.key, joins));
    return { outputs: outputsFrom(leaves, caller), bare: false };
  }
  if (selection.kind !== 'rows' || isBareTable(selection.source) || isOptional(selection.source, joins)) {
    return { outputs: outputsFrom(leavesOf(selection, [], BARE_LABEL, joins), caller), bare: true };
  }
  return { outputs: wholeRow(selection.source), bare: false };
}
