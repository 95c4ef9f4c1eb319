import { execFileSync } from 'node:child_process';
import { expect } from 'chai';
import {
  coalesce,
  column,
  count,
  createRepositoryFactory,
  dayOfWeek,
  defineModel,
  entity,
  from,
  hour,
  minute,
  now,
  secondsBetween,
  shift,
  Specification,
  startOf,
} from 'knex-specification';
import {
  available,
  availableDrivers,
  createScratch,
  type Database,
  forEachDriver,
  type Scratch,
} from '../support/databases';
import { rejects } from '../support/rejects';
import { mariadbAvailable, startMariadb } from '../support/servers';
import { findProgram, type PrivateServer } from '../support/servers/server';
import { statementsOf } from '../support/statements';
import { inZone } from './in-zone';

const { Event } = defineModel({
  Event: entity('events', {
    id: column.integer().primaryKey(),
    at: column.timestamp().nullable(),
    zoned: column.timestamp({ storedAs: 'iso' }).nullable(),
    day: column.date().nullable(),
    months: column.integer().nullable(),
  }),
});

async function createEvents({ knex, engine }: Database): Promise<void> {
  const [at, zoned] = {
    postgres: ['timestamp', 'timestamptz'],
    mysql: ['datetime(6)', 'datetime(3)'],
    sqlite: ['datetime', 'datetime'],
  }[engine];
  await knex.raw(`create table events (id integer primary key, at ${at}, zoned ${zoned}, day date, months integer)`);
  await knex.raw('create index events_by_at on events (at)');
}

/** Checks what an expression gives for one stored instant: in a select, in a filter and in memory. */
async function check(db: Database, instant: string, expression: any, expected: unknown): Promise<void> {
  const data = createRepositoryFactory(db.knex);
  const events = data.repository(Event);
  const at = new Date(instant);
  const row = await events.save({ id: 1, at, zoned: at, day: instant.slice(0, 10), months: 13 });
  const value = typeof expected === 'string' && expected.includes('T') ? new Date(expected) : expected;
  const filter = expression.eq(value);
  expect(await data.findAll(from(Event).where(Event.id.eq(1)).select(expression)), `${filter}`).to.deep.equal([value]);
  expect(await events.exists(filter.and(Event.id.eq(1))), `${filter} as a filter`).to.equal(true);
  expect(Specification.fromJSON(Event, JSON.stringify(filter)).test(row), `${filter} in memory`).to.equal(true);
}

/** An instant, a period, a zone, and the start of that period. */
const ACROSS_CHANGES = [
  ['2024-03-31T12:00:00Z', 'day', 'Europe/Oslo', '2024-03-30T23:00:00Z'],
  ['2024-03-31T22:30:00Z', 'month', 'Europe/Oslo', '2024-03-31T22:00:00Z'],
  ['2024-10-27T12:00:00Z', 'week', 'Europe/Oslo', '2024-10-20T22:00:00Z'],
  // The hour from 02:00 comes twice.
  ['2024-10-27T00:30:00Z', 'hour', 'Europe/Oslo', '2024-10-27T00:00:00Z'],
  ['2024-10-27T01:30:00Z', 'hour', 'Europe/Oslo', '2024-10-27T01:00:00Z'],
  // Havana skips midnight in spring, and repeats it in autumn.
  ['2024-03-10T12:00:00Z', 'day', 'America/Havana', '2024-03-10T05:00:00Z'],
  ['2024-11-03T12:00:00Z', 'day', 'America/Havana', '2024-11-03T04:00:00Z'],
] as const;

async function checkNamedZones(db: Database): Promise<void> {
  for (const [instant, period, timeZone, start] of ACROSS_CHANGES)
    await check(db, instant, startOf(Event.at, period, { timeZone }), start);
}

describe('A wrong call of a time function', () => {
  const wrong: [() => unknown, string][] = [
    [() => startOf(Event.at, 'months' as never), 'must be one of "year"'],
    [() => startOf(Event.day, 'hour' as never), 'the period of a date'],
    [() => startOf(Event.day, 'day', { timeZone: 'UTC' } as never), 'a date has no time zone'],
    [() => startOf(Event.at, 'day', { timeZone: 'Europe/Olso' }), 'Did you mean "Europe/Oslo"?'],
    [() => startOf(Event.at, 'day', { timeZone: 'CET' }), 'an IANA name'],
    [() => shift(Event.at, {}), 'needs an amount'],
    [() => shift(Event.at, { day: 1 } as never), 'Did you mean "days"?'],
    [() => shift(Event.at, { days: 1.5 }), 'has a fraction'],
    [() => shift(Event.at, { days: undefined }), 'undefined for days'],
    [() => shift(Event.day, { days: 1, hours: 24 } as never), 'not by hours'],
    [() => hour(Event.day as never), 'times and timestamps'],
    [() => secondsBetween(Event.at, '2031-01-01' as never), 'expects a Date'],
  ];
  for (const [call, words] of wrong)
    it(`is refused with "${words}"`, async () =>
      expect((await rejects(call, 'INVALID_ARGUMENT')).message).to.include(words));
});

forEachDriver('The time functions', (db) => {
  before(() => createEvents(db));

  for (const zone of ['UTC', 'America/Los_Angeles', 'Asia/Kathmandu']) {
    describe(`in a process whose zone is ${zone}`, () => {
      inZone(zone);

      it('read the parts of an instant in UTC, in winter and in summer', async () => {
        for (const instant of ['2024-01-07T23:45:00Z', '2024-07-07T23:45:00Z', '1965-07-04T23:45:00Z']) {
          await check(db, instant, hour(Event.at), 23);
          await check(db, instant, minute(Event.zoned), 45);
          await check(db, instant, dayOfWeek(Event.at), 7);
          await check(db, instant, dayOfWeek(Event.day), 7);
        }
      });

      it('shift from the end of a month to the end of a shorter one', async () => {
        const instant = '2024-01-31T23:30:00.250Z';
        await check(db, instant, shift(Event.at, { months: 1 }), '2024-02-29T23:30:00.250Z');
        await check(db, instant, shift(Event.zoned, { months: Event.months }), '2025-02-28T23:30:00.250Z');
        await check(db, instant, shift(Event.at, { days: 1, months: -2, hours: 1 }), '2023-12-02T00:30:00.250Z');
        await check(db, instant, shift(Event.day, { years: 1, months: 1, weeks: 1 }), '2025-03-07');
        await check(db, '2024-02-29T00:00:00Z', shift(Event.at, { years: 1, months: 1 }), '2025-03-29T00:00:00Z');
      });

      it('count a day as 24 hours, also when the clocks change', async () => {
        await check(db, '2024-03-09T20:00:00Z', shift(Event.at, { days: 1 }), '2024-03-10T20:00:00Z');
        await check(db, '2024-03-09T20:00:00Z', secondsBetween(Event.at, new Date('2024-03-10T20:00:00.5Z')), 86_400.5);
        await check(db, '2024-03-09T20:00:00Z', secondsBetween(shift(Event.zoned, { minutes: 2 }), Event.at), -120);
      });

      it('find the start of a period in UTC or at an offset', async () => {
        await check(db, '2024-09-01T02:00:00Z', startOf(Event.at, 'week'), '2024-08-26T00:00:00Z');
        await check(db, '2024-09-01T02:00:00Z', startOf(Event.day, 'quarter'), '2024-07-01');
        await check(
          db,
          '2024-09-01T02:00:00Z',
          startOf(Event.at, 'month', { timeZone: '-03:30' }),
          '2024-08-01T03:30:00Z',
        );
        await check(
          db,
          '2024-09-01T02:00:00Z',
          shift(startOf(Event.zoned, 'year'), { months: 1 }),
          '2024-02-01T00:00:00Z',
        );
      });

      it('find the start of a day and of a month in the first and the last years', async () => {
        await check(db, '0101-02-28T12:00:00Z', startOf(Event.day, 'month'), '0101-02-01');
        await check(db, '9999-12-31T00:00:00Z', startOf(Event.day, 'month'), '9999-12-01');
        await check(db, '9999-12-30T12:00:00Z', startOf(Event.at, 'month'), '9999-12-01T00:00:00Z');
        await check(db, '9999-12-30T12:00:00Z', startOf(Event.at, 'day'), '9999-12-30T00:00:00Z');
      });

      it('give and sort by a result in the hour that the clocks repeat', async () => {
        await check(db, '2024-11-03T03:30:00Z', shift(Event.at, { hours: 6 }), '2024-11-03T09:30:00Z');
        await check(
          db,
          '2024-11-03T20:00:00Z',
          startOf(Event.at, 'day', { timeZone: '-09:00' }),
          '2024-11-03T09:00:00Z',
        );

        const data = createRepositoryFactory(db.knex);
        const events = data.repository(Event);
        const instants = ['2024-11-03T03:10:00Z', '2024-11-03T02:50:00Z', '2024-11-03T03:50:00Z'];
        await events.insertAll(instants.map((instant, index) => ({ id: 60 + index, at: new Date(instant) })));
        const ids: number[] = [];
        const sort = shift(Event.at, { hours: 6 }).asc();
        for await (const { id } of events.stream(Event.id.between(60, 62), { sort, batchSize: 1 })) ids.push(id);
        await events.deleteAll(Event.id.between(60, 62));
        expect(ids).to.deep.equal([61, 60, 62]);
      });

      // The zones share one Knex instance, so each finds the plans that were made in the zone before it.
      it('group, filter and sort by a period', async () => {
        const data = createRepositoryFactory(db.knex);
        const instants = [
          '2024-02-29T23:59:59Z',
          '2024-03-01T00:00:00Z',
          '2024-03-31T23:00:00Z',
          '2024-04-01T03:00:00Z',
        ];
        await data
          .repository(Event)
          .insertAll([
            ...instants.map((instant, index) => ({ id: 50 + index, at: new Date(instant), zoned: new Date(0) })),
            { id: 54, at: null, zoned: new Date('2024-04-30T00:00:00Z') },
          ]);
        const countsBy = async (key: any, having?: any) => {
          const groups = from(Event).where(Event.id.between(50, 54)).groupBy(key).having(having).orderBy(key.desc());
          const rows: any[] = await data.findAll(groups.select({ key, rows: count() }));
          return rows.map(({ key, rows }) => `${key?.toISOString().slice(0, 13)} ${rows}`);
        };
        try {
          const month = startOf(Event.at, 'month');
          const [february, march, april] = ['2024-02-01T00 1', '2024-03-01T00 2', '2024-04-01T00 1'];
          expect(await countsBy(month)).to.deep.equal(['undefined 1', april, march, february]);
          expect(await countsBy(month, month.lt(new Date('2024-04-01')))).to.deep.equal([march, february]);
          expect(await countsBy(startOf(Event.at, 'month', { timeZone: '+02:00' }), count().gt(1))).to.deep.equal([
            '2024-03-31T22 2',
            '2024-02-29T22 2',
          ]);
          for (const instead of [new Date('2024-04-30'), Event.zoned]) {
            const filled = startOf(coalesce(Event.at, instead), 'month');
            expect(await countsBy(filled)).to.deep.equal(['2024-04-01T00 2', march, february]);
          }
        } finally {
          await db.knex('events').whereBetween('id', [50, 54]).delete();
        }
      });

      it("compare columns with the database's clock, and store it", async () => {
        const events = createRepositoryFactory(db.knex).repository(Event);
        const at = new Date(Date.now() - 600_000);
        await events.save({ id: 2, at, zoned: at });
        const matches = (filter: Specification<'Event'>): Promise<boolean> => events.exists(Event.id.eq(2).and(filter));
        for (const moment of [Event.at, Event.zoned, coalesce(Event.at, now())]) {
          expect(await matches(moment.between(shift(now(), { minutes: -15 }), shift(now(), { minutes: -5 })))).to.equal(
            true,
          );
          expect(await matches(shift(now(), { minutes: -5 }).lt(moment))).to.equal(false);
        }
        expect(await matches(Event.at.eq(Event.zoned))).to.equal(true);
        const stored = await events.update(2, { at: now(), zoned: now() });
        expect(stored.zoned).to.deep.equal(stored.at);
        expect(stored.at!.getTime()).to.be.closeTo(Date.now(), 60_000);
      });
    });
  }

  it('group rows by period, and give NULL for NULL', async () => {
    const data = createRepositoryFactory(db.knex);
    const instants = ['2031-01-01', '2031-01-31T23:59:59.999Z', '2031-02-01', null];
    await data
      .repository(Event)
      .insertAll(instants.map((text, index) => ({ id: 10 + index, at: text && new Date(text) })));
    const month = startOf(Event.at, 'month');
    const byMonth = from(Event).where(Event.id.gte(10)).groupBy(month).select({ month, events: count() });
    expect(await data.findAll(byMonth.orderBy(month.asc()))).to.deep.equal([
      { month: new Date('2031-01-01'), events: 2 },
      { month: new Date('2031-02-01'), events: 1 },
      { month: null, events: 1 },
    ]);
  });

  it('never answer a read of the clock from the cache', async () => {
    const events = createRepositoryFactory(db.knex, {
      cache: { namespace: db.name, entities: [Event], ttl: 60_000 },
    }).repository(Event);
    const twice = (filter: Specification<'Event'>) =>
      statementsOf(db.knex, async () => [await events.count(filter), await events.count(filter)]);
    expect(await twice(Event.at.lt(new Date(0)))).to.have.length(1);
    expect(await twice(Event.at.lt(now()))).to.have.length(2);
  });

  it('follow a named zone across changes of its clocks, or say what they lack', async () => {
    const sql = "select convert_tz('2024-01-01', '+00:00', 'Europe/Oslo') is not null as known";
    if (db.engine === 'postgres' || (db.engine === 'mysql' && (await db.knex.raw(sql))[0][0].known))
      return checkNamedZones(db);
    const { message } = await rejects(checkNamedZones(db), 'UNSUPPORTED');
    expect(message).to.include('time zone tables').and.to.include('an offset');
  });

  if (db.engine === 'postgres') {
    it('leave the index of a column usable beside the clock', async () => {
      await db.knex.raw(
        "insert into events (id, at) select n, '2001-01-01' from generate_series(100, 5000) n; analyze events",
      );
      const events = createRepositoryFactory(db.knex).repository(Event);
      expect(await events.explain(Event.at.gt(shift(now(), { days: -30 })))).to.match(/Index Cond: .*\bat\b/);
    });
  }
});

const loader = findProgram('mariadb-tzinfo-to-sql');

if (availableDrivers(['mysql2']).length > 0 && mariadbAvailable() && available('mariadb-tzinfo-to-sql', loader)) {
  describe('startOf on a MariaDB with time zone tables', function () {
    this.timeout(120_000);
    let server: PrivateServer | undefined;
    let db: Scratch;

    before(async () => {
      server = await startMariadb();
      db = await createScratch('mysql2', { url: server.url });
      const admin = db.connect({ connection: { database: 'mysql', multipleStatements: true } });
      for (const zone of ['Europe/Oslo', 'America/Havana'])
        await admin.raw(
          execFileSync(loader!, ['--skip-write-binlog', `/usr/share/zoneinfo/${zone}`, zone], { encoding: 'utf8' }),
        );
      await createEvents(db);
    });
    after(async () => {
      await db?.drop();
      await server?.destroy();
    });

    it('follows a named zone across changes of its clocks', () => checkNamedZones(db));

    it('refuses a year that the server does not convert', async () => {
      const start = startOf(Event.at, 'day', { timeZone: 'Europe/Oslo' });
      await rejects(check(db, '2040-01-01T12:00:00Z', start, '2039-12-31T23:00:00Z'), 'UNSUPPORTED');
    });
  });
}
