// One connection to each engine, which rqlc and its peer both use, over ordinary tables.
import { DuckDBInstance } from "@duckdb/node-api";
import Sqlite from "better-sqlite3";
import mysql from "mysql2/promise";
import pg from "pg";
import { dialects } from "../src/engines/dialects.js";
import { tableName } from "../src/codegen/sql/names.js";
import type { QueryOptions } from "../src/runtime/options.js";
import { runQuery } from "../src/library/node/run-source.js";
import { createDatabase, type Engine } from "../test/support/engines.js";
import { compiled, type Workload } from "./data.js";
import type { Contestant } from "./measure.js";

export interface Connection {
  readonly engine: Engine;
  readonly handle: object;
  send(sql: string): Promise<unknown[][]>;
  close(): Promise<unknown>;
}

async function connect(engine: Engine): Promise<Connection> {
  if (engine === "sqlite") {
    const handle = new Sqlite(":memory:");
    const send = (sql: string): Promise<unknown[][]> => {
      const statement = handle.prepare(sql);
      if (statement.reader) return Promise.resolve(statement.raw().all() as unknown[][]);
      statement.run();
      return Promise.resolve([]);
    };
    return { engine, handle, send, close: () => Promise.resolve(handle.close()) };
  }
  if (engine === "duckdb") {
    const instance = await DuckDBInstance.create(":memory:");
    const handle = await instance.connect();
    const close = (): Promise<unknown> => Promise.resolve([handle.closeSync(), instance.closeSync()]);
    return { engine, handle, send: async (sql) => (await handle.runAndReadAll(sql)).getRowsJS(), close };
  }
  const database = await createDatabase(engine);
  if (engine === "postgres") {
    const handle = new pg.Client(database.url);
    await handle.connect();
    const send = async (text: string): Promise<unknown[][]> => (await handle.query({ text, rowMode: "array" })).rows;
    return { engine, handle, send, close: () => handle.end().then(() => database.drop()) };
  }
  const handle = await mysql.createConnection({ uri: database.url });
  const send = async (sql: string): Promise<unknown[][]> =>
    (await handle.query({ sql, rowsAsArray: true }))[0] as unknown[][];
  await send("SET sql_mode = concat(@@sql_mode, ',ANSI_QUOTES')");
  return { engine, handle, send, close: () => handle.end().then(() => database.drop()) };
}

export async function analyze({ engine, send }: Connection, table: string): Promise<void> {
  await send(engine === "mariadb" ? `ANALYZE TABLE ${table}` : `ANALYZE ${table}`);
}

/** Gives `work` a new database with the workload's tables, in `int` and `varchar` columns, without indexes. */
export async function withTables<T>(
  engine: Engine,
  workload: Workload,
  work: (connection: Connection) => Promise<T>,
): Promise<T> {
  const connection = await connect(engine);
  try {
    for (const table of compiled(workload.source).tables) {
      const { columns } = table;
      const name = tableName(dialects[engine], table);
      const declared = columns.map(({ label, type }) => `"${label}" ${type.base === "Int" ? "int" : "varchar(20)"}`);
      await connection.send(`CREATE TABLE ${name} (${declared.join(", ")})`);
      const rows = workload.tables[table.name] ?? [];
      for (let start = 0; start < rows.length; start += 5000) {
        const tuples = rows
          .slice(start, start + 5000)
          .map((cells) => `(${cells.map((cell) => (typeof cell === "string" ? `'${cell}'` : cell)).join(", ")})`);
        await connection.send(`INSERT INTO ${name} VALUES ${tuples.join(", ")}`);
      }
      await analyze(connection, name);
    }
    return await work(connection);
  } finally {
    await connection.close();
  }
}

/** Checking, planning and running all count. */
export function rqlcOn(
  db: object | string,
  { source }: Workload,
  options: QueryOptions & { data?: string } = {},
): Contestant {
  return () => runQuery(compiled(source).query, { ...options, db });
}
