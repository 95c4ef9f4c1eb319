import { expect } from 'chai';
import {
  allOf,
  alias,
  column,
  concat,
  count,
  createRepositoryFactory,
  defineModel,
  entity,
  everything,
  Example,
  fromKnex,
  not,
  Sort,
  sql,
  upper,
} from 'knex-specification';
import { isMariadb } from '../support/databases';
import { rejects } from '../support/rejects';
import { statementsOf } from '../support/statements';
import { Author, Book, Chapter, ids, inBookshop, Listing } from './bookshop';

inBookshop('reading', (shop, db) => {
  it('finds a row by id, or tells that there is none', async () => {
    const ann = { id: 1, name: 'Ann', email: 'ann@example.com', rank: 7, mentorId: null };
    expect(await shop.authors.findById(1)).to.deep.equal(ann);
    expect(await shop.authors.getById(1)).to.deep.equal(ann);
    expect(await shop.authors.findById(99)).to.equal(undefined);
    expect([await shop.authors.existsById(1), await shop.authors.existsById(99)]).to.deep.equal([true, false]);
    expect((await rejects(shop.authors.getById(99), 'NOT_FOUND')).message).to.contain('Author.getById()');
  });

  it('finds nothing for a key beyond the range of its column', async () => {
    expect(await shop.authors.findById(99999999999)).to.equal(undefined);
    expect(ids(await shop.authors.findAllById([99999999999, 2]))).to.deep.equal([2]);
    expect(await shop.chapters.findAllById([{ bookId: 99999999999, number: 1 }])).to.deep.equal([]);
  });

  it('takes an object for a composite id', async () => {
    expect((await shop.chapters.getById({ bookId: 1, number: 2 })).heading).to.equal('Worm');
    const found = await shop.chapters.findAllById([
      { bookId: 2, number: 1 },
      { bookId: 2, number: 2 },
      { bookId: 1, number: 1 },
    ]);
    expect(found.map(({ heading }) => heading)).to.deep.equal(['Tide', 'Sand']);
  });

  it('refuses a missing or malformed id before any SQL', async () => {
    const statements = await statementsOf(db.knex, async () => {
      for (const id of [undefined, null, '1', { id: 1 }, 1.5])
        await rejects(shop.authors.findById(id), 'INVALID_ARGUMENT');
      for (const id of [1, { bookId: 1 }, { bookId: 1, number: 1, numbr: 2 }])
        await rejects(shop.chapters.findById(id), 'INVALID_ARGUMENT');
      for (const list of [1, [1, undefined], new Array(2)])
        await rejects(shop.authors.findAllById(list), 'INVALID_ARGUMENT');
      await rejects(shop.listings.findById(1), 'UNSUPPORTED');
    });
    expect(statements).to.deep.equal([]);
  });

  it('gives rows by id in the order asked for, each once, even without their key', async () => {
    expect(ids(await shop.books.findAllById([5, 1, 99, 3, 1]))).to.deep.equal([5, 1, 3]);
    expect(await shop.books.findAllById([5, 1], { select: ['title'] })).to.deep.equal([
      { title: 'Echo' },
      { title: 'Dune' },
    ]);
    expect(await shop.books.findAllById([])).to.deep.equal([]);
  });

  if (db.engine === 'mysql') {
    it('keeps that order when a collation matches another spelling', async () => {
      // MySQL's default collation counts trailing spaces.
      const red = (await isMariadb(db)) ? 'Réd ' : 'Réd';
      expect((await shop.tags.findAllById(['TAN', 'blue', red])).map(({ code }) => code)).to.deep.equal([
        'tan',
        'blue',
        'red',
      ]);
    });
  }

  it('finds one row, and refuses to pick among several', async () => {
    expect((await shop.books.findOne(Book.title.eq('Echo'))).id).to.equal(5);
    expect(await shop.books.findOne(Book.title.eq('None'))).to.equal(undefined);
    await rejects(shop.books.getOne(Book.title.eq('None')), 'NOT_FOUND');
    await rejects(shop.books.findOne(Book.authorId.eq(1)), 'NON_UNIQUE_RESULT');
    await rejects(shop.books.getOne(Book.authorId.eq(1)), 'NON_UNIQUE_RESULT');
    expect((await shop.books.findFirst(Book.authorId.eq(1), { sort: Book.title.asc() })).title).to.equal('Beach');
    expect((await shop.books.findFirst(everything())).id).to.equal(1);
  });

  it('counts, and tells whether a row exists', async () => {
    expect([await shop.books.count(), await shop.books.count(Book.price.gt(5))]).to.deep.equal([6, 3]);
    expect([await shop.books.exists(Book.price.gt(5)), await shop.books.exists(Book.price.gt(500))]).to.deep.equal([
      true,
      false,
    ]);
  });

  it('refuses a lookup or a bulk write that would hit everything by accident', async () => {
    const accidents = [
      undefined,
      allOf(),
      Book.id.notIn([]),
      Book.title.contains(''),
      not(Book.id.in([])).or(Book.id.eq(1)),
      Example.of(Book, { title: 'Dune', authorId: undefined }),
      fromKnex(Book, () => {}),
      not(fromKnex(Book, (builder) => builder.where(() => {}))),
      fromKnex(Book, () => {}).and(Book.id.notIn([])),
    ];
    for (const specification of accidents) {
      for (const method of ['findOne', 'getOne', 'findFirst', 'exists', 'deleteAll'])
        await rejects(shop.books[method](specification), 'UNRESTRICTED');
      await rejects(shop.books.updateAll(specification, { sold: 0 }), 'UNRESTRICTED');
    }
    await rejects(() => shop.books.deleteAll(Book.title.eq(undefined)), 'INVALID_ARGUMENT');
    expect(await shop.books.count(Book.sold.gt(0))).to.equal(5);
  });

  it('puts NULL last when ascending and first when descending, and breaks ties by key', async () => {
    const sorted = async (sort) => ids(await shop.books.findAll(undefined, { sort }));
    expect(await sorted(Book.price.asc())).to.deep.equal([2, 6, 1, 4, 5, 3]);
    expect(await sorted(Book.price.desc())).to.deep.equal([3, 5, 1, 4, 2, 6]);
    expect(await sorted(Book.price.desc().nullsLast())).to.deep.equal([5, 1, 4, 2, 6, 3]);
    expect(await sorted([Book.price.asc().nullsFirst(), Book.id.desc()])).to.deep.equal([3, 6, 2, 4, 1, 5]);
    expect(await sorted(Sort.by(Book.author.name.desc().nullsLast()).and(Book.title.asc()))).to.deep.equal([
      4, 5, 2, 3, 1, 6,
    ]);
    expect(await sorted(Book.tags.count().desc())).to.deep.equal([1, 2, 3, 4, 5, 6]);
    expect(await sorted(Book.author.mentor.profile.motto.asc())).to.deep.equal([4, 5, 1, 2, 3, 6]);
  });

  it('limits and skips rows', async () => {
    expect(ids(await shop.books.findAll(undefined, { limit: 2, offset: 3 }))).to.deep.equal([4, 5]);
    expect(ids(await shop.books.findAll(undefined, { offset: 4 }))).to.deep.equal([5, 6]);
    expect(await shop.books.findAll(undefined, { limit: 0 })).to.deep.equal([]);
    expect(ids(await shop.authors.findAll(Author.books.some(), { limit: 5, offset: 1 }))).to.deep.equal([2]);
  });

  it('selects properties or expressions, and reads no other column', async () => {
    const [{ sql: text }] = await statementsOf(db.knex, async () => {
      expect(await shop.books.findById(1, { select: ['title', 'price'] })).to.deep.equal({
        title: 'Dune',
        price: '10.50',
      });
    });
    expect(text).not.to.contain('stock');
    const select = {
      by: upper(Book.author.name),
      label: concat(Book.title, '#', Book.id),
      tags: Book.tags.count(),
      same: Book.tags.count(),
    };
    expect(await shop.books.findAll(Book.id.in([1, 6]), { select })).to.deep.equal([
      { by: 'ANN', label: 'Dune#1', tags: 2, same: 2 },
      { by: null, label: 'Folk#6', tags: 0, same: 0 },
    ]);
  });

  it('keeps any label as text', async () => {
    const labels = ['__proto__', 'a"b`c', '}); throw 1; ({', 'what?', '\u2028'];
    const row = await shop.books.findById(1, {
      select: Object.fromEntries(labels.map((label) => [label, Book.title])),
    });
    expect(Object.entries(row)).to.deep.equal(labels.map((label) => [label, 'Dune']));
  });

  it('gives distinct selections, sorted by what they hold', async () => {
    const prices = await shop.books.findAll(undefined, {
      select: ['price'],
      distinct: true,
      sort: Book.price.desc(),
      limit: 3,
    });
    expect(prices).to.deep.equal([{ price: null }, { price: '99.99' }, { price: '10.50' }]);
    const error = await rejects(
      shop.books.findAll(undefined, { select: ['price'], distinct: true, sort: Book.title.asc() }),
      'INVALID_ARGUMENT',
    );
    expect(error.message).to.contain('Book.title is not selected');
  });

  it('reads a view without a key in a fixed order, and offers no write', async () => {
    expect(await shop.listings.findAll(Listing.name.ne('Ann'))).to.deep.equal([
      { title: 'Atlas', name: 'Bob' },
      { title: 'Echo', name: 'Bob' },
      { title: 'Folk', name: null },
    ]);
    expect(shop.listings).not.to.have.any.keys('insert', 'deleteAll', 'link');
  });

  it('names the mistake in wrong options, before any SQL', async () => {
    const { Book: Foreign } = defineModel({ Book: entity('books', { id: column.integer().primaryKey() }) });
    const mistakes = [
      [undefined, { limt: 1 }, 'Did you mean "limit"?'],
      [undefined, { limit: -1 }, 'limit must be a whole number'],
      [undefined, { offset: 0.5 }, 'offset must be a whole number'],
      [undefined, { timeout: 0 }, 'timeout must be a whole number'],
      [undefined, { sort: 'title' }, 'expects orders'],
      [undefined, { sort: Book.title }, 'Add .asc() or .desc()'],
      [undefined, { sort: count().desc() }, 'is an aggregate'],
      [undefined, { sort: Author.name.asc() }, 'Author is not among the rows being read (Book)'],
      [undefined, { select: ['titel'] }, 'Did you mean "title"?'],
      [undefined, { select: ['author'] }, 'is a relation'],
      [undefined, { select: [] }, 'is empty'],
      [undefined, { select: Book.title }, 'expects an array of property names'],
      [undefined, { select: { title: 'title' } }, 'expects a field'],
      [undefined, { distinct: 'yes' }, 'must be true or false'],
      [undefined, { lock: 'update' }, 'needs a transaction'],
      [{ title: 'Dune' }, undefined, 'expects a specification'],
      [Chapter.number.eq(1), undefined, 'Chapter is not among'],
      [alias(Book, 'other').id.eq(1), undefined, 'other is not among'],
      [Foreign.id.eq(1), undefined, 'another model'],
      [count().gt(1), undefined, 'is an aggregate'],
    ];
    const statements = await statementsOf(db.knex, async () => {
      for (const [specification, options, words] of mistakes) {
        expect((await rejects(shop.books.findAll(specification, options), 'INVALID_ARGUMENT')).message).to.contain(
          words,
        );
      }
    });
    expect(statements).to.deep.equal([]);
  });

  it('locks rows inside a transaction, also when it sorts through a relation', async () => {
    await shop.data.transaction(async () => {
      expect(
        ids(await shop.books.findAll(Book.price.eq(4), { lock: 'update', sort: Book.author.name.desc() })),
      ).to.deep.equal([6, 2]);
      expect((await shop.books.findById(1, { lock: 'share' })).id).to.equal(1);
      await rejects(shop.books.findAll(undefined, { lock: 'update', distinct: true }), 'INVALID_ARGUMENT');
    });
  });

  it('hands over a builder whose filter no later clause escapes', async () => {
    const rows = await shop.books
      .query(Book.authorId.eq(2))
      .where('title', 'Echo')
      .orWhere('books.sold', '>', 0)
      .orderBy('id')
      .pluck('id');
    expect(rows).to.deep.equal([4, 5]);
    let refused;
    await shop.books
      .query(Book.id.eq(1))
      .delete()
      .catch((error) => (refused = error));
    expect(refused.message).to.match(/syntax/i);
    expect(await shop.books.count()).to.equal(6);
  });

  it('keeps a question mark in SQL text and in names from being a placeholder', async () => {
    await db.knex.client.acquireConnection().then(async (connection) => {
      const ddl =
        db.engine === 'postgres'
          ? 'create table "why?" ("id??" integer primary key)'
          : 'create table `why?` (`id??` integer primary key)';
      await new Promise((resolve, reject) => {
        const done = (error) => (error ? reject(error) : resolve(undefined));
        if (db.driver === 'better-sqlite3') done(void connection.exec(ddl));
        else connection[db.driver === 'sqlite3' ? 'exec' : 'query'](ddl, done);
      });
      await db.knex.client.releaseConnection(connection);
    });
    const { Why } = defineModel({ Why: entity('why?', { id: column.integer().primaryKey().named('id??') }) });
    const whys = createRepositoryFactory(db.knex).repository(Why);
    await whys.insertAll([{ id: 1 }, { id: 2 }]);
    const specification = sql`'?' <> 'a??' and ${Why.id} = ${2} -- why?`;
    expect(await whys.findAll(specification)).to.deep.equal([{ id: 2 }]);
    expect((await whys.query(specification)).map(Object.values)).to.deep.equal([[2]]);
  });
});
