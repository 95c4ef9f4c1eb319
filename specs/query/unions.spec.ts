import { expect } from 'chai';
import { count, exists, from, PageRequest, sum } from 'knex-specification';
import { rejects } from '../support/rejects';
import { Bonus, forEachLeague, givesIn, payday, Player, signings, Skill, Team } from './league';

const teamIds = from(Team).select(Team.id);
const mentorIds = from(Player).select(Player.mentorId);
const skillIds = from(Skill).select(Skill.id);
const byId = Team.id.asc();

forEachLeague('a union', (league) => {
  const gives = givesIn(league);

  gives('drops repeats, and sorts a NULL from its second query last', () => teamIds.union(mentorIds).orderBy(byId), [
    1,
    2,
    3,
    4,
    null,
  ]);
  gives('of all rows keeps repeats', () => teamIds.unionAll(mentorIds).orderBy(byId), [
    1,
    1,
    1,
    2,
    2,
    3,
    4,
    null,
    null,
  ]);
  gives(
    'applies its parts from left to right',
    () => teamIds.union(teamIds).unionAll(skillIds).orderBy(byId),
    [1, 1, 2, 2, 3, 3, 4],
  );
  gives(
    'keeps a union in its argument together',
    () => teamIds.unionAll(skillIds.union(skillIds)).orderBy(byId),
    [1, 1, 2, 2, 3, 3, 4],
  );
  gives('limits the whole', () => teamIds.unionAll(skillIds).orderBy(Team.id.desc()).offset(1).limit(3), [3, 3, 2]);
  gives(
    'keeps the limit of its argument to that query',
    () => teamIds.unionAll(skillIds.orderBy(Skill.name.asc()).limit(1)).orderBy(byId),
    [1, 2, 3, 3, 4],
  );
  gives(
    'pairs labels by name, whatever their order',
    () => {
      const skill = (id: number) => from(Skill).where(Skill.id.eq(id)).select({ name: Skill.name, id: Skill.id });
      return from(Team)
        .where(Team.id.eq(4))
        .select({ id: Team.id, name: Team.name })
        .union(skill(1).union(skill(2)))
        .orderBy(byId);
    },
    [
      { id: 1, name: 'pass' },
      { id: 2, name: 'shoot' },
      { id: 4, name: 'Dogs' },
    ],
  );
  gives(
    'joins whole rows, and maps them',
    () =>
      from(Player)
        .where(Player.id.lt(3))
        .union(from(Player).where(Player.id.eq(2)))
        .orderBy(Player.id.desc())
        .map(({ kit, active }) => [kit, active]),
    [
      [{ size: 2 }, true],
      [{ size: 1 }, true],
    ],
  );
  gives(
    'joins aggregates',
    () => from(Team).select(count()).union(from(Player).groupBy(Player.active).select(count())).orderBy(count().asc()),
    [2, 3, 4],
  );
  gives(
    'joins an enum and text, and sorts ignoring case',
    () =>
      from(Player)
        .select(Player.role)
        .union(from(Team).where(Team.id.eq(3)).select(Team.name))
        .orderBy(Player.role.asc().ignoreCase()),
    ['back', 'Cats', 'forward', 'keeper'],
  );
  gives(
    'keeps every digit of decimals of two scales',
    () =>
      from(Player)
        .where(Player.id.lt(4))
        .select(Player.wage)
        .union(from(Team).select(Team.budget))
        .orderBy(Player.wage.asc()),
    ['10.100', '10.125', '20.200', '20.500', null],
  );
  gives(
    'sorts bigints as numbers',
    () =>
      from(Player)
        .select(Player.fans)
        .union(from(Player).select(sum(Player.fans)))
        .orderBy(Player.fans.asc()),
    ['-1', '2', '10', '9007199254740993', '9007199254741004', null],
  );
  gives(
    'sorts timestamps that are stored in two forms',
    () => from(Bonus).select(Bonus.paidAt).union(from(Player).select(Player.signedAt)).orderBy(Bonus.paidAt.asc()),
    [signings[0], signings[2], payday, signings[1], null],
  );
  gives(
    'serves as a list',
    () =>
      from(Player)
        .where(Player.id.notIn(mentorIds.union(skillIds)))
        .select(Player.name)
        .orderBy(Player.id.asc()),
    ['Di', 'Ed'],
  );
  gives(
    'serves as a correlated subquery',
    () =>
      teamIds
        .where(exists(mentorIds.where(Player.goals.eq(Team.id)).union(skillIds.where(Skill.id.gt(Team.id)))))
        .orderBy(byId),
    [1, 2],
  );

  it('is paged as a whole, with its total', async () => {
    const page = await league.data.findPage(teamIds.union(mentorIds), PageRequest.of(1, 2, Team.id.desc()));
    expect([page.content, page.totalElements]).to.deep.equal([[3, 2], 5]);
  });

  it('is paged by its outputs when it has no sort', async () => {
    const page = await league.data.findPage(teamIds.unionAll(skillIds), PageRequest.of(1, 3));
    expect([page.content, page.totalElements]).to.deep.equal([[2, 3, 3], 7]);
  });

  it('refuses a page sorted by what it does not select', async () => {
    const error = await rejects(
      () => league.data.findPage(teamIds.union(skillIds), PageRequest.of(0, 2, Team.name.asc())),
      'INVALID_ARGUMENT',
    );
    expect(error.message).to.contain('Team.name');
  });
});

forEachLeague('an intersection or a difference', (league) => {
  const gives = givesIn(league);

  gives('has the rows of both queries, without repeats', () => mentorIds.intersect(teamIds), [1, 2]);
  gives('has the rows that the other query lacks', () => teamIds.except(mentorIds), [3, 4]);
  gives('counts two NULLs as equal', () => mentorIds.intersect(from(Player).select(Player.teamId)), [1, 2, null]);
  gives('applies after the union before it', () => teamIds.union(mentorIds).intersect(skillIds), [1, 2, 3]);
  gives('applies after the difference before it', () => teamIds.except(mentorIds).intersect(skillIds), [3]);
  gives('keeps its argument together', () => teamIds.except(skillIds.except(mentorIds)), [1, 2, 4]);
  gives('takes a limited argument', () => teamIds.except(skillIds.orderBy(Skill.id.desc()).limit(2)), [1, 4]);
  gives(
    'serves as a subquery',
    () =>
      from(Team)
        .where(Team.id.in(skillIds.except(mentorIds)))
        .select(Team.name),
    ['Cats'],
  );

  gives('does not take a NULL for a value of a column that has none', () => teamIds.intersect(mentorIds), [1, 2]);
  gives('keeps a NULL that only its first query has', () => mentorIds.except(teamIds), [null]);
  gives(
    'keeps every kind of value',
    () =>
      from(Player)
        .where(Player.id.eq(1))
        .intersect(from(Player))
        .map(({ signedAt, fans, wage, kit, born, rating, active, role }) => [
          signedAt,
          fans,
          wage,
          kit,
          born,
          rating,
          active,
          role,
        ]),
    [[signings[0], '9007199254740993', '10.10', { size: 1 }, '1990-02-28', 1.5, true, 'keeper']],
  );

  const squad = from(Player).where(Player.teamId.eq(Team.id)).select(Player.id);
  const [pupils, mentors] = [squad.except(mentorIds), squad.intersect(mentorIds)];
  gives('has rows for some outer rows only', () => teamIds.where(exists(pupils)), [2, 3]);
  gives('has common rows for some outer rows only', () => teamIds.where(exists(mentors)), [1]);
  gives('has no row whatever the outer row', () => teamIds.where(exists(skillIds.except(teamIds))), []);
  gives(
    'goes on after a union for each outer row',
    () => teamIds.where(exists(squad.union(squad).except(mentorIds))),
    [2, 3],
  );
  gives('is a value of each outer row', () => from(Team).select(pupils), [null, 3, 4, null]);
  gives('is a limited value of each outer row', () => from(Team).select(mentors.orderBy(Player.id.desc()).limit(1)), [
    2,
    null,
    null,
    null,
  ]);
  gives('is a list for each outer row', () => teamIds.where(Team.id.notIn(mentors)), [2, 3, 4]);
  gives('is a limited list for each outer row', () => teamIds.where(Team.id.plus(1).in(pupils.limit(2))), [2, 3]);

  it('is refused when the kinds differ', async () => {
    const error = await rejects(() => teamIds.intersect(from(Team).select(Team.name) as any), 'INVALID_ARGUMENT');
    expect(error.message).to.match(/^intersect\(\): Team.id is integer on one side and text on the other/);
  });
});
