import { expect } from 'chai';
import { column, createHistoryTable, createRepositoryFactory, defineModel, entity } from 'knex-specification';
import { everything, from, literal, onChange, scope } from 'knex-specification';
import { forEachDriver } from '../support/databases';
import { rejects } from '../support/rejects';

for (const history of [false, true]) {
  forEachDriver(`the order of writes, ${history ? 'with' : 'without'} history`, (db) => {
    const columns = { id: column.integer().primaryKey(), code: column.text(), size: column.integer() };
    const { Box } = defineModel({ Box: entity('boxes', columns, { history }) });
    const box = (id: number, size = 2) => ({ id, code: `box ${id}`, size });
    const copies = from(Box).select({ id: Box.id.plus(1), code: literal('copy'), size: Box.size });
    const { CodedBox } = defineModel({
      CodedBox: entity('boxes', { ...columns, code: column.text().defaultTo(() => 'made') }, { history }),
    });
    const uncoded = from(CodedBox).select({ id: CodedBox.id.plus(1), size: CodedBox.size });
    const open = (knex = db.knex, options = {}) => {
      const data = createRepositoryFactory(knex, options);
      return { data, boxes: data.repository(Box) };
    };

    async function restock() {
      await db.knex('boxes').del();
      await db.knex('boxes').insert(box(1, 1));
    }

    before(async () => {
      await db.knex.raw(
        'create table boxes (id integer primary key, code varchar(20) unique, size integer check (size > 0))',
      );
      if (history) await createHistoryTable(db.knex, Box);
    });

    const writes: ((boxes: any, data: any) => Promise<unknown>)[] = [
      (boxes) => boxes.insert(box(2)),
      (boxes) => boxes.insertAll([box(2), box(3)]),
      (boxes) => boxes.update(1, { size: 2 }),
      (boxes) => boxes.updateAll(everything(), { size: 2 }),
      (boxes) => boxes.save(box(1)),
      (boxes) => boxes.saveAll([box(1), box(2)]),
      (boxes) => boxes.upsert(box(1), { on: 'code' }),
      (boxes) => boxes.upsertAll([box(1), box(2)], { on: 'code' }),
      (boxes) => boxes.deleteAll(everything(), { sort: Box.id.asc(), limit: 1 }),
      (boxes) => boxes.deleteById(1),
      (boxes) => boxes.insertFrom(copies),
      (_, data) => data.repository(CodedBox).insertFrom(uncoded),
    ];

    const factories = [
      {},
      { cache: { namespace: 'boxes', ttl: 60_000, entities: [Box] } },
      { listeners: [onChange(Box, () => {})] },
      { scopes: [scope(Box, () => Box.id.lt(100))] },
    ];

    for (const write of writes) {
      it(`runs ${String(write).replace(/^.*?=>\s*/, '')} before a later call in its transaction`, async () => {
        // The first write on a new Knex instance asks the server about itself or the table, and the second does not.
        const knex = db.engine === 'sqlite' ? db.knex : db.connect();
        for (const options of [{}, ...factories]) {
          const { data, boxes } = open(knex, options);
          await restock();
          const [, seen] = await data.withContext({}, () =>
            data.transaction(() => Promise.all([write(boxes, data), boxes.findAll()])),
          );
          expect(seen, String(Object.keys(options))).to.deep.equal(await db.knex('boxes').orderBy('id'));
        }
      });
    }

    it('goes on with a transaction after an upsert by another column than the key fails', async () => {
      await restock();
      const { data, boxes } = open();
      await data.transaction(async () => {
        await rejects(() => boxes.upsert(box(1, -1), { on: 'code' }), 'CHECK_VIOLATION');
        await boxes.insert(box(2));
      });
      expect(await boxes.findAll()).to.deep.equal([box(1, 1), box(2)]);
    });
  });
}

forEachDriver(
  'a sequence beside an assigned key',
  (db) => {
    it('numbers the new rows of saveAll in the order of the list', async () => {
      await db.knex.raw('create table invoices (code text primary key, number serial)');
      const { Invoice } = defineModel({ Invoice: entity('invoices', { code: column.text().primaryKey() }) });
      const codes = ['c', 'a', 'b'];
      await createRepositoryFactory(db.knex)
        .repository(Invoice)
        .saveAll(codes.map((code) => ({ code })));
      expect(await db.knex('invoices').orderBy('number').pluck('code')).to.deep.equal(codes);
    });
  },
  { only: ['pg'] },
);
