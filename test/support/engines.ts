// A fresh database on each real engine. global-setup.ts has started the servers.
import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export type Engine = "postgres" | "sqlite" | "duckdb" | "mariadb";

export const allEngines: readonly Engine[] = ["postgres", "sqlite", "duckdb", "mariadb"];
export const hasMariadb = Boolean(process.env.RQLC_TEST_MARIADB);
/** Whether `pg` and `mysql2` stand for their oldest supported versions, as vitest.config.ts has it for some tests. */
export const oldestDrivers = process.env.RQLC_TEST_OLDEST_DRIVERS === "true";
const wanted: readonly Engine[] = oldestDrivers ? ["postgres", "mariadb"] : allEngines;
/** Those that can run on this machine. */
export const engines: readonly Engine[] = wanted.filter((engine) => engine !== "mariadb" || hasMariadb);

export interface TestDatabase {
  readonly engine: Engine;
  /** For `--db`. SQLite and DuckDB databases are files, which are closed between calls. */
  readonly url: string;
  /** Runs one or more statements, on a connection of their own. */
  execute(sql: string): Promise<void>;
  /** The rows of one statement, as arrays of the driver's values. */
  query(sql: string): Promise<unknown[][]>;
  drop(): Promise<void>;
}

type Send = (url: string, sql: string, reads: boolean) => Promise<unknown[][]>;

/** The file that a `sqlite:` or `duckdb:` URL names. */
export function pathOf(url: string): string {
  return url.slice(url.indexOf(":") + 1);
}

const senders: Record<Engine, Send> = {
  async postgres(url, sql, reads) {
    const { default: pg } = await import("pg");
    const client = new pg.Client(url);
    client.on("error", () => {}); // The statement reports it too.
    await client.connect();
    try {
      const result = await client.query({ text: sql, rowMode: "array" });
      return reads ? result.rows : [];
    } finally {
      await client.end();
    }
  },
  async mariadb(url, sql, reads) {
    const { default: mysql } = await import("mysql2/promise");
    const connection = await mysql.createConnection({ uri: url, multipleStatements: true, rowsAsArray: true });
    try {
      const [rows] = await connection.query(sql);
      return reads ? (rows as unknown[][]) : [];
    } finally {
      await connection.end();
    }
  },
  async sqlite(url, sql, reads) {
    const { default: Sqlite } = await import("better-sqlite3");
    const database = new Sqlite(pathOf(url));
    try {
      if (reads) return database.prepare(sql).raw().all() as unknown[][];
      database.exec(sql);
      return [];
    } finally {
      database.close();
    }
  },
  async duckdb(url, sql, reads) {
    const { DuckDBInstance } = await import("@duckdb/node-api");
    const instance = await DuckDBInstance.create(pathOf(url));
    const connection = await instance.connect();
    try {
      const reader = await connection.runAndReadAll(sql);
      return reads ? reader.getRowsJS() : [];
    } finally {
      connection.closeSync();
      instance.closeSync();
    }
  },
};

async function createOnServer(engine: "postgres" | "mariadb", server: string | undefined) {
  if (!server) throw new Error(`no ${engine} server is running for the tests`);
  const name = `rqlc_test_${randomBytes(6).toString("hex")}`;
  await senders[engine](server, `CREATE DATABASE ${name}`, false);
  const url = new URL(server);
  url.pathname = name;
  const drop = `DROP DATABASE ${name}${engine === "postgres" ? " WITH (FORCE)" : ""}`;
  return { url: url.href, drop: async () => void (await senders[engine](server, drop, false)) };
}

async function createFile(engine: "sqlite" | "duckdb") {
  const folder = mkdtempSync(join(tmpdir(), "rqlc-test-"));
  const url = `${engine}:${join(folder, `test.${engine}`)}`;
  await senders[engine](url, "VACUUM", false);
  return { url, drop: () => Promise.resolve(rmSync(folder, { recursive: true, force: true })) };
}

/** An empty database: a file in a folder of its own, or one on the tests' server or on the given one. */
export async function createDatabase(engine: Engine, server?: string): Promise<TestDatabase> {
  const { url, drop } =
    engine === "postgres" || engine === "mariadb"
      ? await createOnServer(engine, server ?? process.env[`RQLC_TEST_${engine.toUpperCase()}`])
      : await createFile(engine);
  return {
    engine,
    url,
    execute: async (sql) => void (await senders[engine](url, sql, false)),
    query: (sql) => senders[engine](url, sql, true),
    drop,
  };
}
