import type { ValueNode } from '../tree/nodes';

type Parameter = (values: readonly unknown[]) => unknown;

/** SQL text, and how to make its bindings from the values of any read or write with the same shape. */
export interface Template {
  readonly sql: string;
  readonly bind: (values: readonly unknown[]) => unknown[];
  /** Present if the text rests on a setting that the app may change. It tells whether the text is still right. */
  readonly isCurrent?: (() => boolean) | undefined;
}

/** Turns a canonical value into what a driver takes. Only the caller knows the value's type, from its kind. */
export type Encoder = (value: never) => unknown;

/** A binding that is SQL of our own making, for what a driver would otherwise misread. */
export class SqlLiteral {
  constructor(readonly text: string) {}

  /** What mysql2 writes in place of the placeholder. */
  toSqlString(): string {
    return this.text;
  }

  /** What Knex writes when it prints a query. */
  toSQL(): string {
    return this.text;
  }
}

// These are made outside the class, so that a cached plan cannot capture the nodes and values of the call that compiled
// it.
const constant =
  (value: unknown): Parameter =>
  () =>
    value;
const slotAt =
  (slot: number): Parameter =>
  (values) =>
    values[slot];
const encoded = (read: Parameter, encode: Encoder | undefined): Parameter =>
  encode ? (values) => encode(read(values) as never) : read;
const allOf =
  (parameters: readonly Parameter[]): Template['bind'] =>
  (values) =>
    parameters.map((parameter) => parameter(values));

const unchanged = (settings: readonly (readonly [() => unknown, unknown])[]) => (): boolean =>
  settings.every(([read, value]) => read() === value);

/** No name or SQL text may hold NUL, so it is free to mark placeholders. */
const MARK = /\0(\d+)\0/g;

/** Hands out marks for placeholders, which may be moved, repeated or dropped as the text is put together. */
export class Bindings {
  readonly #parameters: Parameter[] = [];
  readonly #settings = new Map<() => unknown, unknown>();

  constructor(private readonly slots: ReadonlyMap<ValueNode, number>) {}

  of(node: ValueNode, encode?: Encoder): string {
    return this.computed(encoded(this.#reader(node), encode));
  }

  /** One placeholder for something made of several values. */
  ofAll(nodes: readonly ValueNode[], encode: (values: unknown[]) => unknown): string {
    return this.computed(encoded(allOf(nodes.map((node) => this.#reader(node))), encode));
  }

  computed(parameter: Parameter): string {
    return `\0${this.#parameters.push(parameter) - 1}\0`;
  }

  literal(text: string): string {
    return this.computed(constant(new SqlLiteral(text)));
  }

  /** Reads a setting that the text will depend on. A plan is compiled again once `read` gives another value. */
  setting<T>(read: () => T): T {
    const value = read();
    this.#settings.set(read, value);
    return value;
  }

  finish(text: string): Template {
    const used: Parameter[] = [];
    const sql = text.replace(MARK, (_, index: string) => {
      used.push(this.#parameters[Number(index)] as Parameter);
      return '?';
    });
    return { sql, bind: allOf(used), isCurrent: this.#settings.size > 0 ? unchanged([...this.#settings]) : undefined };
  }

  #reader(node: ValueNode): Parameter {
    const slot = this.slots.get(node);
    return slot === undefined ? constant(node.value) : slotAt(slot);
  }
}
