import { isList, isRecord } from '../errors/argument-checks';
import { isBytes, isDate } from '../errors/built-ins';
import { invalidArgument } from '../errors/data-error';
import { describeValue, quoted } from '../errors/wording';
import type { AnyEntity } from '../schema/entity-types';
import { sourceName, sourceOf } from '../schema/metadata';
import { BOOLEAN } from '../schema/value-type';
import { interpolate, type SqlValue } from '../specification/raw-sql';
import { isDerived } from '../tree/derived-table';
import { parseNamedParameters } from './named-parameters';
import type { QueryFrom } from './query-types';
import { queryFrom } from './query-value';

/**
 * Starts a query whose rows come from SQL of your own, which yields the columns of the entity's table under their
 * names in the database. Each `:name` is bound from `parameters`; an array becomes its items, separated by commas.
 *
 * @example
 * ```ts
 * const dear = fromSql(Product, 'select * from products where price > :least', { least: 100 });
 * await data.findAll(dear.where(Product.stock.gt(0)).orderBy(Product.name.asc()));
 * ```
 */
export function fromSql<E extends AnyEntity>(
  entity: E,
  text: string,
  parameters?: Readonly<Record<string, SqlValue | readonly SqlValue[]>>,
): QueryFrom<E> {
  const source = sourceOf(entity, 'fromSql()');
  const caller = `fromSql(${sourceName(source)})`;
  if (isDerived(source.entity)) throw invalidArgument(`${caller} expects an entity, and got a query's table.`);
  if (typeof text !== 'string' || text.trim() === '') {
    throw invalidArgument(`${caller} expects the text of a SELECT after the entity.`);
  }
  const { texts, names } = parseNamedParameters(bracketable(text), caller);
  const values = valuesOf(names, parameters === undefined ? {} : parameters, caller);
  return queryFrom(source, interpolate(texts, values, BOOLEAN, caller));
}

/** The text goes between brackets, where a semicolon is an error and a line comment would swallow the last one. */
function bracketable(text: string): string {
  const statement = text.trim().replace(/;$/, '');
  return statement.includes('--') ? `${statement}\n` : statement;
}

function valuesOf(names: readonly string[], parameters: unknown, caller: string): unknown[] {
  if (!isRecord(parameters)) {
    throw invalidArgument(`${caller} expects an object of parameters, got ${describeValue(parameters)}.`);
  }
  const given = new Map(Object.entries(parameters));
  const values = names.map((name) => {
    const value = given.get(name);
    if (value === undefined) {
      throw invalidArgument(`${caller} has no value for :${name}. Pass one, or null for NULL.`);
    }
    const wrong = (isList(value) ? value : [value]).filter((item) => !isSqlValue(item));
    if (wrong.length === 0) return value;
    throw invalidArgument(
      `${caller}: :${name} must be a string, a number, a bigint, a boolean, a Date, a Buffer or null, ` +
        `or an array of them, got ${describeValue(wrong[0])}.`,
    );
  });
  // A value that nothing uses is most likely a filter that was meant to apply.
  const unused = [...given.keys()].find((name) => !names.includes(name));
  if (unused === undefined) return values;
  throw invalidArgument(
    `${caller} got the parameter ${quoted(unused)}, which the SQL does not use. Use it or remove it.`,
  );
}

const isSqlValue = (value: unknown): boolean =>
  value === null || isDate(value) || isBytes(value) || ['string', 'number', 'bigint', 'boolean'].includes(typeof value);
