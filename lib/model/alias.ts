import { invalidArgument } from '../errors/data-error';
import type { AnyEntity, Fact } from '../schema/entity-types';
import { sourceOf } from '../schema/metadata';
import { isStorableText } from '../schema/value-checks';
import { isDerived } from '../tree/derived-table';
import { entityObject } from './members';
import type { Entity } from './model-types';
import { tableObject } from './table-fields';

/**
 * A second name for an entity, for a self-join or to tell an inner row from an outer one.
 *
 * @example
 * ```ts
 * const other = alias(Order, 'other');
 * const customersMean = from(other).where(other.customerId.eq(Order.customerId)).select(avg(other.total));
 * await orders.findAll(Order.total.gt(customersMean));
 * ```
 */
export function alias<E extends AnyEntity, Name extends string>(
  entity: E,
  name: Name,
): Entity<Fact<E, 'model'>, Fact<E, 'name'>, `${Fact<E, 'name'>} as ${Name}`> {
  if (!isStorableText(name) || name === '') throw invalidArgument('alias() expects a name after the entity.');
  const meta = sourceOf(entity, 'alias()').entity;
  return isDerived(meta)
    ? (tableObject({ entity: meta, alias: name }) as never)
    : entityObject({ entity: meta, alias: name });
}
