import { expect } from 'chai';
import { anyOf, count, everything, from, fromKnex, scope } from 'knex-specification';
import { rejects } from '../support/rejects';
import { Author, Book, ids, inBookshop, repositoriesOn } from './bookshop';

inBookshop('the statement cache', (shop, db) => {
  it('never gives a query the plan of one that differs only a little', async () => {
    const shared = Book.sold.eq(1);
    const queries = [
      [Book.price.eq(4)],
      [Book.price.eq(null)],
      [Book.price.ne(4)],
      [Book.price.ne(null)],
      [Book.price.in([4])],
      [Book.price.in([])],
      [Book.price.in([null])],
      [Book.price.in([4, null])],
      [Book.id.eq(1)],
      [Book.id.eq(2 ** 32 + 1)],
      [Book.id.between(2, 4)],
      [Book.id.between(-2, 4)],
      [Book.id.gte(2).and(Book.sold.lte(4))],
      [Book.title.startsWith('D')],
      [Book.title.endsWith('e')],
      [Book.title.startsWith('d', { ignoreCase: true })],
      [Book.title.eq('dune', { ignoreCase: true })],
      [Book.title.in(['dune', 'é'], { ignoreCase: true })],
      [Book.title.in(['echo', 'éж'], { ignoreCase: true })],
      [anyOf(shared, shared)],
      [anyOf(Book.sold.eq(2), Book.sold.eq(3))],
      [undefined, { limit: 2 }],
      [undefined, { limit: 3 }],
      [undefined, { limit: 2, offset: 1 }],
      [undefined, { limit: 2, offset: 2 }],
      [undefined, { sort: Book.price.asc() }],
      [undefined, { sort: Book.price.asc().nullsFirst() }],
      [undefined, { sort: Book.price.desc() }],
      [undefined, { select: ['price'] }],
      [undefined, { select: ['price'], distinct: true }],
      [undefined, { select: { cost: Book.price } }],
      [undefined, { include: { tags: true } }],
      [undefined, { include: { tags: { limit: 1 } } }],
      [undefined, { include: { tags: { limit: 0 } } }],
      [fromKnex(Book, (builder) => builder.where('sold', 1))],
      [fromKnex(Book, (builder) => builder.where('sold', '>', 3))],
    ];
    const uncached = repositoriesOn(db.knex, { statementCacheSize: 0 }).books;
    for (const order of [queries, [...queries].reverse()]) {
      for (const statementCacheSize of [100, 2]) {
        const { books } = repositoriesOn(db.knex, { statementCacheSize });
        for (const query of [...order, ...order])
          expect(await books.findAll(...query), String(query[0])).to.deep.equal(await uncached.findAll(...query));
      }
    }
  });

  it('checks each time that a selected expression is the group key', async () => {
    const bands = (selected) =>
      from(Book)
        .groupBy(Book.sold.times(0))
        .select({ band: Book.sold.times(selected), n: count() });
    expect(await shop.data.findAll(bands(0))).to.deep.equal([{ band: 0, n: 6 }]);
    await rejects(shop.data.findAll(bands(2)), 'INVALID_ARGUMENT');
  });

  it('keeps the plans of different scopes, and of none, apart', async () => {
    const rules = {
      all: everything(),
      ann: Book.authorId.eq(1),
      bob: Book.authorId.eq(2),
      named: Book.author.name.eq('Bob'),
    };
    const { data, books, authors } = repositoriesOn(db.knex, { scopes: [scope(Book, (name) => rules[name])] });
    const seen = (name) =>
      data.withContext(name, async () => [await books.count(), ids(await authors.findAll(Author.books.some()))]);
    for (let round = 0; round < 2; round++) {
      expect(await shop.books.count()).to.equal(6);
      expect([await seen('ann'), await seen('all'), await seen('named'), await seen('bob')]).to.deep.equal([
        [3, [1]],
        [6, [1, 2]],
        [2, [2]],
        [2, [2]],
      ]);
      await rejects(books.count(), 'MISSING_CONTEXT');
    }
  });
});
