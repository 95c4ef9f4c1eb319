import type {
  ColumnNames,
  EntityFacts,
  InputOf,
  KindOf,
  Missing,
  NullIn,
  PropertiesIn,
  RowOf,
  ValueOf,
} from '../schema/entity-types';
import type { ElementCollection } from '../specification/elements';
import type { Expression } from '../specification/expression-types';
import type { RelationPath, ToMany } from '../specification/relations';
import type { Specification } from '../specification/specification';

/**
 * An entity as `defineModel` gives it, with a field for each column and a path for each relation. `M` is the model, `N`
 * the entity's name in it, and `S` the name that filters refer to it by, which differs for an alias.
 */
export type Entity<M, N extends string, S extends string = N> = EntityFacts<M, N, S> &
  Members<M, PropertiesIn<M, N>, S, never>;

/**
 * A to-one relation such as `Order.customer`. It has the fields and relations of its target `N`. `S` names the entity
 * that it starts from, and `Null` says whether the related row may be missing.
 */
export type ToOne<M, N extends string, S extends string, Null> = RelationPath<S, N, false> &
  Members<M, PropertiesIn<M, N>, S, Null> &
  ('is' extends keyof PropertiesIn<M, N> ? unknown : ToOneMethods<PropertiesIn<M, N>, S>);

/** A row with the properties `P`, of which only the primary key is needed. */
export type RowWithKey<P> = Partial<RowOf<P>> & { [K in ColumnNames<P, 'primaryKey'>]: ValueOf<P[K]> };

/** What a to-one relation offers beside the properties `P` of its target. */
export interface ToOneMethods<P, S extends string> {
  /**
   * Matches the rows that lead to this row, or with `null` to none. A `belongsTo` compares its own foreign key.
   *
   * @example
   * ```ts
   * const ada = await customers.getById(1);
   * await orders.findAll(Order.customer.is(ada));
   * ```
   */
  is(row: RowWithKey<P> | null): Specification<S>;
}

/** What an embedded object offers beside its fields. */
export interface EmbeddedMethods<S extends string> {
  /** Matches the rows in which every column of the object is NULL. */
  isNull(): Specification<S>;
  /** Matches the rows in which a column of the object has a value. */
  isNotNull(): Specification<S>;
}

/** What lets a query select an embedded object of the source `S`, whose value is a `Value`. */
// An alias is written out in an app's declaration files, where an interface would have to be exported.
type EmbeddedFacts<S extends string, Value> = {
  /** For the compiler only; absent at run time. */
  readonly '~object': { source: S; value: Value };
};

/** The fields, embedded objects and relations for the properties `P`, reached from the source `S`. */
type Members<M, P, S extends string, Null> = {
  readonly [K in keyof P]: P[K] extends { '~column': object }
    ? Expression<ValueOf<P[K]> | Null, KindOf<P[K]>, S>
    : P[K] extends { '~embedded': { properties: infer Inner } }
      ? Members<M, Inner, S, Null | NullIn<P[K]>> &
          Omit<EmbeddedMethods<S>, keyof Inner> &
          EmbeddedFacts<S, ValueOf<P[K]> | Null>
      : P[K] extends { '~relation': { element: infer Element } }
        ? ElementCollection<InputOf<Element>, S>
        : P[K] extends { '~relation': { kind: infer Kind; target: infer Target extends string } }
          ? Kind extends 'hasMany' | 'manyToMany'
            ? ToMany<S, Target>
            : ToOne<M, Target, S, Null | Missing<M, P, P[K]>>
          : never;
};
