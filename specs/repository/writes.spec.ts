import { expect } from 'chai';
import range from 'lodash/range';
import {
  alias,
  column,
  createRepositoryFactory,
  defineModel,
  entity,
  everything,
  from,
  max,
  sum,
} from 'knex-specification';
import { isMariadb } from '../support/databases';
import { rejects } from '../support/rejects';
import { statementsOf } from '../support/statements';
import { Author, Book, COUNTERS, ids, inBookshop, repositoriesOn, Tag } from './bookshop';

inBookshop('writing', (shop, db) => {
  it('inserts a row and gives it as stored', async () => {
    expect(await shop.authors.insert({ name: 'Di' })).to.deep.equal({
      id: 4,
      name: 'Di',
      email: null,
      rank: 7,
      mentorId: null,
    });
    expect(await shop.authors.insert({ name: 'Ed', id: null }, { returning: false })).to.equal(1);
    expect(await shop.books.insert({ title: 'Half', price: 1.005 })).to.include({ price: '1.01' });
  });

  it('gives each row its own defaults, in input order', async () => {
    const rows = await shop.authors.insertAll([
      { name: 'Di', rank: 1 },
      { name: 'Ed' },
      { name: 'Flo', email: 'f@example.com' },
      { name: 'Gus', rank: 2 },
    ]);
    expect(rows.map(({ id, name, rank, email }) => [id, name, rank, email])).to.deep.equal([
      [4, 'Di', 1, null],
      [5, 'Ed', 7, null],
      [6, 'Flo', 7, 'f@example.com'],
      [7, 'Gus', 2, null],
    ]);
    expect(
      (await shop.tags.insertAll([{ code: 'z' }, { code: 'a' }, { code: 'm' }])).map(({ code }) => code),
    ).to.deep.equal(['z', 'a', 'm']);
    expect([await shop.tags.insertAll([]), await shop.tags.insertAll([], { returning: false })]).to.deep.equal([[], 0]);
  });

  it('inserts rows that give no column at all', async () => {
    await db.knex.raw(`create table tickets (id ${COUNTERS[db.engine]})`);
    const { Ticket } = defineModel({ Ticket: entity('tickets', { id: column.integer().primaryKey().generated() }) });
    const tickets = shop.data.repository(Ticket);
    expect(await tickets.insertAll([{}, {}])).to.deep.equal([{ id: 1 }, { id: 2 }]);
    expect(await tickets.save({ id: 2 })).to.deep.equal({ id: 2 });
  });

  it('inserts 25,000 rows, or none of them', async () => {
    const rows = range(25_000).map((n) => ({
      title: `Book ${n}`,
      authorId: 1,
      sold: n > 24_000 && n % 2 ? undefined : n,
    }));
    await rejects(shop.books.insertAll([...rows, { title: 'Orphan', authorId: 99 }]), 'FOREIGN_KEY_VIOLATION');
    expect(await shop.books.count()).to.equal(6);
    const stored = await shop.books.insertAll(rows);
    expect(stored.map(({ title, sold }) => `${title} ${sold}`)).to.deep.equal(
      rows.map(({ title, sold }) => `${title} ${sold ?? 0}`),
    );
    expect(await shop.books.count()).to.equal(25_006);
  });

  it('undoes a failed bulk insert inside a transaction that goes on', async () => {
    const rows = range(12_000).map((n) => ({ code: `t${n}` }));
    await shop.data.transaction(async () => {
      await rejects(shop.tags.insertAll([...rows, { code: 'red' }]), 'UNIQUE_VIOLATION');
      await shop.tags.insert({ code: 'kept' });
    });
    expect(await shop.tags.count()).to.equal(4);
  });

  it('refuses a wrong row before any SQL', async () => {
    const statements = await statementsOf(db.knex, async () => {
      const says = async (promise, words) =>
        expect((await rejects(promise, 'INVALID_ARGUMENT')).message).to.contain(words);
      await says(shop.authors.insert({ name: 'Di', emial: 'x' }), 'Did you mean "email"?');
      await says(shop.authors.insert({}), 'Author.name is required');
      await says(shop.authors.insert({ name: 5 }), 'Author.name expects a string');
      await says(shop.authors.insert({ name: Author.email }), 'got an expression');
      await says(shop.authors.insert([{ name: 'Di' }]), 'got an array');
      await says(shop.authors.insertAll({ name: 'Di' }), 'expects an array');
      await says(shop.authors.insertAll([{ name: 'Di' }, undefined]), 'got undefined');
      await says(shop.authors.update(1, { id: 2 }), 'primary key');
      await says(shop.authors.updateAll(everything(), { id: 2 }), 'primary key');
      await says(shop.authors.update(1, { rank: Author.name }), 'expects integer');
      await says(shop.authors.update(1, { rank: Book.sold }), 'Book is not among');
      await says(shop.authors.delete({ name: 'Ann' }), 'id expects');
      await says(shop.authors.upsert({ name: 'Di' }, { on: 'email' }), 'lacks email');
      await says(shop.authors.upsert({ name: 'Di' }, { on: [] }), 'on is empty');
    });
    expect(statements.filter(({ sql }) => !/^(begin|rollback)/i.test(sql))).to.deep.equal([]);
  });

  it('updates a row, leaves undefined alone, and ignores loaded relations', async () => {
    expect(await shop.authors.update(1, { name: 'Anne', email: undefined, rank: 1 })).to.include({
      name: 'Anne',
      email: 'ann@example.com',
      rank: 1,
    });
    const loaded = await shop.authors.getById(1, { include: { books: true } });
    expect(await shop.authors.update(1, { ...loaded, email: null })).to.include({ name: 'Anne', email: null });
    expect(await shop.authors.update(1, {})).to.include({ name: 'Anne' });
    await rejects(shop.authors.update(99, { name: 'Nobody' }), 'NOT_FOUND');
    await rejects(shop.authors.update(99, {}), 'NOT_FOUND');
    await rejects(shop.authors.update(1, { name: null }), 'NOT_NULL_VIOLATION');
  });

  it('counts a row that an update leaves as it was', async () => {
    expect(await shop.authors.update(2, { name: 'Bob' })).to.include({ id: 2 });
    expect(await shop.books.updateAll(Book.authorId.eq(1), { sold: 1 })).to.equal(3);
    expect(await shop.books.updateAll(Book.authorId.eq(1), { sold: undefined })).to.equal(3);
  });

  it('computes every change from the old row', async () => {
    expect(await shop.books.update(1, { sold: Book.stock, stock: Book.sold })).to.include({ sold: 30, stock: 3 });
    expect(
      await shop.books.update(2, { sold: Book.stock.dividedBy(4).plus(0.1), price: Book.price.times('1.333') }),
    ).to.include({ sold: 3, price: '5.33' });
    const other = alias(Book, 'other');
    const byAuthor = from(other).where(other.authorId.eq(Book.authorId)).select(sum(other.stock));
    expect(
      await shop.books.updateAll(Book.author.name.eq('Bob'), { stock: byAuthor, title: Book.author.name }),
    ).to.equal(2);
    expect(await shop.books.findAllById([4, 5], { select: ['title', 'stock'] })).to.deep.equal([
      { title: 'Bob', stock: 90 },
      { title: 'Bob', stock: 90 },
    ]);
  });

  it('deletes by id, by row, by ids and by specification', async () => {
    expect([await shop.books.deleteById(6), await shop.books.deleteById(6)]).to.deep.equal([true, false]);
    expect(await shop.chapters.delete(await shop.chapters.getById({ bookId: 1, number: 2 }))).to.equal(true);
    expect(
      await shop.chapters.deleteAllById([
        { bookId: 1, number: 1 },
        { bookId: 1, number: 2 },
      ]),
    ).to.equal(1);
    expect(await shop.books.deleteAllById([])).to.equal(0);
    expect(await shop.books.deleteAll(Book.id.eq(from(Book).select(max(Book.id))))).to.equal(1);
    expect(await shop.books.deleteAll(Book.author.books.some(Book.title.eq('Dune')))).to.equal(3);
    expect(ids(await shop.books.findAll())).to.deep.equal([4]);
    expect(await shop.tags.deleteAll(everything())).to.equal(3);
  });

  it('saves by inserting or updating, and never invents a generated key', async () => {
    const di = await shop.authors.save({ name: 'Di' });
    expect(await shop.authors.save({ ...di, rank: 2 })).to.deep.equal({ ...di, rank: 2 });
    await rejects(shop.authors.save({ id: 99, name: 'Nobody' }), 'NOT_FOUND');
    expect(await shop.tags.save({ code: 'new', label: 'New' })).to.deep.equal({ code: 'new', label: 'New' });
    expect(await shop.tags.save({ code: 'new', label: 'Old' })).to.deep.equal({ code: 'new', label: 'Old' });
    expect([await shop.authors.count(), await shop.tags.count()]).to.deep.equal([4, 4]);
  });

  it('saves many rows in input order, all or nothing', async () => {
    const saved = await shop.authors.saveAll([{ name: 'Di' }, { id: 2, name: 'Rob' }, { name: 'Ed' }, { name: 'Flo' }]);
    expect(saved.map(({ id, name }) => `${id} ${name}`)).to.deep.equal(['4 Di', '2 Rob', '5 Ed', '6 Flo']);
    await rejects(
      shop.authors.saveAll([{ id: 1, name: 'Lost' }, { name: 'Lost' }, { id: 99, name: 'Nobody' }]),
      'NOT_FOUND',
    );
    expect(await shop.authors.count(Author.name.eq('Lost'))).to.equal(0);
    const tags = await shop.tags.saveAll([
      { code: 'a', label: '1' },
      { code: 'red', label: '2' },
      { code: 'b' },
      { code: 'a', label: '3' },
    ]);
    expect(tags.map(({ code, label }) => code + label)).to.deep.equal(['a1', 'red2', 'bnull', 'a3']);
    expect(await shop.tags.saveAll([])).to.deep.equal([]);
  });

  it('saves new rows with assigned keys in a few statements', async () => {
    const statements = await statementsOf(db.knex, () => shop.tags.saveAll(range(150).map((n) => ({ code: `t${n}` }))));
    expect(statements.length).to.be.below(6);
    expect(await shop.tags.count()).to.equal(153);
  });

  it('upserts on the named key only', async () => {
    expect(await shop.authors.upsert({ name: 'Anne', email: 'ann@example.com' }, { on: 'email' })).to.include({
      id: 1,
      name: 'Anne',
    });
    expect(await shop.authors.upsert({ name: 'Di', email: 'di@example.com' }, { on: ['email'] })).to.include({ id: 4 });
    await rejects(shop.authors.upsert({ id: 50, name: 'Thief', email: 'ann@example.com' }), 'UNIQUE_VIOLATION');
    await rejects(shop.authors.upsert({ name: 'Twin', mentorId: 1 }, { on: 'mentorId' }), 'NON_UNIQUE_RESULT');
    expect((await shop.authors.findAll()).map(({ name }) => name)).to.deep.equal(['Anne', 'Bob', 'Cy', 'Di']);
  });

  it('leaves a transaction usable after an upsert that clashes', async () => {
    await shop.data.transaction(async () => {
      await rejects(shop.authors.upsert({ id: 50, name: 'Thief', email: 'ann@example.com' }), 'UNIQUE_VIOLATION');
      await shop.tags.upsert({ code: 'kept' });
    });
    expect(await shop.tags.existsById('kept')).to.equal(true);
  });

  it('lets racing upserts of one key all succeed', async () => {
    const rows = await Promise.all(range(8).map((n) => shop.tags.upsert({ code: 'raced', label: `${n}` })));
    expect(rows.map(({ code }) => code)).to.deep.equal(Array(8).fill('raced'));
    expect(await shop.tags.count(Tag.code.eq('raced'))).to.equal(1);
  });

  it('links and unlinks, each link once', async () => {
    const codes = async () => (await shop.books.getById(2, { include: { tags: true } })).tags.map(({ code }) => code);
    expect(await shop.books.link(2, 'tags', ['tan', 'blue', 'red', 'tan'])).to.equal(2);
    expect(await codes()).to.deep.equal(['blue', 'red', 'tan']);
    expect(await shop.books.unlink(2, 'tags', ['blue', 'none'])).to.equal(1);
    expect(await shop.tags.unlink('red', 'books', [2])).to.equal(1);
    expect([await shop.books.link(2, 'tags', []), await shop.books.unlink(99, 'tags', ['tan'])]).to.deep.equal([0, 0]);
    await rejects(shop.books.link(2, 'tags', ['red', 'none']), 'NOT_FOUND');
    await rejects(shop.books.link(99, 'tags', ['red']), 'NOT_FOUND');
    for (const name of ['chapters', 'tgs', Book.tags]) await rejects(shop.books.link(2, name, []), 'INVALID_ARGUMENT');
    expect(await codes()).to.deep.equal(['tan']);
    const counts = await Promise.all(range(4).map(() => shop.books.link(3, 'tags', ['red'])));
    expect(counts.sort()).to.deep.equal([0, 0, 0, 1]);
  });

  it("works on the app's own transaction", async () => {
    const trx = await db.knex.transaction();
    await repositoriesOn(trx).tags.insertAll(range(300).map((n) => ({ code: `t${n}` })));
    expect(await repositoriesOn(trx).tags.count()).to.equal(303);
    await trx.rollback();
    expect(await shop.tags.count()).to.equal(3);
  });

  if (db.engine !== 'mysql') return;

  it('saves a key that the collation matches in another spelling', async () => {
    expect(await shop.tags.saveAll([{ code: 'RED', label: 'Loud' }, { code: 'new' }])).to.deep.equal([
      { code: 'red', label: 'Loud' },
      { code: 'new', label: null },
    ]);
  });

  it('saves two spellings of one new key as one row', async () => {
    const saved = await shop.tags.saveAll([
      { code: 'new', label: '1' },
      { code: 'NEW', label: '2' },
    ]);
    expect(saved).to.deep.equal([
      { code: 'new', label: '1' },
      { code: 'new', label: '2' },
    ]);
  });

  for (const version of [undefined, '8.0.36']) {
    describe(version ? 'on a server without RETURNING' : 'with RETURNING', () => {
      it('gives the true keys when they do not count by one', async () => {
        const afterCreate = (connection, done) => connection.query('set auto_increment_increment = 2', done);
        const { authors } = repositoriesOn(db.connect({ version, pool: { afterCreate } }));
        const rows = await authors.insertAll([
          { name: 'Di' },
          { name: 'Ed', rank: 1 },
          { name: 'Flo' },
          { id: 40, name: 'Gus' },
          { name: 'Hal' },
        ]);
        expect(ids(rows).slice(0, 4)).to.deep.equal([5, 7, 9, 40]);
        expect(rows).to.deep.equal(await authors.findAllById(ids(rows)));
        expect(rows.map(({ name }) => name)).to.deep.equal(['Di', 'Ed', 'Flo', 'Gus', 'Hal']);
      });

      it('gives a key that defaults to a UUID, or refuses before writing', async () => {
        await db.knex.schema.dropTableIfExists('tokens');
        await db.knex.raw('create table tokens (id char(36) primary key default (uuid()), n integer)');
        const { Token } = defineModel({
          Token: entity('tokens', { id: column.uuid().primaryKey().generated(), n: column.integer() }),
        });
        const tokens = createRepositoryFactory(db.connect({ version })).repository(Token);
        const refuses = version !== undefined || !(await isMariadb(db));
        if (refuses) await rejects(tokens.insert({ n: 1 }), 'UNSUPPORTED');
        const stored = refuses ? [] : [await tokens.insert({ n: 1 })];
        expect(await tokens.findAll()).to.deep.equal(stored);
      });
    });
  }
});
