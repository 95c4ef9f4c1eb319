import type { Zone } from './dialect';

// Building a Date from a local time asks the system's zone data, which is the slowest step in reading a row.

const MINUTE = 60_000;
const DAY = 86_400_000;
const KEPT_DAYS = 20_000;

/** When each local day begins, or NaN for one on which the clocks change. */
const localMidnights = new Map<number, number>();
let zoneName = process.env.TZ;
/** Rows often share their day with the one before. */
const last: { day: number; zone: Zone; midnight: number } = { day: -1, zone: 0, midnight: NaN };
let isZoneChecked = false;

/** Call it before each result: a program may set `TZ` at any time, and reading that for each cell would be slow. */
export function doubtLocalZone(): void {
  isZoneChecked = false;
  last.day = -1;
}

function localMidnight(key: number, year: number, month: number, day: number): number {
  if (!isZoneChecked) {
    const { TZ } = process.env;
    if (TZ !== zoneName) localMidnights.clear();
    zoneName = TZ;
    isZoneChecked = true;
  }
  let midnight = localMidnights.get(key);
  if (midnight === undefined) {
    const start = new Date(year, month - 1, day);
    const isPlain = start.getHours() === 0 && new Date(year, month - 1, day + 1).getTime() - start.getTime() === DAY;
    if (localMidnights.size >= KEPT_DAYS) localMidnights.clear();
    localMidnights.set(key, (midnight = isPlain ? start.getTime() : NaN));
  }
  return midnight;
}

/** The instant at which a zone's clocks show `time` milliseconds on a day. The year has three or four digits, and the others two. */
export function instantAt(year: number, month: number, day: number, time: number, zone: Zone): Date {
  const key = (year * 100 + month) * 100 + day;
  if (key !== last.day || zone !== last.zone) {
    last.midnight =
      zone === 'local' ? localMidnight(key, year, month, day) : Date.UTC(year, month - 1, day) - zone * MINUTE;
    last.day = key;
    last.zone = zone;
  }
  return Number.isNaN(last.midnight) && zone === 'local'
    ? new Date(year, month - 1, day, 0, 0, 0, time)
    : new Date(last.midnight + time);
}
