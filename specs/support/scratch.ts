import { randomBytes } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { knex as createKnex, type Knex } from 'knex';
import merge from 'lodash/merge';

export const engines = { sqlite3: 'sqlite', 'better-sqlite3': 'sqlite', pg: 'postgres', mysql2: 'mysql' } as const;
export type Driver = keyof typeof engines;
export type Engine = (typeof engines)[Driver];

export interface ScratchOptions {
  /** Merged deeply into the Knex configuration. A function gets the plain configuration and returns what to merge. */
  config?: Knex.Config | ((config: Knex.Config, driver: Driver) => Knex.Config | undefined);
  /** Makes text compare and sort by code point on every database. */
  binaryCollation?: boolean;
  /** The server to create the database on, in place of PG_URL or MYSQL_URL. */
  url?: string;
}

export interface Database {
  readonly driver: Driver;
  readonly engine: Engine;
  readonly knex: Knex;
  /** The configuration of `knex`. Its `connection` is a plain object. */
  readonly config: Knex.Config;
  /** The name of the database, or the path of the SQLite file. */
  readonly name: string;
  /** The URL of the database, or the path of the SQLite file. */
  readonly url: string;
  /** Opens another Knex on the same database, which is destroyed with it. Overrides are merged deeply. */
  connect(overrides?: Knex.Config): Knex;
}

export interface Scratch extends Database {
  drop(): Promise<void>;
}

interface Storage {
  name: string;
  url: string;
  config: Knex.Config;
  remove(): Promise<void>;
}

/** Creates an empty database that the caller drops. */
export async function createScratch(driver: Driver, options: ScratchOptions = {}): Promise<Scratch> {
  const engine = engines[driver];
  const storage = await { sqlite: createFile, postgres: createOnPostgres, mysql: createOnMysql }[engine](
    driver,
    options,
  );
  const extra = typeof options.config === 'function' ? options.config(storage.config, driver) : options.config;
  const config: Knex.Config = merge({}, storage.config, extra);
  const opened: Knex[] = [];
  const connect = (overrides?: Knex.Config): Knex => {
    // Knex hides the password of the object it is given, so each instance gets a copy.
    const knex = createKnex(merge({}, config, overrides));
    opened.push(knex);
    return knex;
  };
  const drop = async (): Promise<void> => {
    await Promise.all(opened.map((knex) => knex.destroy()));
    await storage.remove();
  };
  return { driver, engine, name: storage.name, url: storage.url, config, knex: connect(), connect, drop };
}

interface SqliteConnection {
  exec(sql: string, done?: (error: Error | null) => void): unknown;
}

async function createFile(driver: Driver): Promise<Storage> {
  const folder = await mkdtemp(join(tmpdir(), 'knex-specification-'));
  const filename = join(folder, 'scratch.sqlite3');
  const pragmas = 'pragma foreign_keys = on; pragma synchronous = off';
  const afterCreate = (connection: SqliteConnection, done: (error: Error | null) => void): void => {
    if (driver === 'sqlite3') {
      connection.exec(pragmas, done);
    } else {
      connection.exec(pragmas);
      done(null);
    }
  };
  return {
    name: filename,
    url: filename,
    config: { client: driver, connection: { filename }, useNullAsDefault: true, pool: { afterCreate } },
    remove: () => rm(folder, { recursive: true, force: true }),
  };
}

function createOnPostgres(driver: Driver, options: ScratchOptions): Promise<Storage> {
  // lc_ctype stays as the server has it, because case folding needs a Unicode one.
  const collation = options.binaryCollation ? " template template0 encoding 'UTF8' lc_collate 'C'" : '';
  return createOnServer(driver, options.url ?? serverUrl('PG_URL'), {
    create: [`create database ??${collation}`, 'alter database ?? set synchronous_commit = off'],
    drop: 'drop database if exists ?? with (force)',
  });
}

function createOnMysql(driver: Driver, options: ScratchOptions): Promise<Storage> {
  const collation = options.binaryCollation ? ' collate /*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */' : '';
  return createOnServer(driver, options.url ?? serverUrl('MYSQL_URL'), {
    create: [`create database ?? character set utf8mb4${collation}`],
    drop: 'drop database if exists ??',
  });
}

function serverUrl(variable: string): string {
  const url = process.env[variable];
  if (!url) throw new Error(`Set ${variable} to a server on which the specs may create databases.`);
  return url;
}

async function createOnServer(
  driver: Driver,
  server: string,
  statements: { create: string[]; drop: string },
): Promise<Storage> {
  const name = `scratch_${process.pid}_${randomBytes(4).toString('hex')}`;
  const administer = async (...list: string[]): Promise<void> => {
    const admin = createKnex({ client: driver, connection: server, pool: { min: 0, max: 1 } });
    try {
      for (const sql of list) await admin.raw(sql, [name]);
    } finally {
      await admin.destroy();
    }
  };
  await administer(...statements.create);

  const url = new URL(server);
  url.pathname = `/${name}`;
  const connection = {
    host: url.hostname,
    ...(url.port && { port: Number(url.port) }),
    ...(url.username && { user: decodeURIComponent(url.username) }),
    ...(url.password && { password: decodeURIComponent(url.password) }),
    database: name,
  };
  return {
    name,
    url: url.href,
    config: { client: driver, connection, pool: { min: 0, max: 10 } },
    remove: () => administer(statements.drop),
  };
}
