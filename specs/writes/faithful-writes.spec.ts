// Rows that JavaScript holds more coarsely than the database does, and writes that the database does not carry out.
import { expect } from 'chai';
import {
  column,
  createHistoryTable,
  createRepositoryFactory,
  defineModel,
  entity,
  everything,
} from 'knex-specification';
import { forEachDriver } from '../support/databases';
import { rejects } from '../support/rejects';

const AT = new Date('2024-01-01T10:00:00.123');

for (const history of [false, true]) {
  forEachDriver(`two rows whose keys differ by microseconds, ${history ? 'with' : 'without'} history`, (db) => {
    const columns = {
      probe: column.integer().primaryKey(),
      at: column.timestamp().primaryKey(),
      level: column.integer(),
      deletedAt: column.timestamp().nullable(),
    };
    const { Reading } = defineModel({ Reading: entity('readings', columns, { history }) });
    const { Soft } = defineModel({
      Soft: entity('readings', { ...columns, deletedAt: column.timestamp().deletedAt() }, { history }),
    });
    const data = () => createRepositoryFactory(db.knex);
    const levels = () => db.knex('readings').whereNull('deleted_at').orderBy('level').pluck('level');

    before(async () => {
      await db.knex.schema.createTable('readings', (table) => {
        table.integer('probe').notNullable();
        table.datetime('at', { precision: 6 }).notNullable();
        table.integer('level').notNullable();
        table.datetime('deleted_at', { precision: 3 });
        table.primary(['probe', 'at']);
      });
      if (history) await createHistoryTable(db.knex, Reading);
    });
    beforeEach(async () => {
      await db.knex('readings').del();
      if (history) await db.knex('readings_history').del();
      const at = (micros: string) => `2024-01-01 10:00:00.123${micros}`;
      await db.knex('readings').insert([
        { probe: 1, at: at('100'), level: 1 },
        { probe: 1, at: at('200'), level: 2 },
        { probe: 2, at: at('300'), level: 3 },
      ]);
    });

    it('are never both touched by a method for one row', async () => {
      const factory = data();
      const readings = factory.repository(Reading);
      const row = await readings.getOne(Reading.level.eq(1));
      const other = await readings.getOne(Reading.level.eq(3));
      const changed = { ...row, level: 9 };
      const calls = [
        () => readings.update(row, { level: 9 }),
        () => readings.update(row, {}),
        () => readings.save(changed),
        () => readings.saveAll([{ ...other, level: 9 }, changed]),
        () => readings.upsert(changed),
        () => readings.upsertAll([{ ...other, level: 9 }, changed]),
        () => readings.findOrInsert(changed),
        () => readings.deleteById(row),
        () => readings.delete(row),
        () => readings.deleteAllById([row]),
        () => readings.deleteAllById([row, { ...other, probe: 7 }]),
        () => factory.repository(Soft).deleteById(row),
      ];
      for (const call of calls) {
        await rejects(call, 'NON_UNIQUE_RESULT');
        await factory.transaction(() => rejects(call, 'NON_UNIQUE_RESULT').then(() => readings.count()));
      }
      expect(await levels()).to.deep.equal([1, 2, 3]);
    });

    it('are told apart by a bulk write, and a row that stands alone is found by its key', async () => {
      const readings = data().repository(Reading);
      const [changed, more] = await readings.updateAll(Reading.level.eq(1), { level: 5 }, { returning: true });
      expect([changed?.level, more]).to.deep.equal([5, undefined]);
      expect(await readings.updateAll(Reading.level.eq(5), { level: 6 })).to.equal(1);
      expect(await readings.deleteAll(everything(), { sort: Reading.level.asc(), limit: 1 })).to.equal(1);
      const alone = await readings.getOne(Reading.level.eq(3));
      await readings.saveAll([
        { ...alone, level: 4 },
        { ...alone, probe: 3, level: 7 },
      ]);
      expect(await levels()).to.deep.equal([4, 6, 7]);
      if (history)
        expect(await db.knex('readings_history').orderBy('revision').pluck('level')).to.deep.equal([5, 6, 2, 4, 7]);
    });
  });
}

forEachDriver('a row that is read and saved again', (db) => {
  const { Setting } = defineModel({
    Setting: entity('settings', {
      id: column.integer().primaryKey(),
      name: column.text(),
      active: column.boolean(),
      seenAt: column.timestamp(),
      ratio: column.float(),
      data: column.json<unknown>(),
    }),
  });
  const asText = (name: string) =>
    db.knex.raw(`cast(?? as ${db.engine === 'mysql' ? 'char' : 'text'}) as ??`, [name, name]);
  const exactRows = () =>
    db
      .knex('settings')
      .orderBy('id')
      .select('active', asText('seen_at'), asText('data'), db.knex.raw('ratio * 1e0 as ratio'));

  before(async () => {
    await db.knex.schema.createTable('settings', (table) => {
      table.integer('id').primary();
      table.string('name').notNullable();
      table.boolean('active').notNullable();
      table.datetime('seen_at', { precision: 6 }).notNullable();
      table.specificType('ratio', 'float').notNullable();
      table.json('data').notNullable();
    });
    const row = {
      name: 'a',
      active: db.engine === 'postgres' ? true : 2,
      seen_at: '2024-01-01 10:00:00.123456',
      ratio: 0.12345678,
      data: 'null',
    };
    await db.knex('settings').insert([
      { id: 1, ...row },
      { id: 2, ...row },
    ]);
  });

  it('keeps what reading it rounded off, until the value is really changed', async () => {
    const settings = createRepositoryFactory(db.knex).repository(Setting);
    const before = await exactRows();
    const rows = (await settings.findAll()).map((row) => ({ ...row, name: 'b' }));
    for (const row of rows) {
      await settings.save(row);
      await settings.upsert(row);
      await settings.update(row.id, row);
    }
    await settings.saveAll(rows);
    await settings.upsertAll(rows);
    expect(await exactRows()).to.deep.equal(before);

    const changes = { active: false, seenAt: AT, ratio: 0.5, data: [1] };
    const changed = rows.map((row) => ({ ...row, ...changes, seenAt: new Date(+row.seenAt + 1) }));
    expect(await settings.saveAll(changed)).to.deep.equal(changed);
  });
});

forEachDriver('a write whose stored row cannot be read', (db) => {
  const columns = {
    id: column.integer().primaryKey(),
    size: column.bigint({ as: 'number' }).hasDefault(),
    name: column.text(),
  };
  const { Plain } = defineModel({ Plain: entity('files', columns) });
  const { Tracked } = defineModel({ Tracked: entity('files', columns, { history: true }) });

  before(async () => {
    await db.knex.raw(
      'create table files (id integer primary key, size bigint not null default 9007199254740993, name text)',
    );
    await createHistoryTable(db.knex, Tracked);
  });

  it('stores nothing, or says that the write took place', async () => {
    const row = (id: number) => ({ id, name: 'new' });
    for (const files of [Plain, Tracked].map((each): any => createRepositoryFactory(db.knex).repository(each))) {
      const calls = [
        () => files.insert(row(1)),
        () => files.insertAll([row(1), row(2)]),
        () => files.upsert(row(1)),
        () => files.findOrInsert(row(1)),
        () => files.saveAll([row(1), row(9)]),
        () => files.update(9, { name: 'new' }),
        () => files.updateAll(everything(), { name: 'new' }, { returning: true }),
        () => files.deleteAll(everything(), { returning: true }),
      ];
      for (const call of calls) {
        await db.knex('files').del();
        await db.knex('files').insert({ id: 9, name: 'old' });
        const { message } = await rejects(call, 'DATABASE_ERROR');
        const isUntouched = String(await db.knex('files').pluck('name')) === 'old';
        expect(message).to.include('size');
        expect(message.includes('The write itself took place'), message).to.equal(!isUntouched);
      }
    }
  });
});

forEachDriver(
  'a row that a trigger skips',
  (db) => {
    const columns = { id: column.integer().primaryKey(), body: column.text() };
    const { Plain } = defineModel({ Plain: entity('posts', columns) });
    const { Tracked } = defineModel({ Tracked: entity('posts', columns, { history: true }) });

    before(async () => {
      await db.knex.raw('create table posts (id integer primary key, body text not null)');
      await createHistoryTable(db.knex, Tracked);
      if (db.engine === 'postgres')
        await db.knex.raw(`create function skip() returns trigger language plpgsql as 'begin return null; end'`);
      for (const event of ['insert', 'update']) {
        const action = db.engine === 'postgres' ? 'execute function skip()' : 'begin select raise(ignore); end';
        await db.knex.raw(
          `create trigger skip_${event} before ${event} on posts for each row when (new.body = 'spam') ${action}`,
        );
      }
    });

    it('is an error that names the cause, wherever the row was to come back', async () => {
      const [spam, fine] = [
        { id: 1, body: 'spam' },
        { id: 2, body: 'fine' },
      ];
      for (const posts of [Plain, Tracked].map((each): any => createRepositoryFactory(db.knex).repository(each))) {
        const calls = [
          () => posts.insert(spam),
          () => posts.insertAll([fine, spam]),
          () => posts.save(spam),
          () => posts.saveAll([fine, spam]),
          () => posts.upsert(spam),
          () => posts.upsertAll([fine, spam]),
          () => posts.findOrInsert(spam),
          () => posts.update(9, { body: 'spam' }),
          () => posts.save({ ...spam, id: 9 }),
          () => posts.saveAll([fine, { ...spam, id: 9 }]),
        ];
        for (const call of calls) {
          await db.knex('posts').del();
          await db.knex('posts').insert({ id: 9, body: 'old' });
          const { message } = await rejects(call, 'DATABASE_ERROR');
          expect(message, String(call)).to.include('BEFORE trigger');
          const isUntouched = String(await db.knex('posts').pluck('body')) === 'old';
          expect(message.includes('Nothing was written'), message).to.equal(isUntouched);
        }
        expect(await posts.insertAll([spam, { ...fine, id: 3 }], { returning: false })).to.equal(1);
      }
    });

    it('warns that the row may be elsewhere if the trigger moved it and the write was not undone', async () => {
      const move = 'insert into archive values (new.id, new.body)';
      await db.knex.raw('create table archive (id integer, body text)');
      if (db.engine === 'postgres')
        await db.knex.raw(
          `create function move() returns trigger language plpgsql as 'begin ${move}; return null; end'`,
        );
      const action = db.engine === 'postgres' ? 'execute function move()' : `begin ${move}; select raise(ignore); end`;
      await db.knex.raw(`create trigger move before insert on posts for each row when (new.body = 'stale') ${action}`);
      const rows = [20, 21].map((id) => ({ id, body: 'stale' }));
      for (const posts of [Plain, Tracked].map((each): any => createRepositoryFactory(db.knex).repository(each))) {
        for (const call of [() => posts.insert(rows[0]), () => posts.insertAll(rows)]) {
          await db.knex('archive').del();
          const { message } = await rejects(call, 'DATABASE_ERROR');
          const isMoved = (await db.knex('archive')).length > 0;
          expect(message.includes('what a trigger wrote elsewhere stays'), message).to.equal(isMoved);
        }
      }
    });
  },
  { only: ['pg', 'sqlite3', 'better-sqlite3'] },
);

forEachDriver(
  'two rows whose keys are one UUID in different cases',
  (db) => {
    const { Device } = defineModel({
      Device: entity('devices', { id: column.uuid().primaryKey(), name: column.text() }),
    });
    const id = '0a1b2c3d-0000-4000-8000-00000000000f';

    it('are never both touched by a method for one row', async () => {
      await db.knex.raw('create table devices (id text primary key, name text not null)');
      await db.knex('devices').insert([id, id.toUpperCase()].map((each) => ({ id: each, name: 'old' })));
      const devices = createRepositoryFactory(db.knex).repository(Device);
      await rejects(devices.update(id, { name: 'new' }), 'NON_UNIQUE_RESULT');
      await rejects(
        devices.saveAll([
          { id, name: 'new' },
          { id: id.replace('f', 'e'), name: 'new' },
        ]),
        'NON_UNIQUE_RESULT',
      );
      await rejects(devices.deleteById(id), 'NON_UNIQUE_RESULT');
      expect(await db.knex('devices').pluck('name')).to.deep.equal(['old', 'old']);
    });
  },
  { only: ['sqlite3', 'better-sqlite3'] },
);
