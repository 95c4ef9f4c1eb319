import { invalidArgument } from '../errors/data-error';
import { describeValue, quoted } from '../errors/wording';
import { isEntity, sameSource, SOURCE, type Source, sourceName } from '../schema/metadata';
import { isRelation, type RelationRoute, ROUTE, routeName } from '../specification/relations';
import { conditionOf } from '../specification/specification';
import type { Node } from '../tree/nodes';
import { type Join, type Select, sourcesOf } from '../tree/select';
import { perRow } from './per-row';

/** The joins of `select` and then those that a call of `join(target, ...rest)` asks for. */
export function joinsWith(
  select: Select,
  optional: boolean,
  target: unknown,
  rest: readonly unknown[],
  caller: string,
): Join[] {
  const joins = select.joins?.slice() ?? [];
  if (isEntity(target)) {
    const source = unusedSource(select, target[SOURCE], caller);
    const on = joinCondition(rest, caller);
    if (on) return [...joins, { source, optional, on }];
    throw invalidArgument(
      `${caller} needs a condition to join ${sourceName(source)} on. For a cross join, pass everything().`,
    );
  }
  if (!isRelation(target)) {
    throw invalidArgument(
      `${caller} expects a relation such as Order.customer, or an entity, got ${describeValue(target)}.`,
    );
  }
  const route = target[ROUTE];
  const { relation } = route;
  if (!sourcesOf(select).some((source) => sameSource(source, route.source))) {
    throw invalidArgument(
      `${caller}: ${routeName(route)} starts at ${sourceName(route.source)}, which the query does not read. Join that first.`,
    );
  }
  const [alias] = rest;
  const source = unusedSource(select, isEntity(alias) ? alias[SOURCE] : { entity: relation.target }, caller);
  if (source.entity !== relation.target) {
    throw invalidArgument(
      `${caller}: ${routeName(route)} leads to ${relation.target.name}, and ${sourceName(source)} is not an alias of it.`,
    );
  }
  const on = joinCondition(rest.slice(isEntity(alias) ? 1 : 0), caller);
  const along = { source: joinPath(joins, route, optional), relation };
  return [...joins, { source, optional, along, ...(on && { on }) }];
}

function joinCondition(conditions: readonly unknown[], caller: string): Node | undefined {
  if (conditions.length > 1) throw invalidArgument(`${caller} takes one condition. Combine several with allOf().`);
  return perRow(conditionOf(conditions[0], caller), caller);
}

function unusedSource(select: Select, source: Source, caller: string): Source {
  const name = sourceName(source);
  if (!sourcesOf(select).some((other) => sourceName(other) === name)) return source;
  throw invalidArgument(
    `${caller}: the query already has a source called ${quoted(name)}. Join it as alias(${source.entity.name}, 'other').`,
  );
}

/**
 * Adds to `joins` the to-one steps before the route's last relation, and gives the source they end at. Each step is
 * named after its path, so it never captures a field that the compiler takes for an outer query's.
 */
function joinPath(joins: Join[], route: RelationRoute, optional: boolean): Source {
  return route.path.reduce((owner, relation) => {
    const same = joins.find(({ along, on }) => !on && along?.relation === relation && sameSource(along.source, owner));
    if (same) return same.source;
    const source = { entity: relation.target, alias: `${sourceName(owner)}.${relation.property}` };
    joins.push({ source, optional, along: { source: owner, relation } });
    return source;
  }, route.source);
}
