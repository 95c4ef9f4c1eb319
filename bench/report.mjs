import { existsSync, readFileSync } from 'node:fs';
import { availableParallelism, cpus, loadavg, totalmem, type } from 'node:os';
import { join } from 'node:path';

const loadAtStart = loadavg()[0];
const packages = ['knex', 'pg', 'mysql2', 'better-sqlite3', 'sqlite3'];
const peers = ['objection', 'kysely', 'drizzle-orm', 'typeorm', '@prisma/client'];

export const whole = (value) => value.toLocaleString('en');
export const milliseconds = (value) => `${value < 1000 ? value.toPrecision(3) : whole(Math.round(value))} ms`;
export const megabytes = (bytes) => `${(bytes / 2 ** 20).toFixed(1)} MB`;
export const ratio = (value, base) => (value / base).toFixed(2);

/** Goes to standard error, so that standard output is the report alone. */
export const progress = (text) => console.error(`[${Math.round(process.uptime())} s] ${text}`);

export function printTable(title, caption, head, rows) {
  const widths = head.map((_, column) => Math.max(3, ...[head, ...rows].map((row) => row[column].length)));
  const pad = (cell, column) => (column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]));
  const rule = widths.map((width, column) => '-'.repeat(width - 1) + (column === 0 ? '-' : ':'));
  const lines = [head, rule, ...rows].map((cells) => `| ${cells.map(pad).join(' | ')} |`);
  console.log(`## ${title}\n\n${caption}\n\n${lines.join('\n')}\n`);
}

function versionsIn(folder, names) {
  return names.flatMap((name) => {
    const manifest = join(import.meta.dirname, folder, 'node_modules', name, 'package.json');
    return existsSync(manifest) ? `${name} ${JSON.parse(readFileSync(manifest, 'utf8')).version}` : [];
  });
}

export function printSetting({ rounds, slice, turns, warmup, pool, copies, collect }, servers, seconds) {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GB`;
  console.log(`## Setting

- Command: \`${['npm run bench', ...(process.argv.length > 2 ? ['--'] : []), ...process.argv.slice(2)].join(' ')}\`, which took ${Math.round(seconds)} s
- Timing: ${rounds} rounds of ${slice} ms in ${turns} turns after ${warmup} ms of warm-up, ${collect} collections, ${copies} copies, pools of ${pool}
- Hardware: ${availableParallelism()} cores of ${cpus()[0].model}, ${memory}, ${type()} ${process.arch}, load ${loadAtStart.toFixed(1)} at the start
- Databases: ${[...servers].join(', ')}
- Node ${process.versions.node}, ${[...versionsIn('..', packages), ...versionsIn('.', peers)].join(', ')}`);
}
