// Queries that join two features, where one of the databases would give another answer without help.
import { expect } from 'chai';
import {
  alias,
  caseWhen,
  collect,
  concat,
  count,
  countDistinct,
  exists,
  from,
  lag,
  literal,
  max,
  min,
  PageRequest,
  rank,
  rowNumber,
  sum,
  tuple,
} from 'knex-specification';
import range from 'lodash/range';
import { isMariadb } from '../support/databases';
import { rejects } from '../support/rejects';
import { forEachLeague, givesIn, type League, Player, Skill, Team } from './league';

const other = alias(Player, 'other');
const squad = from(Player).where(Player.teamId.eq(Team.id));

/** Checks the rows of a query when it is read whole, page by page, and as a stream. */
async function expectEveryWay({ data }: League, query: any, rows: unknown[]): Promise<void> {
  expect(await data.findAll(query), 'findAll').to.deep.equal(rows);
  const pages = await Promise.all(rows.map((_, page) => data.findPage(query, PageRequest.of(page, 1))));
  expect(
    pages.flatMap(({ content }) => content),
    'findPage',
  ).to.deep.equal(rows);
  const streamed: unknown[] = [];
  for await (const row of data.stream(query, { batchSize: 1 })) streamed.push(row);
  expect(streamed, 'stream').to.deep.equal(rows);
}

forEachLeague('a column of a union', (league) => {
  const gives = givesIn(league);
  const kind = literal('team');
  const named = from(Team)
    .where(Team.id.lt(3))
    .select({ kind, id: Team.id })
    .unionAll(
      from(Skill)
        .where(Skill.id.eq(1))
        .select({ kind: literal('skill'), id: Skill.id }),
    );
  const [skill, ants, bees] = [
    { kind: 'skill', id: 1 },
    { kind: 'team', id: 1 },
    { kind: 'team', id: 2 },
  ];

  it("holds each side's own constant", () => expectEveryWay(league, named, [skill, ants, bees]));
  it('is sorted by that constant', () => expectEveryWay(league, named.orderBy(kind.desc()), [ants, bees, skill]));

  it('holds that constant in a Knex chain and in a limited subquery', async () => {
    const rows = await league.data.toKnex(named.orderBy(kind.asc()));
    expect(rows.map((row) => row.kind)).to.deep.equal(['skill', 'team', 'team']);
    const ids = from(Team)
      .select(literal(4))
      .union(from(Skill).where(Skill.id.eq(2)).select(Skill.id));
    const teams = from(Team).where(Team.id.in(ids.limit(2)));
    expect(await league.data.findAll(teams.select(Team.id))).to.deep.equal([2, 4]);
  });

  it('stays apart from another that the first side fills with the same field', async () => {
    const ann = from(Player).where(Player.id.eq(1));
    const pairs = ann.select({ x: Player.id, y: Player.id }).union(ann.select({ x: Player.id, y: Player.goals }));
    const rows = [1, 7].map((y) => ({ x: 1, y }));
    await expectEveryWay(league, pairs, rows);
    await expectEveryWay(league, from(pairs.as('pairs')), rows);
  });

  gives(
    'gives lists of decimals the larger scale',
    () => {
      const wages = from(Player).where(Player.id.eq(1));
      const budgets = from(Team).where(Team.id.eq(1));
      return wages
        .select({ side: literal(1), list: collect(Player.wage) })
        .unionAll(budgets.select({ side: literal(2), list: collect(Team.budget) }))
        .map(({ list }) => list);
    },
    [['10.100'], ['10.125']],
  );

  it('keeps the strings of computed JSON under a filter and in a stream', async () => {
    const { knex } = league.db;
    await knex('players').where('id', 4).update({ kit: '{"size":"wide"}' });
    try {
      const sizes = from(Player).where(Player.id.in([1, 4]));
      const both = sizes.select(Player.kit.at('size')).union(sizes.select(Player.kit));
      await expectEveryWay(league, both, [1, 'wide', { size: 'wide' }, { size: 1 }]);
      const table: any = sizes.select(Player.kit.at('size')).distinct().as('sizes');
      expect(await league.data.findAll(from(table).where(table.value.asText().gt('a')) as any)).to.deep.equal(['wide']);
    } finally {
      await knex('players').where('id', 4).update({ kit: null });
    }
  });
});

forEachLeague('a subquery', (league) => {
  const gives = givesIn(league);
  // There are one keeper, two forwards and two backs. The goals are 7, 0, 2, NULL and -3.
  const roles = from(Player).groupBy(Player.role);
  const goals = from(other).select(other.goals);

  gives('holds an aggregate of each group', () => roles.having(count().in(goals)).select(Player.role), [
    'back',
    'forward',
  ]);
  gives('lacks an aggregate of each group', () => roles.having(count().notIn(goals)).select(Player.role), ['keeper']);
  gives(
    "holds an aggregate of each group when it reads that group's key",
    () =>
      from(Player)
        .groupBy(Player.teamId)
        .select(
          caseWhen(count().in(from(other).where(other.teamId.eq(Player.teamId)).select(other.id)), true).otherwise(
            false,
          ),
        ),
    [true, false, false, false],
  );

  it("holds count() when it is limited and reads the group's key, or says why it cannot", async () => {
    const firstTwo = from(other).where(other.teamId.eq(Player.teamId)).select(other.id).limit(2);
    const teams = (aggregate: any) =>
      league.data.findAll(from(Player).groupBy(Player.teamId).having(aggregate.in(firstTwo)).select(Player.teamId));
    expect(await teams(count(Player.id))).to.deep.equal([1]);
    if (league.db.engine === 'mysql') await rejects(teams(count()), 'UNSUPPORTED');
    else expect(await teams(count())).to.deep.equal([1]);
  });

  gives(
    'works out a window over all its rows before they are compared',
    () => {
      const highest = from(other).where(other.teamId.eq(Player.teamId)).select(max(other.id).over({}));
      return from(Player).where(Player.id.in(highest)).select(Player.id);
    },
    [2, 3, 4],
  );
  gives(
    'works out the window of each part of a union',
    () => {
      const highest = from(other).where(other.teamId.eq(Player.teamId)).select(max(other.id).over({}));
      const last = from(other).select(max(other.id).over({}));
      return from(Player)
        .where(Player.id.in(highest.union(last)))
        .select(Player.id);
    },
    [2, 3, 4, 5],
  );

  it('skips distinct rows and groups, and not the rows that make them', async () => {
    const teams = (rows: any) =>
      league.data.findAll(
        from(Team)
          .where(exists(rows.offset(1)))
          .select(Team.id),
      );
    for (const [field, expected] of [
      [Player.active, []],
      [Player.role, [1]],
    ] as [any, number[]][]) {
      expect(await teams(squad.select(field).distinct())).to.deep.equal(expected);
      expect(await teams(squad.groupBy(field).select(field))).to.deep.equal(expected);
    }
    expect(await teams(from(Player).where(Player.teamId.eq(1)).select(Player.active).distinct())).to.deep.equal([]);
  });

  gives(
    'aggregates its own rows, also where the aggregate reads only the outer row',
    () =>
      from(Team).select({
        sum: squad.select(sum(Team.id)),
        inOslo: squad.select(count().filter(Team.city.eq('Oslo'))),
        names: squad.select(collect(Team.name)),
      }),
    [
      { sum: 2, inOslo: 2, names: ['Ants', 'Ants'] },
      { sum: 2, inOslo: 1, names: ['Bees'] },
      { sum: 3, inOslo: 0, names: ['Cats'] },
      { sum: null, inOslo: 0, names: [] },
    ],
  );
  gives(
    'is grouped by a value of the outer row',
    () => from(Team).select(squad.groupBy(Team.id.times(10)).select(Team.id.times(10).plus(count()))),
    [12, 21, 31, null],
  );
});

forEachLeague('a subquery that reads the outer row', (league) => {
  const gives = givesIn(league);
  const teams = (filter: any) => from(Team).where(filter).select(Team.id);

  gives('tests its groups without a select', () => teams(exists(squad.having(count().gt(1)))), [1]);
  gives(
    'keeps its having beside a window that exists does not need',
    () => teams(exists(squad.groupBy(Player.active).having(count().gt(1)).select(count().over({})))),
    [1],
  );
  gives(
    'has one aggregate, whatever its limit',
    () => from(Team).select(squad.select(max(Player.id)).distinct().limit(1)),
    [2, 3, 4, null],
  );
  gives(
    'has a count of no rows in its limited list',
    () => teams(Team.id.minus(4).in(squad.select(count()).limit(2))),
    [4],
  );
  gives(
    'tests that row in a left join each time',
    () =>
      from(Team).select(
        from(Player)
          .leftJoin(Skill, Skill.id.eq(Player.id).and(Team.id.eq(2)))
          .select(count(Skill)),
      ),
    [0, 3, 0, 0],
  );
  gives(
    'keeps the groups and the distinct rows of a union for each outer row',
    () => {
      const own = squad.select(Player.id);
      const grouped = from(other).groupBy(other.goals).select(other.goals);
      return from(Team).select({
        grouped: own.union(grouped).limit(1),
        distinct: own.distinct().union(from(other).select(other.goals).distinct()).limit(1),
      });
    },
    range(4).map(() => ({ grouped: -3, distinct: -3 })),
  );

  it('is a limited union of its own groups, or says why it cannot be', async () => {
    const groups = squad.groupBy(Player.id).select(Player.id);
    const query = from(Team).select(from(Skill).select(literal(9)).union(groups).limit(1));
    if (league.db.engine === 'mysql' && (await isMariadb(league.db)))
      await rejects(league.data.findAll(query), 'UNSUPPORTED');
    else expect(await league.data.findAll(query)).to.deep.equal([1, 3, 4, 9]);
  });

  it('is limited by the order of a window, or says why it cannot be', async () => {
    const newest = rowNumber().over({ orderBy: Player.id.desc() });
    const query = teams(Team.id.in(squad.select(Player.id).orderBy(newest.asc()).limit(2)));
    if (league.db.engine === 'mysql') await rejects(league.data.findAll(query), 'UNSUPPORTED');
    else expect(await league.data.findAll(query)).to.deep.equal([1]);
  });

  it("compares a derived table's window with each outer row", async () => {
    if (league.db.engine === 'postgres') await league.db.knex.raw('analyze');
    const ranked = from(Team)
      .select({ place: rank().over({ orderBy: Team.id.asc() }) })
      .as('ranked');
    const ahead = from(other).leftJoin(ranked, ranked.place.eq(other.teamId)).where(ranked.place.lt(Player.id));
    expect(await league.data.findAll(from(Player).select(ahead.select(count())))).to.deep.equal([0, 2, 3, 4, 4]);
  });

  gives(
    'reads a group key behind a relation',
    () =>
      from(Player)
        .groupBy(Player.team.name, Player.team.city)
        .having(exists(from(Skill).where(Player.team.name.gt('Ants'))))
        .select(Player.team.name),
    ['Bees', 'Cats'],
  );
});

forEachLeague('a query', (league) => {
  const gives = givesIn(league);

  gives(
    'keeps the distinct values that it computes from aggregates',
    () => from(Player).groupBy(Player.role).select(count().plus(8)).distinct(),
    [9, 10],
  );
  gives(
    'takes a constant for a value, and not for the position of a column',
    () => {
      const [season, first] = [literal(2024), literal(1)];
      return from(Player)
        .groupBy(season, first, Player.active)
        .orderBy(first.desc(), Player.active.asc())
        .select({ active: Player.active, season, first })
        .map(({ active, season }) => [active, season]);
    },
    [
      [false, 2024],
      [true, 2024],
    ],
  );
  gives(
    'tests one of two group keys that have the same name',
    () => from(Player).join(Player.team).groupBy(Player.id, Team.id).having(Player.id.gt(2)).select(Team.id),
    [2, 3],
  );
  gives(
    'has a having without an aggregate among its outputs',
    () => from(Player).having(count().gt(4)).select(literal('many')),
    ['many'],
  );
  gives(
    'makes one group for a having without any aggregate',
    () =>
      from(Player)
        .having(exists(from(Team)))
        .select(literal('some')),
    ['some'],
  );
  gives(
    'looks for a pair with a value behind a relation, and for its absence',
    () => {
      const pairs = from(Team).select({ id: Team.id, name: Team.name });
      return from(Player).where(tuple(Player.id, Player.team.name).notIn(pairs)).select(Player.id);
    },
    [2, 3, 4, 5],
  );
  gives(
    'tests whether set operations in brackets leave a row',
    () => {
      const pairs = from(Player).select({ id: Player.id, active: Player.active });
      return from(Team)
        .where(exists(pairs.except(pairs).intersect(pairs)))
        .select(Team.id);
    },
    [],
  );
  it('streams a union in whose grouped part a label is the name of another key', () => {
    const ids = from(Team).select({ a: Team.id }).as('ids');
    const grouped = from(ids).leftJoin(Player, Player.id.eq(ids.a)).where(ids.a.lt(3)).groupBy(Player.teamId, ids.a);
    const first = from(Skill).where(Skill.id.eq(3)).select({ a: Skill.id, b: Skill.id });
    const rows = [
      { a: 1, b: 1 },
      { a: 1, b: 2 },
      { a: 3, b: 3 },
    ];
    return expectEveryWay(league, first.unionAll(grouped.select({ a: Player.teamId, b: ids.a })), rows);
  });
});

forEachLeague('a window', (league) => {
  const gives = givesIn(league);

  gives(
    'gives its text to concat beside another window',
    () =>
      from(Team)
        .select({
          step: concat(lag(Team.name, 1, 'none').over({ orderBy: Team.id.asc() }), '!'),
          first: concat(min(Team.name).over({ orderBy: Team.id.asc() }), '!'),
          last: min(Team.name).over({ orderBy: Team.id.desc() }),
        })
        .limit(2),
    [
      { step: 'none!', first: 'Ants!', last: 'Ants' },
      { step: 'Ants!', first: 'Ants!', last: 'Bees' },
    ],
  );

  it('leaves the order of the groups to orderBy', async () => {
    const place = rank().over({ orderBy: Team.name.desc() });
    const alone = from(Team).groupBy(Team.id).select({ id: Team.id, rows: count(), place });
    const joined = from(Team)
      .leftJoin(Team.players)
      .groupBy(Team.id)
      .select({ id: Team.id, roles: countDistinct(Player.role), place });
    for (const query of [alone, joined] as any[]) {
      const rows: any[] = await league.data.findAll(query.orderBy(Team.id.asc()).limit(3));
      expect(rows.map(({ id, place }) => `${id}: ${place}`)).to.deep.equal(['1: 4', '2: 3', '3: 2']);
    }
  });

  it('numbers equal rows so that each is read once', () => {
    const cities = from(Team).select(Team.city);
    const twice = cities.unionAll(cities).unionAll(cities).as('twice');
    return expectEveryWay(league, from(twice).select(rowNumber().over({ orderBy: twice.value.asc() })), range(1, 13));
  });

  gives(
    'filters by the aggregates of groups',
    () =>
      from(Player)
        .groupBy(Player.role)
        .select(count().filter(count().gt(1)).over({}))
        .limit(1),
    [2],
  );

  it('collects the aggregates of groups, where the database can', async () => {
    const query = from(Player)
      .groupBy(Player.teamId)
      .select(collect(max(Player.goals)).over({}))
      .limit(1);
    if (league.db.engine === 'mysql') await rejects(league.data.findAll(query), 'UNSUPPORTED');
    else expect(await league.data.findAll(query)).to.deep.equal([[-3, 2, 7]]);
  });

  gives(
    'is not disturbed by another whose keys are constants',
    () =>
      from(Player)
        .select({
          place: rank().over({ partitionBy: literal(1), orderBy: literal(2).asc() }),
          before: lag(Player.id, 1, 0).over({ orderBy: Player.id.asc() }),
        })
        .map(({ place, before }) => [place, before]),
    range(5).map((before) => [1, before]),
  );
});

describe('A specification in select()', () => {
  it('is refused with the way to select it', async () => {
    const error = await rejects(() => from(Team).select({ isBig: Team.id.gt(1) as never }), 'INVALID_ARGUMENT');
    expect(error.message).to.include('"isBig" got a specification').and.include('caseWhen');
  });
});

forEachLeague('a list of quotients', (league) => {
  it('keeps every digit, or fails where the database has too few', async () => {
    const query = from(Player)
      .where(Player.id.eq(1))
      .select(collect(Player.fans.dividedBy(1)));
    if (league.db.engine === 'sqlite') await rejects(league.data.findAll(query), 'DATABASE_ERROR');
    else expect(await league.data.findAll(query)).to.deep.equal([['9007199254740993']]);
  });
});

forEachLeague('an alias of a derived table', (league) => {
  givesIn(league)(
    'has its nested objects',
    () => {
      const copy: any = alias(
        from(Team)
          .select({ id: Team.id, about: { name: Team.name } })
          .as('teams') as any,
        'copy',
      );
      return (from(copy) as any).where(copy.about.name.eq('Bees')).select(copy.about);
    },
    [{ name: 'Bees' }],
  );
});
