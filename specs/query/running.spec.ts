import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import { alias, collect, count, rank, everything, from, lower, max, PageRequest, sum } from 'knex-specification';
import { caseWhen, column, defineModel, entity, now, secondsBetween } from 'knex-specification';
import { rejects } from '../support/rejects';
import { statementsOf } from '../support/statements';
import { forEachLeague, Player, Skill, Team } from './league';

const nobody = from(Player).where(Player.id.gt(9));
const byTeam = from(Player)
  .groupBy(Player.teamId)
  .select({ team: Player.teamId, wages: sum(Player.wage) });
const roles = from(Player).select(Player.role);

forEachLeague('running a criteria query', (league) => {
  it('getOne gives the one result, even a NULL, and throws for none or several', async () => {
    expect(await league.data.getOne(nobody.select(max(Player.goals)))).to.equal(null);
    await rejects(league.data.getOne(nobody), 'NOT_FOUND');
    await rejects(league.data.getOne(byTeam), 'NON_UNIQUE_RESULT');
  });

  it('findFirst follows the order, the offset and the sort option', async () => {
    const names = from(Player).select(Player.name);
    expect(await league.data.findFirst(names.orderBy(Player.name.desc()).offset(1))).to.equal('Di');
    expect(await league.data.findFirst(names, { sort: Player.goals.asc() })).to.equal('Ed');
    expect(await league.data.findFirst(names.limit(0))).to.equal(undefined);
  });

  it('count and exists go by the results, not by the rows that are read', async () => {
    const queries: any[] = [
      from(Player),
      nobody,
      nobody.select(count()),
      byTeam,
      byTeam.having(count().gt(2)),
      roles.distinct(),
      roles.unionAll(roles),
      roles.except(roles),
      roles.offset(4).limit(3),
      roles.offset(5),
      roles.limit(0),
    ];
    const counts = [5, 0, 1, 4, 0, 3, 10, 0, 1, 0, 0];
    expect(await Promise.all(queries.map((query) => league.data.count(query)))).to.deep.equal(counts);
    expect(await Promise.all(queries.map((query) => league.data.exists(query)))).to.deep.equal(counts.map(Boolean));
  });

  it('findSlice knows of a next page without counting', async () => {
    const slices: unknown[] = [];
    const sent = await statementsOf(league.db.knex, async () => {
      for (const page of [0, 1]) {
        const { content, hasNext } = await league.data.findSlice(
          byTeam.map(({ team }) => team),
          PageRequest.of(page, 2),
        );
        slices.push([content, hasNext]);
      }
    });
    expect(slices).to.deep.equal([
      [[1, 2], true],
      [[3, null], false],
    ]);
    expect(sent).to.have.length(2);
  });

  const repeated = from(Player).select({ role: Player.role, active: Player.active }).as('repeated');
  const walks: Record<string, any> = {
    'joined rows': from(Team)
      .leftJoin(Team.players)
      .select({ team: Team.name, player: Player })
      .orderBy(Player.goals.desc()),
    'groups sorted by an aggregate with NULLs': byTeam.orderBy(sum(Player.wage).desc()),
    'groups sorted by a value that ties and is not selected': byTeam.orderBy(count().asc()),
    'rows with a running total': from(Player).select({
      id: Player.id,
      total: sum(Player.goals).over({ orderBy: Player.id.desc() }),
    }),
    'rows sorted by their rank': from(Player)
      .select(Player.name)
      .orderBy(rank().over({ orderBy: Player.role.asc() }).desc()),
    'groups with lists': from(Player).groupBy(Player.teamId).select(collect(Player.wage)),
    'a derived table with lists': from(
      from(Player)
        .groupBy(Player.teamId)
        .select({ names: collect(Player.name) })
        .as('lists'),
    ),
    'one aggregate': from(Player).select(count()),
    'distinct values': from(Player).select(Player.nick).distinct().orderBy(lower(Player.nick).desc()),
    'a union': from(Team).select(Team.id).union(from(Player).select(Player.mentorId)),
    'a union with repeats': roles.unionAll(roles).unionAll(from(Skill).select(Skill.name)),
    'a derived table of groups': from(byTeam.as('groups')),
    'a derived table with equal rows': from(repeated).orderBy(repeated.active.desc()),
    'limited rows': from(Player).orderBy(Player.signedAt.desc(), Player.rating.asc()).offset(1).limit(3),
    'mapped rows': from(Player).map(({ name }) => name.length),
  };

  for (const [name, query] of Object.entries(walks)) {
    it(`stream and scroll meet each result of ${name} once, in both directions`, async () => {
      const { data } = league;
      const expected = await data.findAll(query);
      expect(expected).to.not.be.empty;
      for (const size of [1, 2]) {
        const streamed = [];
        for await (const result of data.stream(query, { batchSize: size })) streamed.push(result);
        expect(streamed).to.deep.equal(expected);

        let window = await data.scroll(query, { size });
        const forward = [...window.content];
        while (window.hasNext) {
          window = await data.scroll(query, { size, cursor: window.endCursor });
          expect(window.hasPrevious).to.equal(true);
          forward.push(...window.content);
        }
        expect(forward).to.deep.equal(expected);

        const backward = [...window.content];
        while (window.hasPrevious) {
          window = await data.scroll(query, { size, cursor: window.startCursor, direction: 'backward' });
          backward.unshift(...window.content);
        }
        expect(backward).to.have.deep.members(expected).and.to.have.length(expected.length);
      }
    });
  }

  it('stream and scroll refuse to walk by a value that moves with the clock', async () => {
    const { data } = league;
    const age = secondsBetween(Player.signedAt, now());
    const ages = from(Player).select({ id: Player.id, age });
    const table = ages.as('ages');
    for (const query of [ages.orderBy(age.asc()), ages.distinct(), from(table).orderBy(table.age.desc())]) {
      const error = await rejects(data.scroll(query as typeof ages, { size: 1 }), 'INVALID_ARGUMENT');
      expect(error.message).to.contain('computed from now()');
    }

    const age2020 = secondsBetween(Player.signedAt, new Date('2020-01-01'));
    const twin = from(Player).select({ id: Player.id, age: age2020 }).as('ages');
    const { content } = await data.scroll(from(twin).orderBy(twin.age.asc()).select(twin.id), { size: 1 });
    expect(content).to.deep.equal([2]);

    const { Veteran } = defineModel({
      Veteran: entity('players', {
        id: column.integer().primaryKey(),
        signedAt: column.timestamp().nullable(),
        age: column
          .float()
          .nullable()
          .formula((field) => secondsBetween(field('signedAt'), now())),
      }),
    });
    const walk = async (): Promise<void> => {
      for await (const { id } of data.repository(Veteran).stream(undefined, { sort: Veteran.age.asc() }))
        expect.fail(`met ${id}`);
    };
    await rejects(walk(), 'INVALID_ARGUMENT');
  });

  it('scroll may select a value of the clock, and sort by a comparison with it', async () => {
    const signedLast = caseWhen(Player.signedAt.lt(now()), 1).otherwise(0);
    const query = from(Player).select({ id: Player.id, at: now() }).orderBy(signedLast.asc());
    const { content } = await league.data.scroll(query, { size: 3 });
    expect(content.map(({ id }) => id)).to.deep.equal([4, 5, 1]);
  });

  it('stream reads one batch at a time, and none after the loop has ended', async () => {
    const sent = await statementsOf(league.db.knex, async () => {
      for await (const { team } of league.data.stream(byTeam, { batchSize: 1 })) if (team === 2) break;
    });
    expect(sent.map(({ sql }) => /limit \d+$/.exec(sql)?.[0])).to.deep.equal(['limit 2', 'limit 2']);
  });

  it('stream holds on to no more than two batches, however many results there are', async () => {
    setFlagsFromString('--expose-gc');
    const collectGarbage = runInNewContext('gc');
    const crossed = ['a', 'b', 'c', 'd'].reduce(
      (query: any, name) => query.join(alias(Player, name), everything()),
      from(Team),
    );
    const given: WeakRef<object>[] = [];
    const held: number[] = [];
    for await (const row of league.data.stream<object>(crossed, { batchSize: 100 })) {
      if (given.push(new WeakRef(row)) % 1250 > 0) continue;
      // A weak reference keeps its target until the end of the current task.
      await setImmediate();
      collectGarbage();
      held.push(given.filter((each) => each.deref()).length);
    }
    expect(given).to.have.length(4 * 5 ** 4);
    // Each batch reads one more row, to learn whether another batch follows.
    expect(Math.max(...held)).to.be.within(1, 2 * 101);
  });

  it('scroll refuses the cursor of another sort', async () => {
    const { endCursor } = await league.data.scroll(byTeam, { size: 1 });
    await rejects(league.data.scroll(byTeam, { size: 1, sort: count().asc(), cursor: endCursor }), 'INVALID_CURSOR');
  });
});
