import type { Bindings } from '../../bindings';
import { offsetAt, processZoneName } from '../time-zones';
import type { Zone } from '../value-dialect';

// A DATETIME holds the clock of mysql2's `timezone`, which is the process's zone by default. The server may not know that
// zone, so if its offset has ever changed, the statement brings those changes along as two lists.

const WEEK = 7 * 86_400_000;
const FIRST = Date.UTC(1850, 0);
const LAST = Date.UTC(2100, 0);
/** What `to_seconds` gives for the start of 1970. */
const EPOCH_SECONDS = 62_167_219_200;

/** All in seconds. The offset at position n holds after n changes. */
interface Changes {
  readonly offsets: readonly number[];
  readonly inUtc: readonly number[];
  /** As a Date does, a time that the clocks skip or repeat takes the offset from before the change. */
  readonly onTheClock: readonly number[];
}

function findChanges(zone: Zone): Changes {
  const first = offsetAt(FIRST, zone) / 1000;
  // The lists may not be empty, so they start with a change that changes nothing.
  const [offsets, inUtc, onTheClock] = [[first, first], [0], [0]];
  for (let time = FIRST, before = first; zone === 'local' && time < LAST; time += WEEK) {
    const after = offsetAt(time + WEEK, zone) / 1000;
    if (after === before) continue;
    let [early, late] = [time / 1000, (time + WEEK) / 1000];
    while (late - early > 1) {
      const middle = Math.floor((early + late) / 2);
      if (offsetAt(middle * 1000, zone) / 1000 === before) early = middle;
      else late = middle;
    }
    offsets.push(after);
    inUtc.push(EPOCH_SECONDS + late);
    onTheClock.push(EPOCH_SECONDS + late + Math.max(before, after));
    before = after;
  }
  return { offsets, inUtc, onTheClock };
}

const changesByZone = new Map<string | number, Changes>();

function changesOf(zone: Zone): Changes {
  const key = zone === 'local' ? processZoneName() : zone;
  const changes = changesByZone.get(key) ?? findChanges(zone);
  changesByZone.set(key, changes);
  return changes;
}

/** For each statement, the UTC form of what `fromUtc` gave. Nested functions then convert only once. */
const utcForms = new WeakMap<Bindings, Map<string, string>>();

/** The UTC form of a computed timestamp, if `fromUtc` made it. */
export const utcFormOf = (clock: string, bindings: Bindings): string | undefined => utcForms.get(bindings)?.get(clock);

export interface LocalTime {
  readonly toUtc: (clock: string, bindings: Bindings) => string;
  readonly fromUtc: (utc: string, bindings: Bindings) => string;
  readonly now: (bindings: Bindings) => string;
}

export function localTime(zone: () => Zone): LocalTime {
  function onlyOffset(): number | undefined {
    const { offsets } = changesOf(zone());
    return offsets.length === 2 ? offsets[0] : undefined;
  }
  /** Adds the zone's offset to a time in UTC, or takes it from a time on the clock. */
  function convert(sql: string, sign: '+' | '-', bindings: Bindings): string {
    const fixed = bindings.setting(onlyOffset);
    if (fixed !== undefined) return fixed === 0 ? sql : `(${sql} ${sign} interval ${fixed} second)`;
    const list = (name: keyof Changes): string => bindings.computed(() => changesOf(zone())[name]);
    const changes = list(sign === '+' ? 'inUtc' : 'onTheClock');
    return `(${sql} ${sign} interval elt(interval(to_seconds(${sql}), ${changes}) + 1, ${list('offsets')}) second)`;
  }
  function remember(clock: string, utc: string, bindings: Bindings): string {
    if (clock !== utc) utcForms.set(bindings, (utcForms.get(bindings) ?? new Map<string, string>()).set(clock, utc));
    return clock;
  }
  return {
    toUtc: (clock, bindings) => utcFormOf(clock, bindings) ?? convert(clock, '-', bindings),
    fromUtc: (utc, bindings) => remember(convert(utc, '+', bindings), utc, bindings),
    now(bindings) {
      const seconds = bindings.computed(() => offsetAt(Date.now(), zone()) / 1000);
      return remember(`(utc_timestamp(3) + interval ${seconds} second)`, 'utc_timestamp(3)', bindings);
    },
  };
}
