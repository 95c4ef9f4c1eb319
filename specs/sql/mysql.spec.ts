import { expect } from 'chai';
import { column, createRepositoryFactory, defineModel, entity, from, sql } from 'knex-specification';
import { forEachDriver, isMariadb } from '../support/databases';
import { statementsOf } from '../support/statements';

const id = column.integer().primaryKey();
const { Note, Flag, Invoice } = defineModel({
  Note: entity('notes', { id: id.generated(), text: column.text() }),
  Flag: entity('flags', { id, raised: column.boolean() }),
  Invoice: entity('invoices', { id: column.bigint().primaryKey(), total: column.decimal({ scale: 2 }) }),
});

forEachDriver(
  'The versions, column types and settings of MySQL',
  (db) => {
    before(async () => {
      await db.knex.raw('create table notes (id int auto_increment primary key, text text)');
      await db.knex.raw('create table flags (id int primary key, raised bit(1))');
      await db.knex.raw('create table invoices (id bigint(8) zerofill primary key, total decimal(6, 2) zerofill)');
    });

    for (const [version, returns] of Object.entries({
      '8.4.11': false,
      '26.7.0': false,
      '10.4.34-MariaDB': false,
      '10.5.0': true,
      '11.4.2': true,
      '5.5.5-10.11.6-MariaDB-log': true,
      '26.1.0-MariaDB': true,
    })) {
      it(`inserts ${returns ? 'with' : 'without'} RETURNING on version ${version}`, async function () {
        if (returns && !(await isMariadb(db))) this.skip();
        const knex = db.connect({ version });
        const notes = createRepositoryFactory(knex).repository(Note);
        const statements = await statementsOf(knex, async () => {
          expect(await notes.insert({ text: version })).to.deep.equal(await notes.getOne(Note.text.eq(version)));
        });
        expect(statements.some((statement) => statement.sql.includes(' returning '))).to.equal(returns);
      });
    }

    it('reads bit(1) as a boolean in a group', async () => {
      const data = createRepositoryFactory(db.knex);
      await data.repository(Flag).insertAll([
        { id: 1, raised: false },
        { id: 2, raised: true },
      ]);
      const grouped = from(Flag).groupBy(Flag.id).select(Flag.raised).orderBy(Flag.id.asc());
      expect(await data.findAll(grouped)).to.deep.equal([false, true]);
    });

    it('reads ZEROFILL numbers without their zeros', async () => {
      const invoices = createRepositoryFactory(db.knex).repository(Invoice);
      const rows = [
        { id: '70', total: '1.50' },
        { id: '0', total: '0.00' },
      ];
      expect(await invoices.insertAll(rows)).to.deep.equal(rows);
      expect(await invoices.findAllById(['70', '0'])).to.deep.equal(rows);
    });

    it('keeps quotes, backslashes and question marks under ANSI and NO_BACKSLASH_ESCAPES', async () => {
      const afterCreate = (connection, done) => connection.query("set sql_mode = 'ANSI,NO_BACKSLASH_ESCAPES'", done);
      const notes = createRepositoryFactory(db.connect({ pool: { afterCreate } })).repository(Note);
      const text = `it's "5%" \\? \\`;
      const note = await notes.insert({ text });
      expect(note.text).to.equal(text);
      for (const filter of [
        Note.text.eq(text),
        Note.text.startsWith(text),
        Note.text.endsWith(text, { ignoreCase: true }),
        sql`locate('?', "text") > 0 and "text" = ${text}`,
      ]) {
        expect(await notes.findAll(filter)).to.deep.equal([note]);
      }
    });
  },
  { only: ['mysql2'] },
);
