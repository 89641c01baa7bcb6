// An empty database, as an application and its owner reach it.
import { DuckDBInstance } from "@duckdb/node-api";
import Sqlite from "better-sqlite3";
import mysql from "mysql2/promise";
import pg from "pg";
import { createDatabase, pathOf } from "../support/engines.js";
import { duckdbClient, mariadbClient, postgresClient, sqliteClient, type Client } from "./clients.js";
import type { TestedEngine } from "./generator/tables.js";

export class TimedOut extends Error {}

export interface Scratch {
  readonly engine: TestedEngine;
  readonly url: string;
  /** Runs one or more statements as the owner. */
  execute(sql: string): Promise<unknown>;
  /** The rows of a statement on a connection that rqlc never sees. Throws `TimedOut` after so many seconds. */
  query(sql: string, seconds: number): Promise<unknown[][]>;
  /** A new connection, as the driver's own object. */
  connect(): Promise<object>;
  /** One such connection, kept between calls. */
  application(): Promise<object>;
  /** Closes what `connect` and `application` gave. */
  disconnect(): Promise<void>;
  drop(): Promise<void>;
}

interface Connection {
  readonly handle: object;
  execute(sql: string): unknown;
  close(): unknown;
}

interface Driver {
  connect(isOwner: boolean): Promise<Connection>;
  client(execute: Scratch["execute"]): Promise<Client>;
  close?(): void;
}

const drivers: Readonly<Record<TestedEngine, (url: string) => Driver | Promise<Driver>>> = {
  postgres: (url) => ({
    async connect() {
      const handle = new pg.Client(url);
      handle.on("error", () => {}); // The statement reports it too.
      await handle.connect();
      return { handle, execute: (sql) => handle.query(sql), close: () => handle.end() };
    },
    client: (execute) => postgresClient(url, execute),
  }),
  mariadb: (uri) => ({
    async connect(isOwner) {
      const handle = await mysql.createConnection({ uri, multipleStatements: isOwner });
      return { handle, execute: (sql) => handle.query(sql), close: () => handle.destroy() };
    },
    client: (execute) => mariadbClient(uri, execute),
  }),
  sqlite: (url) => ({
    async connect(isOwner) {
      const handle = new Sqlite(pathOf(url));
      if (isOwner) handle.exec("PRAGMA synchronous = OFF; PRAGMA journal_mode = MEMORY");
      return { handle, execute: (sql) => handle.exec(sql), close: () => handle.close() };
    },
    client: () => sqliteClient(pathOf(url)),
  }),
  async duckdb() {
    // On tables this small, a file and more threads only add their own cost.
    const instance = await DuckDBInstance.create(":memory:", { threads: "1" });
    return {
      async connect() {
        const handle = await instance.connect();
        return { handle, execute: (sql) => handle.run(sql), close: () => handle.closeSync() };
      },
      client: () => duckdbClient(instance),
      close: () => instance.closeSync(),
    };
  },
};

export async function openScratch(engine: TestedEngine): Promise<Scratch> {
  const database = await createDatabase(engine);
  const driver = await drivers[engine](database.url);
  const owner = await driver.connect(true);
  const connections: Connection[] = [];
  let application: object | undefined;
  let client: Client | undefined;

  const scratch: Scratch = {
    engine,
    url: database.url,
    execute: async (sql) => owner.execute(sql),
    async query(sql, seconds) {
      const own = (client ??= await driver.client(scratch.execute));
      let interrupting: Promise<unknown> | undefined;
      const timer = setTimeout(() => (interrupting = Promise.resolve(own.interrupt())), seconds * 1000);
      try {
        return await own.rows(sql);
      } catch (error) {
        throw interrupting ? new TimedOut(`the statement had not ended after ${seconds} s`) : error;
      } finally {
        clearTimeout(timer);
        if (interrupting) {
          client = undefined;
          await interrupting.finally(() => own.close());
        }
      }
    },
    async connect() {
      const connection = await driver.connect(false);
      connections.push(connection);
      return connection.handle;
    },
    application: async () => (application ??= await scratch.connect()),
    async disconnect() {
      application = undefined;
      for (const connection of connections.splice(0)) await connection.close();
    },
    async drop() {
      await scratch.disconnect();
      await client?.close();
      await owner.close();
      driver.close?.();
      await database.drop();
    },
  };
  return scratch;
}
