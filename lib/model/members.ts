import once from 'lodash/once';
import { DESCRIPTION } from '../errors/wording';
import { isEmbedded, localName, outermostOf } from '../schema/embedded-rows';
import {
  type ColumnMeta,
  type EmbeddedMeta,
  type EntityMeta,
  type RelationMeta,
  SOURCE,
  type Source,
  sourceName,
} from '../schema/metadata';
import { ElementsValue } from '../specification/elements';
import { ExpressionValue } from '../specification/expression';
import { describeRoute, type RelationRoute, ROUTE, ToManyValue } from '../specification/relations';
import { leadsTo } from '../specification/same-row';
import { SpecificationValue } from '../specification/specification';
import { fieldNode, junctionNode, ownField, predicateNode, TRUE } from '../tree/build-nodes';
import type { FieldNode } from '../tree/nodes';

/** Holds the metadata of an embedded object, among its fields. */
export const EMBEDDED = Symbol('embedded');

const described = (holder: object, value: string): object => Object.defineProperty(holder, DESCRIPTION, { value });

/** The object that users write filters with, under whichever `Entity` type the caller's signature gives it. */
export const entityObject = (source: Source): never =>
  withMembers(described({ [SOURCE]: source }, `the entity ${sourceName(source)}`), source, [], source.entity) as never;

/** The field for a column of a source, or of the row that its to-one relations `path` lead to. */
export const fieldAt = (source: Source, path: readonly RelationMeta[], column: ColumnMeta): FieldNode =>
  path.length === 0 ? ownField(source, column) : fieldNode(source, path, column);

/** Matches the rows in which every column of an embedded object is NULL. */
export function isAbsent(source: Source, path: readonly RelationMeta[], embedded: EmbeddedMeta): SpecificationValue {
  const parts = embedded.columns.map((column) => predicateNode('isNull', fieldAt(source, path, column)));
  return new SpecificationValue(junctionNode('and', parts) ?? TRUE);
}

/** Adds methods that are not listed among the properties, and that give way to a property of the same name. */
export function withMethods(holder: object, methods: Record<string, (argument: unknown) => unknown>): object {
  for (const [name, value] of Object.entries(methods))
    Object.defineProperty(holder, name, { value, configurable: true });
  return holder;
}

const define = (holder: object, name: string, descriptor: PropertyDescriptor): unknown =>
  Object.defineProperty(holder, name, { ...descriptor, enumerable: true });

function valueMember(source: Source, path: readonly RelationMeta[], member: ColumnMeta | EmbeddedMeta): object {
  if (!isEmbedded(member)) return new ExpressionValue(fieldAt(source, path, member));
  const name = [sourceName(source), ...path.map(({ property }) => property), member.property].join('.');
  const holder = withMethods(
    described({ [EMBEDDED]: member }, `the embedded object ${name}, which has several fields`),
    {
      isNull: () => isAbsent(source, path, member),
      isNotNull: () => isAbsent(source, path, member).not(),
    },
  );
  for (const [key, inner] of member.members) define(holder, key, { value: valueMember(source, path, inner) });
  return Object.freeze(holder);
}

function relationMember(route: RelationRoute): object {
  const { source, path, relation } = route;
  if (relation.element) return new ElementsValue(route, relation.element);
  if (relation.toMany) return new ToManyValue(route);
  const holder = withMethods(described({ [ROUTE]: route }, describeRoute(route)), {
    is: (row) => new SpecificationValue(leadsTo(route, row)),
  });
  return withMembers(holder, source, [...path, relation], relation.target);
}

function withMembers(holder: object, source: Source, path: readonly RelationMeta[], entity: EntityMeta): object {
  for (const member of new Set([...entity.columns.values()].map(outermostOf))) {
    define(holder, localName(member), { value: valueMember(source, path, member) });
  }
  for (const [property, relation] of entity.relations) {
    // Paths have no end in a model with cycles, so each step is built when it is first taken.
    define(holder, property, { get: once(() => relationMember({ source, path, relation })) });
  }
  return Object.freeze(holder);
}
