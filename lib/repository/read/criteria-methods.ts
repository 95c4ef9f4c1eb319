import type { Knex } from 'knex';
import { DataError, invalidArgument } from '../../errors/data-error';
import type { DecodedRow } from '../../execution/decoders';
import type { Page, Slice } from '../../paging/page';
import { pageRequestOf } from '../../paging/page-request';
import { ordersOf } from '../../paging/sort';
import type { Window } from '../../paging/window';
import type { Pipeline } from '../../policies/pipeline';
import { queryOf, type QueryParts, sortedBy } from '../../query/query-value';
import { BARE_LABEL } from '../../query/selection';
import { ownField } from '../../tree/build-nodes';
import { isDerived } from '../../tree/derived-table';
import type { Select } from '../../tree/select';
import { notUnique, type Options, READ_OPTIONS, requestOf } from '../arguments';
import { type Find, findRows } from './finding';
import { includesOf } from './includes';
import { pageOf, sliceOf, streamOf, windowOf } from './paged-reads';

const FIND_OPTIONS = [...READ_OPTIONS, 'include'];
const SCROLL_OPTIONS = [...FIND_OPTIONS, 'sort', 'size', 'cursor', 'direction'];
const STREAM_OPTIONS = [...FIND_OPTIONS, 'sort', 'batchSize'];

/** A call to run a query, with its arguments checked. */
interface QueryCall {
  readonly find: Find;
  readonly options: Options;
  /** Turns a decoded row into what the caller gets. */
  readonly resultOf: (row: DecodedRow) => unknown;
}

function withIncludes(pipeline: Pipeline, find: Find, { selection, map }: QueryParts, include: unknown): Find {
  const { select, execution } = find;
  if (selection?.kind !== 'rows' || select.bare || map || isDerived(selection.source.entity)) {
    throw invalidArgument(
      `${execution.caller}: include needs results that are the rows of one entity. Leave select() out, or select an entity that is not left-joined, and convert the rows afterwards instead of with map().`,
    );
  }
  const { source } = selection;
  const distinct = Boolean(select.distinct) || select.unions !== undefined;
  const includes = includesOf(pipeline, { source, outputs: select.outputs, distinct }, include, execution);
  // The query may read the entity under an alias.
  const keys = includes.flatMap(({ parentKey }) => parentKey.map(({ column }) => ownField(source, column)));
  return { select: { ...select, keys }, includes, execution };
}

/** The select with at most `limit` rows. `anyOrder` says that the caller does not care which come first. */
function limitedTo(select: Select, limit: number, anyOrder: boolean): Select {
  const own = select.limit ?? limit;
  const asOrdered = anyOrder && own >= limit && !select.offset && !select.orderBy?.length;
  return { ...select, limit: Math.min(own, limit), asOrdered };
}

/** The factory's methods that run criteria queries. */
export function criteriaMethods(pipeline: Pipeline) {
  function callOf(caller: string, query: unknown, given: unknown, known = FIND_OPTIONS, sort?: unknown): QueryCall {
    const parts = queryOf(query, caller);
    const { execution, options } = requestOf(pipeline, caller, given, known);
    const select = sortedBy(parts.select, ordersOf(sort ?? options.sort, caller), caller);
    const plain: Find = { select, includes: [], execution };
    const { map = (result) => result } = parts;
    return {
      find: options.include === undefined ? plain : withIncludes(pipeline, plain, parts, options.include),
      options,
      resultOf: select.bare ? (row) => map(row[BARE_LABEL]) : (row) => map(row),
    };
  }

  /** A list of the one result, or an empty list. A result may itself be `null` or `undefined`. */
  async function single(caller: string, query: unknown, options: unknown): Promise<unknown[]> {
    const { find, resultOf } = callOf(caller, query, options);
    const rows = await findRows(pipeline, { ...find, select: limitedTo(find.select, 2, true) });
    if (rows.length > 1) throw notUnique(caller, 'Narrow the query, or use findFirst().');
    return rows.map(resultOf);
  }

  return {
    async findAll(this: void, query: unknown, options?: unknown): Promise<unknown[]> {
      const { find, resultOf } = callOf('findAll()', query, options);
      return (await findRows(pipeline, find)).map(resultOf);
    },

    async findOne(this: void, query: unknown, options?: unknown): Promise<unknown> {
      return (await single('findOne()', query, options))[0];
    },

    async getOne(this: void, query: unknown, options?: unknown): Promise<unknown> {
      const results = await single('getOne()', query, options);
      if (results.length > 0) return results[0];
      throw new DataError('NOT_FOUND', 'getOne() found no result. Use findOne() if the query may have none.');
    },

    async findFirst(this: void, query: unknown, options?: unknown): Promise<unknown> {
      const { find, resultOf } = callOf('findFirst()', query, options, [...FIND_OPTIONS, 'sort']);
      return (await findRows(pipeline, { ...find, select: limitedTo(find.select, 1, false) })).map(resultOf)[0];
    },

    async count(this: void, query: unknown, options?: unknown): Promise<number> {
      const { select, execution } = callOf('count()', query, options, READ_OPTIONS).find;
      return pipeline.count({ ...select, orderBy: undefined, asOrdered: true }, execution);
    },

    async exists(this: void, query: unknown, options?: unknown): Promise<boolean> {
      const { select, execution } = callOf('exists()', query, options, READ_OPTIONS).find;
      const first = { ...select, orderBy: undefined, asOrdered: true, limit: Math.min(select.limit ?? 1, 1) };
      return (await pipeline.count(first, execution)) > 0;
    },

    async findPage(this: void, query: unknown, given: unknown, options?: unknown): Promise<Page<unknown>> {
      const request = pageRequestOf(given, 'findPage()');
      const { find, resultOf } = callOf('findPage()', query, options, FIND_OPTIONS, request.sort);
      return (await pageOf(pipeline, find, request)).map(resultOf);
    },

    async findSlice(this: void, query: unknown, given: unknown, options?: unknown): Promise<Slice<unknown>> {
      const request = pageRequestOf(given, 'findSlice()');
      const { find, resultOf } = callOf('findSlice()', query, options, FIND_OPTIONS, request.sort);
      return (await sliceOf(pipeline, find, request)).map(resultOf);
    },

    async scroll(this: void, query: unknown, given: unknown): Promise<Window<unknown>> {
      const { find, options, resultOf } = callOf('scroll()', query, given, SCROLL_OPTIONS);
      return (await windowOf(pipeline, find, options)).map(resultOf);
    },

    stream(this: void, query: unknown, given?: unknown): AsyncIterable<unknown> {
      const { find, options, resultOf } = callOf('stream()', query, given, STREAM_OPTIONS);
      const rows = streamOf(pipeline, find, options);
      return {
        async *[Symbol.asyncIterator]() {
          for await (const row of rows) yield resultOf(row);
        },
      };
    },

    toKnex(this: void, query: unknown, options?: unknown): Knex.QueryBuilder {
      const { select, execution } = callOf('toKnex()', query, options, READ_OPTIONS).find;
      // The app goes on with these names, so they pass through its own mapping of names.
      const quote = (client: Knex.Client, name: string): string => client.wrapIdentifier(name, undefined) as string;
      return pipeline.builder(select, execution, quote, 'query');
    },
  };
}
