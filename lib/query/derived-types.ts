import type { EmbeddedMethods } from '../model/model-types';
import type { FACTS, Get } from '../schema/entity-types';
import type { ColumnKind } from '../schema/value-type';
import type { Expression, NullOf } from '../specification/expression-types';
import type { AnyEmbedded, AnySource, SourceIn } from './selection-types';

/**
 * A query as a source for other queries, from `query.as(name)` or `recursive()`. Each row is a `Result`, and the table
 * has a field for each label of the `Selection`. The one value of a query that selects no object is called `value`.
 */
export type DerivedTable<Name extends string, Result, Selection> = {
  /** For the compiler only; absent at run time. */
  readonly [FACTS]: { source: Name; row: Result; bare: IsBare<Result, Selection> };
} & (IsBare<Result, Selection> extends true
  ? { readonly value: Field<Members<Selection>, Result, Name, never> }
  : Fields<Members<Selection>, Result, Name, never>);

/** Whether each result is one value, or a row that may be `null`, and so cannot be an object of labels. */
type IsBare<Result, Selection> = null extends Result
  ? true
  : SourceIn<Selection> extends { '~operand': unknown } | AnyEmbedded | { readonly [FACTS]: { bare: true } }
    ? true
    : false;

/** What holds the expressions of a selection under the keys that its results have. */
type Members<Selection> =
  SourceIn<Selection> extends AnySource & { readonly [FACTS]: { bare: true }; readonly value: infer Value }
    ? Value
    : SourceIn<Selection>;

type Fields<Selection, Result, Name extends string, Null> = {
  readonly [Label in keyof Result]: Field<Members<Get<Selection, Label>>, Result[Label], Name, Null>;
};

/** The field for the selected `X`, which gives a `Value`. Inside an object that may be `null`, `Null` is `null`. */
type Field<X, Value, Name extends string, Null> = [X] extends [never]
  ? unknown
  : X extends { '~operand': { kind: infer Kind extends ColumnKind } }
    ? Expression<Value | Null, Kind, Name>
    : Fields<X, NonNullable<Value>, Name, Null | NullOf<Value>> &
        Omit<EmbeddedMethods<Name>, keyof NonNullable<Value>> &
        NestedFacts<Name, Value | Null>;

/** What lets a query select a nested object whole, as it does an embedded one. */
// An alias that is not exported is written out in an app's declaration files, which could not name a shared one.
type NestedFacts<Name extends string, Value> = {
  /** For the compiler only; absent at run time. */
  readonly '~object': { source: Name; value: Value };
};
