import { expect } from 'chai';
import {
  applySpecification,
  column,
  concat,
  count,
  createRepositoryFactory,
  defineModel,
  entity,
  exists,
  from,
  literal,
  max,
  PageRequest,
  recursive,
  type RecursiveOptions,
} from 'knex-specification';
import range from 'lodash/range';
import { forEachDriver } from '../support/databases';
import { rejects } from '../support/rejects';
import { statementsOf } from '../support/statements';

const { Part, Link } = defineModel({
  Part: entity('parts', {
    id: column.integer().primaryKey(),
    parentId: column.integer().nullable(),
    name: column.text(),
    share: column.decimal({ scale: 1 }),
  }),
  Link: entity('links', { source: column.integer().primaryKey(), target: column.integer().primaryKey() }),
});

const LONG = 1500;
const start = (id: number) => from(Part).where(Part.id.eq(id));

const under = (id: number, options?: RecursiveOptions) =>
  recursive(
    'tree',
    start(id).select({ id: Part.id, depth: literal(0) }),
    (found) =>
      from(Part)
        .join(found, Part.parentId.eq(found.id))
        .select({ depth: found.depth.plus(1), id: Part.id }),
    options,
  );

/** The links make a diamond, 1 to 2 and 3 to 4, and lead from 4 back to 1. */
const reachable = (options?: RecursiveOptions) =>
  recursive(
    'reached',
    start(1).select(Part.id),
    (found) => from(found).join(Link, Link.source.eq(found.value)).select(Link.target),
    options,
  );

forEachDriver('a recursive query', (db) => {
  let data: ReturnType<typeof createRepositoryFactory>;
  const gives = (sentence: string, query: () => any, rows: unknown[]) =>
    it(sentence, async () => expect(await data.findAll(query())).to.deep.equal(rows));

  before(async () => {
    await db.knex.schema
      .createTable('parts', (table) => {
        table.integer('id').primary();
        table.integer('parent_id').index();
        table.string('name', 5).notNullable();
        table.decimal('share', 2, 1).notNullable();
      })
      .createTable('links', (table) => {
        table.integer('source');
        table.integer('target');
      });
    const part = (id: number, parent: number | null, name = 'link') => ({ id, parent_id: parent, name, share: 1.5 });
    const chain = range(100, 100 + LONG).map((id) => part(id, id === 100 ? null : id - 1));
    const bike = [part(1, null, 'bike'), part(2, 1, 'wheel'), part(3, 1, 'frame'), part(4, 2, 'spoke')];
    await db.knex.batchInsert('parts', [...bike, ...chain], 200);
    await db.knex('links').insert(['12', '13', '24', '34', '41'].map(([source, target]) => ({ source, target })));
    data = createRepositoryFactory(db.knex);
  });

  gives('walks a tree and counts its depth', () => from(under(1)), [
    { id: 1, depth: 0 },
    { id: 2, depth: 1 },
    { id: 3, depth: 1 },
    { id: 4, depth: 2 },
  ]);
  gives('is empty when its start is', () => from(under(99)), []);
  gives('gives each row of a cycle once', () => from(reachable()), [1, 2, 3, 4]);
  gives('takes no more steps than maxDepth', () => from(reachable({ maxDepth: 1 })), [1, 2, 3]);
  gives('takes no step with a maxDepth of 0', () => from(reachable({ maxDepth: 0 })), [1]);
  gives('drops repeats under a maxDepth too', () => from(reachable({ maxDepth: 9 })), [1, 2, 3, 4]);
  gives('keeps repeats with all', () => from(reachable({ all: true, maxDepth: 3 })), [1, 1, 1, 2, 3, 4, 4]);
  gives(
    'goes deeper than the limit that MySQL and MariaDB have by default',
    () => {
      const tree = under(100);
      return from(tree).select({ rows: count(), deepest: max(tree.depth) });
    },
    [{ rows: LONG, deepest: LONG - 1 }],
  );
  gives(
    'selects whole entities',
    () =>
      from(recursive('up', start(4), (found) => from(found).join(Part, Part.id.eq(found.parentId)).select(Part))).map(
        ({ name }) => name,
      ),
    ['bike', 'wheel', 'spoke'],
  );
  gives(
    'lets text, integers and decimals outgrow the columns that they start from',
    () => {
      const grown = recursive(
        'parts',
        start(1).select({ id: Part.id, path: Part.name, big: Part.id, share: Part.share }),
        (found) =>
          from(Part)
            .join(found, Part.parentId.eq(found.id))
            .select({
              id: Part.id,
              path: concat(found.path, '/', Part.name),
              big: found.big.times(1_000_000),
              share: found.share.times(Part.share).times(11),
            }),
      );
      return from(grown).where(grown.id.eq(4));
    },
    [{ id: 4, path: 'bike/wheel/spoke', big: 1e12, share: '408.375' }],
  );
  gives(
    'starts from a union, or from limited rows',
    () => {
      const first = start(4).select(Part.id).union(from(Part).select(Part.id).orderBy(Part.id.desc()).limit(1));
      return from(recursive('same', first, (found) => from(found).select(found.value)));
    },
    [4, 99 + LONG],
  );
  gives(
    'may be read twice in one statement',
    () => {
      const tree = under(1);
      return from(tree)
        .where(tree.depth.eq(from(tree).select(max(tree.depth))))
        .select(tree.id);
    },
    [4],
  );

  gives(
    'lets text outgrow its start when both come from tables with the same name and columns',
    () => {
      const short = from(Part).select({ id: Part.id, up: Part.parentId, label: Part.name }).as('labelled');
      const longer = from(Part)
        .select({ id: Part.id, up: Part.parentId, label: Part.name })
        .unionAll(
          from(Part)
            .where(Part.id.eq(2))
            .select({ id: Part.id, up: Part.parentId, label: concat(Part.name, ' with a tyre') }),
        )
        .as('labelled');
      const tree = recursive('tree', from(short).where(short.id.eq(1)), (found) =>
        from(longer).join(found, longer.up.eq(found.id)).select(longer),
      );
      return from(tree).where(tree.id.eq(2)).orderBy(tree.label.asc()).select(tree.label);
    },
    ['wheel', 'wheel with a tyre'],
  );

  it('is paged, counted and streamed in full', async () => {
    const query = from(under(100));
    const page = await data.findPage(query, PageRequest.of(1, 2));
    expect([page.content.map(({ id }) => id), page.totalElements]).to.deep.equal([[102, 103], LONG]);
    expect(await data.count(query)).to.equal(LONG);
    let streamed = 0;
    for await (const { depth } of data.stream(query)) expect(depth).to.equal(streamed++);
    expect(streamed).to.equal(LONG);
  });

  it('stays whole when it is sorted by long text, which MySQL and MariaDB need another setting for', async () => {
    const tree = under(100);
    const label = concat('x'.repeat(2000), tree.id.plus(10_000));
    const labels = await data.findAll(from(tree).select(label).orderBy(label.desc()).limit(2));
    expect(labels.map((text) => text.slice(2000))).to.deep.equal([`${10_099 + LONG}`, `${10_098 + LONG}`]);
  });

  it('restricts the reads and writes of a repository in full', async () => {
    const tree = under(100);
    const inTree = Part.id.in(from(tree).select(tree.id));
    expect(await data.repository(Part).count(inTree)).to.equal(LONG);
    expect(await data.repository(Part).updateAll(inTree, { name: 'ring' })).to.equal(LONG);
  });

  it('is cached until the table that its step reads is written', async () => {
    const cached = createRepositoryFactory(db.knex, { cache: { namespace: 'recursion', entities: [Part] } });
    const read = () => cached.findAll(from(reachable()));
    await read();
    expect(await statementsOf(db.knex, read)).to.deep.equal([]);
    await cached.repository(Link).insert({ source: 4, target: 5 });
    expect(await read()).to.deep.equal([1, 2, 3, 4, 5]);
    await cached.repository(Link).deleteById({ source: 4, target: 5 });
  });

  it('is never cut short in silence inside a Knex chain', async () => {
    const idsIn = async (tree: ReturnType<typeof under>) =>
      applySpecification(db.knex('parts'), Part.id.in(from(tree).select(tree.id))).pluck('id');
    expect(await idsIn(under(100, { maxDepth: 10 }))).to.have.length(11);
    if (db.engine === 'mysql') {
      await rejects(() => idsIn(under(100)), 'UNSUPPORTED');
      expect(await idsIn(under(100, { maxDepth: LONG })).catch((error) => error)).to.be.an('error');
    } else expect(await idsIn(under(100))).to.have.length(LONG);
  });

  it('is refused before any SQL when it is misused', async () => {
    const ids = start(1).select({ id: Part.id });
    const joined = (found: any): any => from(Part).join(found, Part.parentId.eq(found.id)).select({ id: Part.id });
    const step = (next: (found: any) => any, options?: any) => () => recursive('r', ids, next, options);
    let escaped: any;
    recursive('r', ids, (found) => joined((escaped = found)));
    const wrong: [() => unknown, RegExp][] = [
      [
        step((found) => joined(found).select({ key: Part.id })),
        /same labels on both sides, got \{ id \} and \{ key \}/,
      ],
      [step((found) => joined(found).select({ id: Part.name })), /"id" is integer on one side and text on the other/],
      [step(joined, { all: true }), /Give a maxDepth/],
      [step(joined, { maxDepth: -1 }), /maxDepth/],
      [step(joined, { depth: 1 }), /depth/],
      [step(() => undefined), /the step expects a query/],
      [step(() => ids), /exactly once/],
      [step((found) => ids.leftJoin(found, Part.id.eq(found.id))), /exactly once/],
      [step((found) => joined(found).where(exists(from(found)))), /exactly once/],
      [step((found) => joined(found).select({ id: max(Part.id) })), /an aggregate/],
      [step((found) => joined(found).limit(1)), /limit\(\)/],
      [step((found) => joined(found).distinct()), /distinct\(\)/],
      [() => data.findAll(from(escaped) as any), /only in the from\(\) or a join\(\) of that step/],
    ];
    const sent = await statementsOf(db.knex, async () => {
      for (const [call, message] of wrong) expect((await rejects(call, 'INVALID_ARGUMENT')).message).to.match(message);
    });
    expect(sent).to.deep.equal([]);
  });
});
