import { expect } from 'chai';
import {
  coalesce,
  collect,
  rank,
  count,
  recursive,
  createRepositoryFactory,
  exists,
  from,
  fromSql,
  literal,
  max,
  PageRequest,
  sum,
} from 'knex-specification';
import mapValues from 'lodash/mapValues';
import { rejects } from '../support/rejects';
import { statementsOf } from '../support/statements';
import { Bonus, forEachLeague, givesIn, payday, Player, signings, Skill, Team } from './league';

const wagesBy = (least = 0) =>
  from(Player)
    .where(Player.id.gte(least))
    .groupBy(Player.teamId)
    .select({ teamId: Player.teamId, total: sum(Player.wage), players: count() })
    .as('wages');
const wages = wagesBy();

forEachLeague('a derived table', (league) => {
  const gives = givesIn(league);

  gives('gives the results of its query', () => from(wages), [
    { teamId: 1, total: '30.30', players: 2 },
    { teamId: 2, total: '20.50', players: 1 },
    { teamId: 3, total: null, players: 1 },
    { teamId: null, total: '0.20', players: 1 },
  ]);
  gives(
    'is joined, filtered and sorted by its labels',
    () =>
      from(Team)
        .join(wages, wages.teamId.eq(Team.id))
        .where(wages.total.gt(1), Team.city.eq('Oslo'))
        .select({ name: Team.name, total: wages.total.plus(1) })
        .orderBy(wages.total.asc()),
    [
      { name: 'Bees', total: '21.50' },
      { name: 'Ants', total: '31.30' },
    ],
  );
  gives(
    'has NULL fields behind a left join, which ne() matches',
    () => from(Team).leftJoin(wages, wages.teamId.eq(Team.id)).where(wages.players.ne(1)).select(wages.players),
    [2, null],
  );
  gives('is aggregated again', () => from(wages).select({ most: max(wages.total), groups: count() }), [
    { most: '30.30', groups: 4 },
  ]);
  gives(
    'serves in a subquery',
    () =>
      from(Team)
        .where(exists(from(wages).where(wages.teamId.eq(Team.id), wages.players.gt(1))))
        .select(Team.name),
    ['Ants'],
  );
  gives(
    'applies its own sort and limit before the query around it',
    () => {
      const dearest = from(Player).orderBy(Player.wage.desc().nullsLast()).limit(2).as('dearest');
      return from(dearest).select(dearest.name).orderBy(dearest.name.asc());
    },
    ['Bob', 'Cy'],
  );
  gives(
    'calls the one value of its query "value"',
    () => {
      const ids = from(Team).select(Team.id).unionAll(from(Skill).select(Skill.id)).as('ids');
      return from(ids).where(ids.value.gt(2));
    },
    [3, 3, 4],
  );
  gives(
    'may have the name of a table that is read, and labels that differ only in case or punctuation',
    () => {
      const odd = from(Team).select({ 'a b': Team.id, 'A?b': Team.name, 0: literal(true), ['__proto__']: Team.city });
      const teams = odd.as('teams');
      return from(teams).join(Team, Team.id.eq(teams['a b'])).where(Team.id.eq(3)).select(teams);
    },
    [JSON.parse('{ "0": true, "a b": 3, "A?b": "Cats", "__proto__": "Rome" }')],
  );
  gives(
    'holds any text in a union of an enum and text',
    () => {
      const words = from(Player).select(Player.role).union(from(Skill).select(Skill.name)).as('words');
      return from(words).where(words.value.in(['back', 'dive']));
    },
    ['back', 'dive'],
  );

  it('keeps every kind of value, and is filtered by each', async () => {
    const { data } = league;
    const all = from(Player).as('all');
    expect(await data.findAll(from(all))).to.deep.equal(await data.findAll(from(Player)));
    const filters = [
      all.role.eq('keeper'),
      all.wage.eq('10.10'),
      all.fans.eq('9007199254740993'),
      all.rating.eq(1.5),
      all.born.eq('1990-02-28'),
      all.signedAt.eq(signings[0]!),
      all.active.isTrue().and(all.kit.at('size').eq(1)).and(all.goals.gt(2)),
    ];
    for (const filter of filters) expect(await data.findAll(from(all).where(filter).select(all.id))).to.eql([1]);
    const paid = from(Bonus).select(Bonus.paidAt).as('paid');
    expect(await data.findAll(from(paid).where(paid.value.gte(payday)))).to.deep.equal([payday]);
  });

  it('keeps every kind of value through a recursion whose step computes it', async () => {
    const { id, nick, role, active, rating, wage, fans, born, signedAt, kit } = Player;
    const values = { id, nick, role, active, rating, wage, fans, born, signedAt, kit };
    const computed: any = mapValues(values, (field: any) => coalesce(field, field));
    const pupils = recursive('pupils', from(Player).where(id.eq(1)).select(values), (found) =>
      from(Player).join(found, Player.mentorId.eq(found.id)).select<typeof values>(computed),
    );
    expect(await league.data.findAll(from(pupils))).to.deep.equal(
      await league.data.findAll(from(Player).where(id.lt(5)).select(values)),
    );
  });

  it('is paged with the right total, on full, last and empty pages', async () => {
    const pages = [];
    for (const page of [0, 1, 2]) {
      const { content, totalElements } = await league.data.findPage(
        from(wages).select(wages.teamId),
        PageRequest.of(page, 3, wages.players.asc()),
      );
      pages.push([content, totalElements]);
    }
    expect(pages).to.deep.equal([
      [[2, 3, null], 4],
      [[1], 4],
      [[], 4],
    ]);
  });

  it('uses the values of each call, and shares no plan with another table of its name', async () => {
    const other = from(Team)
      .groupBy(Team.id)
      .select({ teamId: Team.id, total: sum(Team.budget) })
      .as('wages');
    const totals = (table: any) => league.data.findAll(from(table).select(table.total) as any);
    expect(await totals(wagesBy(2))).to.deep.equal(['20.20', '20.50', null, '0.20']);
    expect(await totals(wagesBy(5))).to.deep.equal(['0.20']);
    expect(await totals(other)).to.deep.equal(['10.125', '20.500', null, null]);
  });

  it('keeps its own rows beside a table with the same name and columns', async () => {
    const [all, late] = [wagesBy(1), wagesBy(5)];
    const counts = (table: typeof all) => from(table).select(sum(table.players));
    expect(await league.data.findAll(counts(all).unionAll(counts(late)))).to.deep.equal([1, 5]);
  });

  it('is told apart from such a table in a subquery, also by the plans that are cached', async () => {
    const [all, late] = [wagesBy(1), wagesBy(3)];
    const smaller = (inner: typeof all, outer: typeof all) =>
      league.data.findAll(from(all).select(from(late).where(inner.total.lt(outer.total)).select(count())));
    expect(await smaller(late, all)).to.deep.equal([2, 1, 0, 0]);
    expect(await smaller(all, late)).to.deep.equal([0, 0, 0, 1]);
    expect(await smaller(late, late)).to.deep.equal([0, 0, 0, 0]);
    expect(all.total.plus(1).gt(0).equals(late.total.plus(1).gt(0))).to.equal(false);

    const error = await rejects(league.data.findAll(from(all).select(late.total)), 'INVALID_ARGUMENT');
    expect(error.message).to.include('another table called wages');
  });

  it('gives a nested object as null where its query would, and behind a left join', async () => {
    const { data } = league;
    const squads = from(Player)
      .leftJoin(Player.team)
      .where(Player.id.gte(4))
      .select({ id: Player.id, team: Team, stats: { goals: Player.goals } })
      .as('squads');
    const cats = { id: 3, name: 'Cats', city: 'Rome', budget: null };
    expect(await data.findAll(from(squads).select(squads.team))).to.deep.equal([cats, null]);
    expect(await data.findAll(from(squads).select({ team: squads.team, stats: squads.stats }))).to.deep.equal([
      { team: cats, stats: { goals: null } },
      { team: null, stats: { goals: -3 } },
    ]);
    expect(await data.findAll(from(squads).where(squads.team.isNull()).select(squads.id))).to.deep.equal([5]);
    expect(await data.findAll(from(squads).where(squads.team.isNotNull()).select(squads.id))).to.deep.equal([4]);
    const joined = from(Player)
      .leftJoin(squads, squads.id.eq(Player.id))
      .where(Player.id.in([1, 5]));
    expect(await data.findAll(joined.select(squads.stats))).to.deep.equal([null, { goals: -3 }]);
  });

  it('keeps its own nesting and enum values beside a table with the same labels', async () => {
    const ann = from(Player).where(Player.id.eq(1));
    const flat = ann.select({ 'who.name': Player.name }).as('ann');
    const nested = ann.select({ who: { name: Player.name } }).as('ann');
    expect(await league.data.findAll(from(flat))).to.deep.equal([{ 'who.name': 'Ann' }]);
    expect(await league.data.findAll(from(nested))).to.deep.equal([{ who: { name: 'Ann' } }]);

    const text = ann.select({ word: Player.name }).as('ann');
    const choice = ann.select({ word: Player.role }).as('ann');
    expect(await league.data.count(from(text).where(text.word.eq('Ann')))).to.equal(1);
    await rejects(() => choice.word.eq('Ann' as never), 'INVALID_ARGUMENT');
  });

  it('still works after hundreds of other tables have been made', async () => {
    for (let index = 0; index < 500; index++) from(Team).select(Team.id).as(`table_${index}`);
    const late = wagesBy(5);
    const query = from(late).where(late.players.eq(1)).select(late.total);
    expect(await league.data.findAll(query)).to.deep.equal(['0.20']);
  });

  it('restricts an update and a delete, also of the table that it reads', async () => {
    const alone = Player.teamId.in(from(wages).where(wages.players.eq(1)).select(wages.teamId));
    const players = league.data.repository(Player);
    const undone = new Error('undone');
    const work = league.data.transaction(async () => {
      expect(await players.updateAll(alone, { goals: 9 })).to.equal(2);
      expect(await players.deleteAll(alone)).to.equal(2);
      throw undone;
    });
    expect(await work.catch((error) => error)).to.equal(undone);
  });

  it('is cached until a table inside it is written', async () => {
    const { knex } = league.db;
    const data = createRepositoryFactory(knex, { cache: { namespace: 'derived', entities: [Team, Skill] } });
    const names = from(Skill).select({ id: Skill.id, name: Skill.name }).as('names');
    const queries = [
      from(names).where(names.id.eq(3)).select(names.name),
      from(Team).join(names, names.id.eq(Team.id)).where(Team.id.eq(3)).select(names.name),
    ];
    const read = async () => (await Promise.all(queries.map((query) => data.findAll(query as any)))).flat();
    await read();
    expect(await statementsOf(knex, read)).to.deep.equal([]);
    await data.repository(Skill).update(3, { name: 'duck' });
    expect(await read()).to.deep.equal(['duck', 'duck']);
    await data.repository(Skill).update(3, { name: 'dive' });
  });

  it('holds windows and lists that are cached until a table under them is written', async () => {
    const { knex } = league.db;
    const data = createRepositoryFactory(knex, { cache: { namespace: 'lists', entities: [Team] } });
    const query = from(Team)
      .join(Skill, Skill.id.eq(Team.id))
      .select({ names: collect(Skill.name), groups: count().over({}) });
    const read = () => data.findAll(from(query.as('lists')));
    await read();
    expect(await statementsOf(knex, read)).to.deep.equal([]);
    await data.repository(Skill).update(3, { name: 'duck' });
    expect(await read()).to.deep.equal([{ names: ['duck', 'pass', 'shoot'], groups: 1 }]);
    await data.repository(Skill).update(3, { name: 'dive' });
  });

  gives(
    'counts its own rows behind a left join',
    () => from(Team).leftJoin(wages, wages.teamId.eq(Team.id)).select(count(wages)),
    [3],
  );

  it('is refused before any SQL when it is misused', async () => {
    const place = rank().over({ orderBy: Team.budget.asc() });
    const correlated: any = from(Player).where(Player.teamId.eq(Team.id));
    const wrong: [() => unknown, RegExp][] = [
      [() => fromSql(wages as any, 'select 1'), /got a query's table/],
      [() => from(Team).where(place.lte(3)), /where\(\) cannot hold a window function.*as\(\)/],
      [() => from(Team).having(place.lte(3)), /having\(\) cannot hold a window function/],
      [() => from(Team).groupBy(place), /groupBy\(\) cannot hold a window function/],
      [() => from(Team).join(Team.players, place.eq(1)), /join\(\) cannot hold a window function/],
      [
        () =>
          recursive('r', from(Team).select(Team.id), (found) =>
            from(found).select(rank().over({ orderBy: found.value.asc() })),
          ),
        /a window function/,
      ],
      [() => from(Team).as(''), /as\(\) expects a name/],
      [() => (from(Team).map(String) as any).as('x'), /cannot follow map/],
      [() => from(wages).join(wagesBy() as any, wages.players.eq(1)), /already has a source called "wages"/],
      [() => league.data.findAll(from(Team).select(wages.total) as any), /wages is not among the rows/],
      [() => league.data.findAll(from(Team).where(exists(from(correlated.as('own')))) as any), /Team is not among/],
    ];
    const sent = await statementsOf(league.db.knex, async () => {
      for (const [call, message] of wrong) expect((await rejects(call, 'INVALID_ARGUMENT')).message).to.match(message);
    });
    expect(sent).to.deep.equal([]);
  });
});
