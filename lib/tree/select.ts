import pickBy from 'lodash/pickBy';
import { itemAt, type RelationMeta, type Source } from '../schema/metadata';
import { type ValueType, valueType } from '../schema/value-type';
import { queriesDefining } from './derived-table';
import type { Node, RawNode, ValueNode } from './nodes';

export interface Ordering {
  readonly node: Node;
  readonly descending: boolean;
  /** `'none'` when the rows are known to have no NULL here, which keeps the ORDER BY plain. */
  readonly nulls: 'first' | 'last' | 'none';
  /** A column that only breaks ties among rows without a key. Any order will do, and its type may have none. */
  readonly tieBreaker?: boolean | undefined;
}

export interface Join {
  readonly source: Source;
  readonly optional: boolean;
  /** The relation that leads to the source, from the source that owns it. */
  readonly along?: { readonly source: Source; readonly relation: RelationMeta };
  readonly on?: Node;
}

/** One key on the way from a row to a value inside its nested objects. */
export interface PathStep {
  readonly key: string;
  /** The object under this key is `null` when all the values inside it are NULL. */
  readonly nullable?: boolean;
}

export interface Output {
  /** Unique among the outputs of a select. Without a `path`, it is the value's key in the row. */
  readonly label: string;
  readonly node: Node;
  /** The keys that lead to a value inside nested objects. The last one is the value's own. */
  readonly path?: readonly PathStep[] | undefined;
}

/** Only the rows after a position, which has an exact value for each of `orderBy`. */
export interface Seek {
  readonly position: readonly ValueNode[];
  readonly inclusive: boolean;
}

/** One batch of `scroll` or `stream` over a select that must be computed whole first, as groups and unions must. */
export interface Batch {
  readonly orderBy: readonly Ordering[];
  /** Rows may be equal, so the last of `orderBy` stands for a row's number among those that equal it. */
  readonly numbered: boolean;
  readonly seek: Seek | undefined;
  readonly limit: number;
}

export type SetOperator = 'union' | 'union all' | 'intersect' | 'except';

/** A SELECT as plain data. It lives in lib/tree because a subquery is a node that holds one. */
export interface Select {
  readonly source: Source;
  /** Declared SQL that stands in for the source's table. */
  readonly declared?: RawNode;
  readonly joins?: readonly Join[];
  readonly where?: Node | undefined;
  readonly groupBy?: readonly Node[];
  readonly having?: Node | undefined;
  readonly outputs: readonly Output[];
  /** Each row is its single output, not an object. */
  readonly bare?: boolean;
  readonly distinct?: boolean;
  /** Unions and the other set operations. They apply from left to right, before `seek`, `orderBy` and `limit`. */
  readonly unions?: readonly { readonly select: Select; readonly operator: SetOperator }[] | undefined;
  /** Values that the library reads beside each row, as the database holds them, to match relations by. */
  readonly keys?: readonly Node[];
  /** Also read each row's exact `orderBy` values, after `keys`. */
  readonly positions?: boolean;
  readonly seek?: Seek | undefined;
  readonly orderBy?: readonly Ordering[];
  /** Add no tie-breakers to `orderBy`: it has them already, or the order does not matter. */
  readonly asOrdered?: boolean;
  /**
   * Makes `limit` apply to each group of rows that agree on this many of the last `keys`, as an include's limit does.
   */
  readonly limitPerKeys?: number | undefined;
  readonly limit?: number | undefined;
  /** A value node, so that all later pages share one shape. */
  readonly offset?: Node | undefined;
  /** Applies after all the other clauses, and also reads each row's position in its order. */
  readonly batch?: Batch | undefined;
  readonly lock?: 'update' | 'share' | undefined;
  /** With `lock`: leave out the rows that another transaction has locked, or fail on one. By default the read waits. */
  readonly onLocked?: 'skip' | 'fail' | undefined;
  /** Answer with the number of rows in place of the rows. */
  readonly counted?: boolean;
}

/** A type that holds the values of both. They differ at most in the scale of decimals, also inside lists. */
function widerType(type: ValueType, other: ValueType): ValueType {
  if (type.element && other.element) {
    const element = widerType(type.element, other.element);
    return element === type.element ? type : valueType({ ...type, element });
  }
  const { scale, trimmed } = other;
  if (type.kind !== 'decimal' || (scale === type.scale && trimmed === type.trimmed)) return type;
  const widest = scale === undefined || type.scale === undefined ? undefined : Math.max(scale, type.scale);
  return valueType({ ...type, scale: widest, trimmed: trimmed ?? type.trimmed });
}

/** The type of the output at `index`. A union of decimals has the largest scale among its selects. */
export function outputType({ outputs, unions }: Select, index: number): ValueType {
  const own = itemAt(outputs, index).node.type;
  return unions?.reduce((type, { select }) => widerType(type, outputType(select, index)), own) ?? own;
}

export type SelectField = keyof Select;
export type ValueOfField<F extends SelectField> = NonNullable<Select[F]>;

/** The nodes in each field of a select; `null` for a field that holds none. A new field needs an entry to compile. */
export type FieldNodes<S = Select> = {
  readonly [F in keyof S]-?: ((value: NonNullable<S[F]>) => readonly (Node | undefined)[]) | null;
};

export const FIELD_NODES: FieldNodes = {
  source: ({ entity }) => queriesDefining(entity),
  declared: (node) => [node],
  joins: (joins) => joins.flatMap(({ source, on }) => [...queriesDefining(source.entity), on]),
  where: (node) => [node],
  groupBy: (nodes) => nodes,
  having: (node) => [node],
  outputs: (outputs) => outputs.map((output) => output.node),
  bare: null,
  distinct: null,
  unions: (unions) => unions.flatMap((union) => nodesOfSelect(union.select)),
  keys: (nodes) => nodes,
  positions: null,
  seek: (seek) => seek.position,
  orderBy: (orderings) => orderings.map((ordering) => ordering.node),
  asOrdered: null,
  limitPerKeys: null,
  limit: null,
  offset: (node) => [node],
  batch: ({ orderBy, seek }) => [...orderBy.map((ordering) => ordering.node), ...(seek?.position ?? [])],
  lock: null,
  onLocked: null,
  counted: null,
};

/** Every node that a select holds directly, those of its unions included. */
export function nodesOfSelect(select: Select): Node[] {
  const nodes: Node[] = [];
  let field: SelectField;
  for (field in select) {
    const value = select[field];
    // The compiler cannot pair a function of the table with the value of the same field.
    const held = value !== undefined && FIELD_NODES[field]?.(value as never);
    if (held) for (const node of held) if (node) nodes.push(node);
  }
  return nodes;
}

/**
 * What each field of a select decides: which `rows` there are and what they hold, which `part` of them is read and in
 * what order, or how the `reading` is done. A new field needs an entry to compile.
 */
export type FieldRoles<S = Select> = { readonly [F in keyof S]-?: 'rows' | 'part' | 'reading' };

export const FIELD_ROLES = {
  source: 'rows',
  declared: 'rows',
  joins: 'rows',
  where: 'rows',
  groupBy: 'rows',
  having: 'rows',
  outputs: 'rows',
  bare: 'rows',
  distinct: 'rows',
  unions: 'rows',
  seek: 'part',
  orderBy: 'part',
  asOrdered: 'part',
  limitPerKeys: 'part',
  limit: 'part',
  offset: 'part',
  batch: 'part',
  keys: 'reading',
  positions: 'reading',
  lock: 'reading',
  onLocked: 'reading',
  counted: 'reading',
} as const satisfies FieldRoles;

/** All the rows of a select: without its order, its limits and its locks. */
export const allRowsOf = (select: Select): Select =>
  // The required fields, `source` and `outputs`, are among those that are kept.
  pickBy(select, (_, field) => FIELD_ROLES[field as SelectField] === 'rows') as Select;

/** The sources in the FROM clause of a select. */
export const sourcesOf = ({ source, joins = [] }: Select): Source[] => [source, ...joins.map((join) => join.source)];

/** Whether a select has an INTERSECT or an EXCEPT, in itself or in one of its parts. */
export const isNarrowed = ({ unions = [] }: Select): boolean =>
  unions.some(({ operator, select }) => operator === 'intersect' || operator === 'except' || isNarrowed(select));

export const isLimited = ({ limit, offset }: Select): boolean => limit !== undefined || offset !== undefined;
