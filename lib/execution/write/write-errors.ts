import { DataError } from '../../errors/data-error';
import type { EntityMeta } from '../../schema/metadata';

/** What became of a write that failed after the database had carried it out. */
export const outcomeOf = (undone: boolean): string =>
  undone ? 'Nothing was written.' : 'The write itself took place, so do not repeat it.';

export const staleRow = ({ name, roles }: EntityMeta, caller: string): DataError =>
  new DataError(
    'STALE_ROW',
    `${caller}: this ${name} was changed after it was read, so its ${roles.version?.property} is out of date. Read it again.`,
  );

export function tooManyRows({ name }: EntityMeta, caller: string, undone = true): DataError {
  return new DataError(
    'NON_UNIQUE_RESULT',
    `${caller} matched more than one ${name} for one key. ${outcomeOf(undone)} The key, or the columns in "on", must be ` +
      'unique in the table, and also as JavaScript reads them: a Date holds only milliseconds.',
  );
}

/** What stays of a write in which a row was skipped. */
const LEFT_BEHIND = {
  nothing: outcomeOf(true),
  trigger:
    'Nothing was written to its table, but what a trigger wrote elsewhere stays, so check that before you repeat the write.',
  'other rows': 'The other rows were written, so do not repeat the write.',
};

export const skippedRows = ({ name }: EntityMeta, caller: string, left: keyof typeof LEFT_BEHIND): DataError =>
  new DataError(
    'DATABASE_ERROR',
    `${caller}: the database skipped a row of ${name}, as a BEFORE trigger or row-level security can, so there is no stored row to give back. ${LEFT_BEHIND[left]}`,
  );

export const lostRows = ({ name }: EntityMeta, caller: string): DataError =>
  new DataError(
    'DATABASE_ERROR',
    `${caller}: a written row of ${name} cannot be found by its key. A trigger may have changed or deleted it. ${outcomeOf(true)}`,
  );

export const needsKey = ({ name }: EntityMeta, caller: string, what: string): DataError =>
  new DataError('UNSUPPORTED', `${caller}: ${name} has no primary key, which is needed ${what}.`);
