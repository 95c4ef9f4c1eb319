// FUZZ_INPUTS=100000 sets the number of inputs for each driver, and FUZZ_SEED=7 picks other ones.
import { expect } from 'chai';
import fc from 'fast-check';
import { createRepositoryFactory, DataError, type DataErrorCode, length, Specification } from 'knex-specification';
import { defineSearch } from 'knex-specification/http';
import { Cursors } from '../../lib/paging/cursor';
import { ordersOf } from '../../lib/paging/sort';
import { orderingsOf } from '../../lib/specification/sort-order';
import { forEachDriver } from '../support/databases';
import { editedCursor, editedJson, queries } from './fuzz-inputs';
import { createParcels, Label, Parcel, parcelOptions, parcelSearch, TOKEN } from './parcels';

const INPUTS = Number(process.env.FUZZ_INPUTS ?? 1500);
const SEED = Number(process.env.FUZZ_SEED ?? 1);

const specifications = [
  Parcel.id.in([1, 2]).or(Parcel.serial.gt('9007199254740992')),
  Parcel.price.between('10.00', 30).and(Parcel.weight.ne(1.5)),
  Parcel.name.contains('é', { ignoreCase: true }).or(Parcel.name.like('a%')).not(),
  Parcel.name.in(['apple'], { ignoreCase: true }),
  Parcel.status.eq('open').and(Parcel.live.isTrue()),
  Parcel.token.eq(TOKEN),
  Parcel.due.lte('2031-03-04'),
  Parcel.slot.gt('09:00'),
  Parcel.sentAt.lte(new Date('2031-03-04T09:30:00Z')),
  Parcel.extra.at('colour').eq('red').or(Parcel.extra.at('floor').gt(1)),
  Parcel.depot.country.eq('NZ').and(Parcel.depotId.isNotNull()),
  Parcel.labels.some(Label.name.startsWith('g')).or(Parcel.labels.count().gte(2)),
  Parcel.price.times(2).gt(length(Parcel.name).plus(Parcel.id)),
];

const sorts = [
  [],
  [Parcel.name.asc().ignoreCase(), Parcel.status.desc()],
  [Parcel.price.asc(), Parcel.weight.desc()],
  [Parcel.sentAt.desc(), Parcel.live.asc()],
  [Parcel.due.asc(), Parcel.slot.asc()],
  [Parcel.token.asc(), Parcel.serial.desc()],
  [Parcel.depot.country.asc(), Parcel.extra.at('floor').asc()],
].map((sort) => [...sort, Parcel.id.desc()]);

forEachDriver('fuzzed input', function (this: Mocha.Suite, db) {
  this.timeout(0);
  let parcels;

  /** Each input gives rows or an error with one of `codes`, and neither outcome is rare. */
  async function fuzz<T>(inputs: fc.Arbitrary<T>, codes: DataErrorCode[], run: (input: T) => Promise<unknown[]>) {
    const numRuns = Math.ceil(INPUTS / 3);
    let answered = 0;
    const property = fc.asyncProperty(inputs, async (input) => {
      try {
        expect(await run(input))
          .to.be.an('array')
          .with.length.within(0, 6);
        answered++;
      } catch (error) {
        if (!(error instanceof DataError && codes.includes(error.code))) throw error;
      }
    });
    await fc.assert(property, { seed: SEED, numRuns, includeErrorInReport: true });
    expect(answered / numRuns).to.be.within(0.05, 0.95);
    expect(Object.keys(Object.prototype)).to.deep.equal([]);
  }

  before(async () => {
    await createParcels(db.knex);
    parcels = createRepositoryFactory(db.knex).repository(Parcel);
  });

  it('to parse gives a page or a 400', async () => {
    const zoned = defineSearch(Parcel, { ...parcelOptions, timeZone: 'America/Denver', ignoreUnknown: true });
    await fuzz(fc.tuple(queries, fc.boolean()), ['INVALID_REQUEST'], async ([query, isZoned]) => {
      const search = isZoned ? zoned : parcelSearch;
      const { specification, pageRequest } = search.parse(query);
      const page = await parcels.findPage(specification, pageRequest);
      search.links(query, page);
      return page.content;
    });
  });

  it('to Specification.fromJSON gives rows or an error about the input', async () => {
    const samples = specifications.map((specification) => JSON.stringify(specification));
    await fuzz(editedJson(samples), ['INVALID_ARGUMENT', 'LIMIT_EXCEEDED'], (json) =>
      parcels.findAll(Specification.fromJSON(Parcel, json)),
    );
  });

  it('as a cursor gives a window or INVALID_CURSOR', async () => {
    const positions: fc.Arbitrary<[number, string]>[] = [];
    for (const [index, sort] of sorts.entries()) {
      const cursors = new Cursors(orderingsOf(ordersOf(sort, 'The fuzz')));
      const { startCursor, endCursor } = await parcels.scroll(undefined, { sort, size: 6 });
      for (const cursor of [startCursor, endCursor])
        positions.push(fc.tuple(fc.constant(index), editedCursor(cursor, cursors)));
    }
    const inputs = fc.tuple(fc.oneof(...positions), fc.constantFrom('forward', 'backward'));
    await fuzz(inputs, ['INVALID_CURSOR'], async ([[index, cursor], direction]) => {
      return (await parcels.scroll(undefined, { sort: sorts[index], size: 2, cursor, direction })).content;
    });
  });
});
