// The libraries that have an adapter, each opened on a database as an application would open it.
import { createClient } from "@libsql/client";
import Sqlite from "better-sqlite3";
import { drizzle as drizzleOnMysql } from "drizzle-orm/mysql2";
import { drizzle as drizzleOnPg } from "drizzle-orm/node-postgres";
import knex from "knex";
import { Kysely, MysqlDialect, PostgresDialect, sql, SqliteDialect, type Dialect } from "kysely";
import mysql from "mysql2";
import pg from "pg";
import postgres from "postgres";
import { fromDrizzle, fromKnex, fromKysely, fromLibsql, fromPostgresJs } from "../src/library/adapters/index.js";
import { pathOf, type Engine } from "../test/support/engines.js";
import type { Rows } from "./modules.js";

/** A database object or a transaction. */
export interface Scope {
  /** What a generated function takes. An application calls the adapter anew for each query. */
  db(): object;
  /** The library's own call for a statement. */
  raw(text: string): Promise<Rows>;
}

export interface Library extends Scope {
  transaction<T>(work: (scope: Scope) => Promise<T>): Promise<T>;
  close(): unknown;
}

function withKysely(dialect: Dialect): Library {
  const db = new Kysely<object>({ dialect });
  const scopeOf = (one: Kysely<object>): Scope => ({
    db: () => fromKysely(one),
    raw: async (text) => (await sql.raw<Rows[number]>(text).execute(one)).rows,
  });
  return {
    ...scopeOf(db),
    transaction: (work) => db.transaction().execute((trx) => work(scopeOf(trx))),
    close: () => db.destroy(),
  };
}

function withKnex(client: string, connection: object, rowsOf: (result: never) => Rows): Library {
  const db = knex({ client, connection, useNullAsDefault: true });
  const scopeOf = (one: knex.Knex): Scope => ({
    db: () => fromKnex(one),
    raw: async (text) => rowsOf((await one.raw(text)) as never),
  });
  return {
    ...scopeOf(db),
    transaction: (work) => db.transaction((trx) => work(scopeOf(trx))),
    close: () => db.destroy(),
  };
}

interface Drizzle {
  readonly $with: unknown;
  readonly select: unknown;
  execute(text: string): PromiseLike<unknown>;
  transaction<T>(work: (tx: Drizzle) => Promise<T>): Promise<T>;
}

function withDrizzle(db: Drizzle & { $client: { end(): unknown } }, rowsOf: (result: never) => Rows): Library {
  const scopeOf = (one: Drizzle): Scope => ({
    db: () => fromDrizzle(one),
    raw: async (text) => rowsOf((await one.execute(text)) as never),
  });
  return {
    ...scopeOf(db),
    transaction: (work) => db.transaction((tx) => work(scopeOf(tx))),
    close: () => db.$client.end(),
  };
}

function withPostgresJs(url: string): Library {
  const pool = postgres(url);
  const scopeOf = (one: Pick<postgres.Sql, "unsafe">): Scope => ({
    db: () => fromPostgresJs(one),
    raw: async (text) => one.unsafe(text),
  });
  return {
    ...scopeOf(pool),
    transaction: async (work) => (await pool.begin(async (tx) => ({ result: await work(scopeOf(tx)) }))).result,
    close: () => pool.end(),
  };
}

function withLibsql(url: string): Library {
  const client = createClient({ url: `file:${pathOf(url)}` });
  const scopeOf = (one: Pick<typeof client, "execute" | "executeMultiple" | "closed">): Scope => ({
    db: () => fromLibsql(one),
    raw: async (text) => (await one.execute(text)).rows,
  });
  return {
    ...scopeOf(client),
    async transaction(work) {
      const tx = await client.transaction("read");
      return work(scopeOf(tx)).finally(() => tx.close());
    },
    close: () => client.close(),
  };
}

const ofPg = ({ rows }: { rows: Rows }): Rows => rows;
const ofMysql = ([rows]: [Rows]): Rows => rows;
const asMysql = (url: string): string => url.replace(/^mariadb/, "mysql");

export const libraries: Readonly<Record<string, Partial<Record<Engine, (url: string) => Library>>>> = {
  Drizzle: {
    postgres: (url) => withDrizzle(drizzleOnPg(url), ofPg),
    mariadb: (url) => withDrizzle(drizzleOnMysql(asMysql(url)), ofMysql),
  },
  Kysely: {
    postgres: (url) => withKysely(new PostgresDialect({ pool: new pg.Pool({ connectionString: url }) })),
    sqlite: (url) => withKysely(new SqliteDialect({ database: new Sqlite(pathOf(url)) })),
    mariadb: (url) => withKysely(new MysqlDialect({ pool: mysql.createPool(asMysql(url)) })),
  },
  Knex: {
    postgres: (url) => withKnex("pg", { connectionString: url }, ofPg),
    sqlite: (url) => withKnex("better-sqlite3", { filename: pathOf(url) }, (rows) => rows),
    mariadb: (url) => withKnex("mysql2", { uri: asMysql(url) }, ofMysql),
  },
  "postgres.js": { postgres: withPostgresJs },
  libSQL: { sqlite: withLibsql },
};
