import { column, embedded, Example, ExampleMatcher, field, from, metamodel, revisionsOf } from 'knex-specification';
import type { AnyField, Metamodel, NewRow, RepositoryFactory, Row, Specification } from 'knex-specification';
import { Parcel, Person } from '../model/people';
import { type Assert, type Exact, exact } from './exact';

declare const data: RepositoryFactory;
const people = data.repository(Person);
const parcels = data.repository(Parcel);

interface Address {
  street: string;
  city: string;
}
type Work = { city: string; floor: number | null; position: { x: number; y: number } | null } | null;
type Rows = Assert<
  Exact<
    Row<typeof Person>,
    { id: number; name: string; address: Address; workAddress: Work; initial: string; label: string; floor: number }
  >
>;
type NewRows = Assert<
  Exact<
    NewRow<typeof Parcel>,
    { id: number; size: { grams: number; fragile?: boolean | undefined }; personId?: number | null | undefined }
  >
>;

async function selections() {
  exact<{ home: Address; work: Work }[]>()(
    await data.findAll(from(Person).select({ home: Person.address, work: Person.workAddress })),
  );
  exact<(Address | null)[]>()(await data.findAll(from(Parcel).leftJoin(Parcel.person).select(Person.address)));
  exact<(Address | null)[]>()(await data.findAll(from(Parcel).select(Parcel.person.address)));
  const homes = from(Person).select(Person.address).as('homes');
  exact<string[]>()(await data.findAll(from(homes).select(homes.value.city)));
  const people = from(Person).as('people');
  exact<{ home: Address; work: Work }[]>()(
    await data.findAll(
      from(people).where(people.workAddress.isNotNull()).select({ home: people.address, work: people.workAddress }),
    ),
  );
  const owners = from(Parcel).leftJoin(people, people.id.eq(Parcel.personId));
  exact<(Address | null)[]>()(await data.findAll(owners.select(people.address)));
  const again = from(people).select({ home: people.address }).as('again');
  exact<string[]>()(await data.findAll(from(again).select(again.home.city)));
  // @ts-expect-error: the query does not read people
  await data.findAll(from(Parcel).select({ home: people.address }));
  // @ts-expect-error: the query does not read Person
  await data.findAll(from(Parcel).select({ home: Person.address }));
}

async function reads(ada: Row<typeof Person>) {
  exact<{ address: Address }[]>()(await people.findAll(Person.address.city.eq('Oslo'), { select: ['address'] }));
  const select = { home: Person.address.city, work: Person.workAddress.city };
  exact<{ home: string; work: string | null }>()(await people.getById(1, { select }));
  exact<{ id: number; nicknames: string[] }>()(
    await people.getById(1, { select: ['id'], include: { nicknames: true } }),
  );
  exact<Address | undefined>()((await parcels.getById(1, { include: { person: true } })).person?.address);
  exact<Work>()((await data.repository(revisionsOf(Person)).getById(1)).workAddress);
  exact<Specification<'Person'>>()(Person.nicknames.has('Al'));
  exact<Specification<'Person'>>()(Person.workAddress.isNull());
  exact<Specification<'Parcel'>>()(Parcel.person.is(ada));
  Parcel.person.is({ id: 1 });
  Parcel.person.is(null);
  Example.of(
    Person,
    { address: { city: 'O' }, nicknames: ['Al'] },
    ExampleMatcher.matching().withIgnoreCase('address.city'),
  );

  // @ts-expect-error an embedded object is no field
  Person.address.eq(ada.address);
  // @ts-expect-error the values are text
  Person.nicknames.has(1);
  // @ts-expect-error a collection of values takes no options
  await people.getById(1, { include: { nicknames: { limit: 1 } } });
  // @ts-expect-error a row needs its key
  Parcel.person.is({ name: 'Ada' });
  // @ts-expect-error a key is no row
  Parcel.person.is(1);
  // @ts-expect-error the probe has the object's fields
  Example.of(Person, { address: { town: 'Oslo' } });
  // @ts-expect-error and so has the matcher
  Example.of(Person, {}, ExampleMatcher.matching().withIgnoreCase('address.town'));
  // @ts-expect-error an embedded object holds no relations
  embedded({ owner: Parcel.person });
  // @ts-expect-error a formula gives SQL
  column.text().formula(() => 'name');
}

async function writes(ada: Row<typeof Person>) {
  await people.save({ ...ada, workAddress: null });
  await people.update(1, { address: { city: 'Oslo' }, workAddress: { floor: Person.workAddress.floor.plus(1) } });
  await people.update(1, { workAddress: null });
  // @ts-expect-error this object is not nullable
  await people.update(1, { address: null });
  // @ts-expect-error a new row needs the whole object
  await people.insert({ name: 'Ada', address: { city: 'Oslo' } });
  // @ts-expect-error a formula is never written
  await people.update(1, { initial: 'A' });
}

const queries = data.repository(Person, {
  queries: [
    'countByAddressCityOrderByWorkAddressPositionXDesc',
    'countByWorkAddress_Floor',
    'countByWorkAddressIsNull',
    'countByNicknamesContainingOrNicknamesIsEmpty',
    'countByPassport',
  ],
});
type Takes<Method extends (...args: never[]) => unknown> = Parameters<Method>[0];
type City = Assert<Exact<Takes<typeof queries.countByAddressCityOrderByWorkAddressPositionXDesc>, string>>;
type Floor = Assert<Exact<Takes<typeof queries.countByWorkAddress_Floor>, number | null>>;
type Nickname = Assert<Exact<Takes<typeof queries.countByNicknamesContainingOrNicknamesIsEmpty>, string>>;
type Passports = Assert<Exact<Takes<typeof queries.countByPassport>, { number: string; personId?: number } | null>>;
// @ts-expect-error the object has no such field
data.repository(Person, { queries: ['findByAddressTown'] });
// @ts-expect-error an object is not compared as a whole
data.repository(Person, { queries: ['findByAddress'] });
// @ts-expect-error nor sorted by
data.repository(Person, { queries: ['findByOrderByAddress'] });

declare const path: string;
exact<typeof Parcel.person.address.city>()(field(Parcel, 'person.address.city'));
exact<AnyField<'Parcel'>>()(field(Parcel, path));
exact<Promise<{ value: unknown }[]>>()(
  parcels.findAll(field(Parcel, path).gt(1), { select: { value: field(Parcel, path) } }),
);
parcels.findAll(undefined, { sort: field(Parcel, path as 'id' | 'person.name').desc() });
// @ts-expect-error no such column
field(Parcel, 'person.nmae');
// @ts-expect-error one of these is no column
field(Parcel, path as 'id' | 'person');
// @ts-expect-error a path goes through to-one relations only
field(Person, 'parcels.id');
// @ts-expect-error the field is another entity's
people.findAll(field(Parcel, path).isNull());
exact<Metamodel<'Person'>>()(metamodel(Person));
