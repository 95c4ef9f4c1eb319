import { expect } from 'chai';
import {
  applySpecification,
  column,
  createRepositoryFactory,
  defineModel,
  embedded,
  entity,
  from,
  fromSql,
  relation,
  scope,
} from 'knex-specification';
import { verifyModel } from 'knex-specification/generator';
import { defineSearch } from 'knex-specification/http';
import { rejects } from '../support/rejects';
import { statementsOf } from '../support/statements';
import { Parcel, Passport, Person } from './people';
import { withPeople } from './people-database';

describe('A part of the model that is given in place of a field', () => {
  const wrong: [() => unknown, string][] = [
    [() => from(Person).groupBy(Person.address as never), 'the embedded object Person.address'],
    [
      () => from(Parcel).groupBy(Parcel.person.workAddress.position as never),
      'object Parcel.person.workAddress.position',
    ],
    [() => from(Person).groupBy(Person as never), 'the entity Person'],
    [() => from(Person).orderBy(Person.parcels as never), 'the relation Person.parcels'],
    [() => Parcel.personId.eq(Parcel.person as never), 'the relation Parcel.person'],
    [() => defineSearch(Person, { filters: { nick: Person.nicknames as never } }), 'the collection Person.nicknames'],
  ];
  for (const [call, words] of wrong)
    it(`is named as "${words}"`, async () =>
      expect((await rejects(call, 'INVALID_ARGUMENT')).message).to.include(words));
});

withPeople('embedded objects, formulas and elements in the rest of the library', (data, db) => {
  const names = (rows: readonly { name: string }[]) => rows.map(({ name }) => name);

  it('filters and sorts a query string', async () => {
    const search = defineSearch(Person, {
      filters: { city: Person.address.city, initial: Person.initial },
      sort: { work: Person.workAddress.city },
    });
    const { specification, pageRequest } = search.parse('city=Oslo&initial=A&initial=C&sort=work,desc');
    expect(names((await data().repository(Person).findPage(specification, pageRequest)).content)).to.deep.equal([
      'Cy',
      'Ada',
    ]);
  });

  it("filters the app's own chains and SQL", async () => {
    const chain = applySpecification(db.knex('people'), Person.label.eq('B/Lima').or(Person.nicknames.has('Countess')));
    expect(await chain.orderBy('id').pluck('name')).to.deep.equal(['Ada', 'Bo']);
    const people = data().repository(Person);
    expect(await people.query(Person.initial.eq('B')).first('home_city', 'label')).to.deep.equal({
      home_city: 'Lima',
      label: 'B/Lima',
    });
    expect(await data().findAll(fromSql(Person, 'select * from people where id = :id', { id: 101 }))).to.deep.equal([
      await people.getById(101),
    ]);
  });

  it('holds a scope on a formula and on an embedded field, for reads and writes', async () => {
    const scopes = [scope(Parcel, () => Parcel.kilos.lt(3).and(Parcel.size.fragile.isFalse()))];
    const scoped = createRepositoryFactory(db.knex, { scopes });
    const parcels = scoped.repository(Parcel);
    await scoped.withContext({}, async () => {
      expect(await parcels.count()).to.equal(2);
      await rejects(() => parcels.insert({ id: 4, size: { grams: 9000 } }), 'SCOPE_VIOLATION');
      await rejects(() => parcels.update(1, { size: { grams: 9000 } }), 'SCOPE_VIOLATION');
      await rejects(() => parcels.updateAll(Parcel.id.eq(1), { size: { fragile: true } }), 'SCOPE_VIOLATION');
      expect((await parcels.update(1, { size: { grams: 1000 } })).kilos).to.equal(1);
    });
  });

  it('caches nested rows and elements with their owner, but no formula in SQL text', async () => {
    const { Plain } = defineModel({
      Plain: entity('people', {
        id: column.integer().primaryKey(),
        home: embedded({ city: column.text() }),
        nicknames: relation.elements('nicknames', { from: 'person_id', value: column.text().named('nickname') }),
      }),
    });
    const cached = createRepositoryFactory(db.knex, { cache: { namespace: 'people', entities: [Plain, Parcel] } });
    const read = () => cached.repository(Plain).getById(103, { include: { nicknames: true } });
    const row = { id: 103, home: { city: 'Oslo' }, nicknames: ['Al'] };
    expect(await read()).to.deep.equal(row);
    await db.knex('nicknames').where('person_id', 103).update({ nickname: 'Cyrus' });
    expect(await statementsOf(db.knex, async () => expect(await read()).to.deep.equal(row))).to.deep.equal([]);
    await cached.invalidate(Plain);
    expect((await read()).nicknames).to.deep.equal(['Cyrus']);

    await cached.repository(Parcel).getById(1);
    expect(await statementsOf(db.knex, () => cached.repository(Parcel).getById(1))).to.have.length(1);
  });

  it('is verified against the columns that are stored', async () => {
    const differences = await verifyModel(db.knex, { Person, Parcel, Passport });
    expect(
      differences.filter(({ property }) => /address|initial|label|floor|kilos|size/i.test(property ?? '')),
    ).to.deep.equal([]);
    expect(differences.map(({ message }) => message).join()).to.contain('people_aud');
  });
});
