import { expect } from 'chai';
import {
  alias,
  avg,
  caseWhen,
  coalesce,
  count,
  countDistinct,
  exists,
  from,
  has,
  max,
  min,
  nothing,
  PageRequest,
  startOf,
  sum,
  year,
} from 'knex-specification';
import { forEachLeague, givesIn, Player, signings, Team } from './league';

forEachLeague('an aggregate', (league) => {
  const aggregates: [string, any, unknown, unknown][] = [
    ['count of rows', count(), 5, 0],
    ['count of values', count(Player.goals), 4, 0],
    ['count of values behind a relation', count(Player.team.city), 4, 0],
    ['countDistinct', countDistinct(Player.teamId), 3, 0],
    ['countDistinct of an enum', countDistinct(Player.role), 3, 0],
    ['sum of integers', sum(Player.goals), 6, null],
    ['sum of floats', sum(Player.rating), 8, null],
    ['sum of decimals', sum(Player.wage), '51.00', null],
    ['sum of bigints', sum(Player.fans), '9007199254741004', null],
    ['sum of products', sum(Player.wage.times(Player.goals)), '111.10', null],
    ['sum of cases', sum(caseWhen(Player.active.isTrue(), 1).otherwise(0)), 3, null],
    ['sum of counts of children', sum(Player.skills.count()), 3, null],
    ['avg of integers', avg(Player.goals), 1.5, null],
    ['avg of integers that has no end', avg(Player.mentorId), 4 / 3, null],
    ['avg of floats', avg(Player.rating), 2, null],
    ['avg of decimals', avg(Player.wage), '12.75', null],
    ['min of integers', min(Player.goals), -3, null],
    ['max of floats', max(Player.rating), 3.75, null],
    ['min of decimals', min(Player.wage), '0.20', null],
    ['max of bigints', max(Player.fans), '9007199254740993', null],
    ['max of text', max(Player.name), 'Ed', null],
    ['min of an enum', min(Player.role), 'back', null],
    ['max of an enum', max(Player.role), 'keeper', null],
    ['min of dates', min(Player.born), '1990-02-28', null],
    ['max of timestamps', max(Player.signedAt), signings[1], null],
    ['a quotient of aggregates', sum(Player.goals).dividedBy(count()), 1.2, null],
    ['a sum with a default', coalesce(sum(Player.wage), 0), '51.00', '0.00'],
  ];
  for (const [name, aggregate, all, none] of aggregates) {
    it(`${name} has one value and type, for rows with NULLs and for no rows`, async () => {
      const query = from(Player).select(aggregate);
      expect(await league.data.findAll(query)).to.deep.equal([all]);
      expect(await league.data.findAll(query.where(nothing()))).to.deep.equal([none]);
    });
  }
});

forEachLeague('a grouped query', (league) => {
  const gives = givesIn(league);
  const cities = from(Team).groupBy(Team.city).select({ city: Team.city, teams: count() });
  const roles = from(Player).groupBy(Player.role).select(Player.role).orderBy(Player.role.asc());

  gives('puts NULLs in one group', () => cities.orderBy(Team.city.asc()), [
    { city: 'Oslo', teams: 2 },
    { city: 'Rome', teams: 1 },
    { city: null, teams: 1 },
  ]);
  gives('has no row when there is no group', () => cities.where(nothing()), []);
  gives(
    'keeps the groups that match every having',
    () => roles.having(count().gt(1)).having(undefined).having(sum(Player.goals).gt(0)),
    ['forward'],
  );
  gives(
    'keeps a NULL aggregate under a negated having',
    () =>
      from(Player).groupBy(Player.id).having(sum(Player.goals).gte(0).not()).select(Player.id).orderBy(Player.id.asc()),
    [4, 5],
  );
  gives('compares an aggregate of decimals as a number', () => roles.having(sum(Player.wage).gt('9.5')), [
    'forward',
    'keeper',
  ]);
  gives('compares an aggregate of timestamps with a Date', () => roles.having(max(Player.signedAt).eq(signings[1])), [
    'forward',
  ]);
  gives('takes a group key in having', () => roles.having(Player.role.ne('back').and(count().lt(2))), ['keeper']);
  gives('takes a having without groups', () => from(Player).select(count()).having(count().gt(5)), []);
  gives(
    'sorts by an aggregate that it does not select, NULL largest',
    () =>
      from(Team)
        .leftJoin(Team.players)
        .groupBy(Team.name)
        .select(Team.name)
        .orderBy(sum(Player.goals).desc(), Team.name.asc()),
    ['Cats', 'Dogs', 'Ants', 'Bees'],
  );
  gives(
    'counts no partner behind a left join as 0',
    () => from(Team).leftJoin(Team.players).groupBy(Team.id).select(count(Player.id)).orderBy(Team.id.asc()),
    [2, 1, 1, 0],
  );
  gives(
    'adds the keys of each groupBy',
    () =>
      from(Player)
        .groupBy(Player.active)
        .groupBy(Player.role)
        .select({ active: Player.active, n: count() })
        .orderBy(Player.role.asc()),
    [
      { active: false, n: 2 },
      { active: true, n: 2 },
      { active: true, n: 1 },
    ],
  );
  gives(
    'groups by a field behind a relation',
    () =>
      from(Player)
        .groupBy(Player.team.city)
        .select({ city: Player.team.city, n: count() })
        .orderBy(Player.team.city.asc()),
    [
      { city: 'Oslo', n: 3 },
      { city: 'Rome', n: 1 },
      { city: null, n: 1 },
    ],
  );
  gives(
    'groups by a function',
    () =>
      from(Player)
        .groupBy(year(Player.born))
        .select({ year: year(Player.born), n: count() })
        .orderBy(year(Player.born).asc()),
    [
      { year: 1990, n: 2 },
      { year: 2000, n: 1 },
      { year: null, n: 2 },
    ],
  );
  gives(
    'groups by a timestamp',
    () => from(Player).groupBy(Player.signedAt).select(Player.signedAt).orderBy(Player.signedAt.asc()),
    [signings[0], signings[2], signings[1], null],
  );
  gives(
    'groups by a count of children',
    () =>
      from(Team)
        .groupBy(Team.players.count())
        .select({ size: Team.players.count(), n: count() })
        .orderBy(Team.players.count().asc()),
    [
      { size: 0, n: 1 },
      { size: 1, n: 2 },
      { size: 2, n: 1 },
    ],
  );
  gives(
    'groups by a JSON value',
    () =>
      from(Player)
        .groupBy(Player.kit.at('size'))
        .select({ size: Player.kit.at('size'), n: count() })
        .orderBy(Player.kit.at('size').asc()),
    [
      { size: 1, n: 2 },
      { size: 2, n: 1 },
      { size: null, n: 2 },
    ],
  );
  gives(
    'selects what is computed from a key',
    () =>
      from(Player).groupBy(Player.teamId).select(Player.teamId.times(10).plus(count())).orderBy(Player.teamId.asc()),
    [12, 21, 31, null],
  );
  gives(
    'groups whole rows by their primary key',
    () => from(Team).join(Team.players).groupBy(Team.id).having(count().gt(1)),
    [{ id: 1, name: 'Ants', city: 'Oslo', budget: '10.125' }],
  );

  gives(
    'follows the relations of rows grouped by their key',
    () =>
      from(Player)
        .groupBy(Player.id)
        .having(Player.skills.some().and(has(Player.mentor).not()))
        .select(Player.contracts.count()),
    [2],
  );
  gives(
    'follows a relation from its grouped foreign key',
    () =>
      from(Player)
        .groupBy(Player.teamId)
        .having(has(Player.team, Team.city.eq('Rome')))
        .select(Player.teamId),
    [3],
  );

  it('groups, filters and sorts by an expression that holds bound values', async () => {
    const band = (least: number) => caseWhen(Player.goals.gte(least), 'high').otherwise('low');
    const bands = (least: number) =>
      from(Player)
        .groupBy(band(least))
        .having(band(least).ne('none'))
        .select({ band: band(least), n: count() })
        .orderBy(band(least).desc());
    expect(await league.data.findAll(bands(2))).to.deep.equal([
      { band: 'low', n: 3 },
      { band: 'high', n: 2 },
    ]);
    expect(await league.data.findAll(bands(7))).to.deep.equal([
      { band: 'low', n: 4 },
      { band: 'high', n: 1 },
    ]);
  });

  it('lets a subquery read a computed group key', async () => {
    const other = alias(Player, 'other');
    const signedIn = startOf(Player.signedAt, 'year');
    const earlier = from(other).where(other.signedAt.lt(signedIn)).select(count());
    const years = from(Player).groupBy(signedIn);
    expect(await league.data.findAll(years.select(earlier))).to.deep.equal([0, 2, 0]);
    expect(await league.data.findAll(years.having(count().lt(earlier)).select(count()))).to.deep.equal([1]);

    const doubled = Player.teamId.times(2);
    const below = from(other).where(other.id.lt(doubled)).groupBy(other.active).having(count().gt(1));
    const teams = from(Player)
      .groupBy(doubled)
      .having(exists(below.select(other.active)));
    expect(await league.data.findAll(teams.select(doubled))).to.deep.equal([4, 6]);
  });

  it('sorts an aggregate of a required column as NULL only where it can be', async () => {
    const teams = (aggregate: any) =>
      league.data.findAll(from(Player).groupBy(Player.teamId).orderBy(aggregate.desc()).select(Player.teamId));
    expect(await teams(sum(Player.id))).to.deep.equal([null, 3, 1, 2]);
    expect(await teams(sum(Player.id).filter(Player.id.lt(5)))).to.deep.equal([null, 3, 1, 2]);
    expect(await teams(min(Player.id).filter(Player.id.gt(2)))).to.deep.equal([1, null, 3, 2]);
    const before = sum(min(Player.id)).over({ orderBy: min(Player.id).asc(), rows: [-1, -1] });
    expect(await teams(before)).to.deep.equal([1, null, 3, 2]);

    const joined = from(Team).leftJoin(Team.players).groupBy(Team.id);
    expect(await league.data.findAll(joined.orderBy(max(Player.id).asc()).select(Team.id))).to.deep.equal([1, 2, 3, 4]);
    const none = from(Player)
      .where(nothing())
      .select({ most: max(Player.id) })
      .as('none');
    expect(await league.data.count(from(none).where(none.most.ne(1)))).to.equal(1);
  });

  it('counts groups for a page, and breaks ties by their keys', async () => {
    const pages = await Promise.all(
      [0, 1, 2].map((page) => league.data.findPage(cities, PageRequest.of(page, 1, count().asc()))),
    );
    expect(pages.map(({ content, totalElements }) => [content[0].city, totalElements])).to.deep.equal([
      ['Rome', 3],
      [null, 3],
      ['Oslo', 3],
    ]);
  });

  it('counts only the groups that having keeps', async () => {
    const page = await league.data.findPage(roles.having(count().gt(1)), PageRequest.of(0, 1));
    expect([page.content, page.totalElements]).to.deep.equal([['back'], 2]);
  });

  it('counts an aggregate without groups as one row', async () => {
    const page = await league.data.findPage(from(Player).select(count()), PageRequest.of(0, 1));
    expect([page.content, page.totalElements]).to.deep.equal([[5], 1]);
  });
});
