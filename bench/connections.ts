// One connection to each engine, which rqlc and its peer both use, over ordinary tables.
import { DuckDBInstance } from "@duckdb/node-api";
import Sqlite from "better-sqlite3";
import mysql from "mysql2/promise";
import pg from "pg";
import { dialects } from "../src/engines/dialects.js";
import { tableName } from "../src/codegen/sql/names.js";
import { run } from "../src/index.js";
import { createDatabase, type Engine } from "../test/support/engines.js";
import { compiled, type Cells, type Workload } from "./data.js";
import type { Contestant } from "./measure.js";

export interface Connection {
  readonly engine: Engine;
  readonly handle: object;
  send(sql: string): Promise<unknown[][]>;
  /** The call that an application would make, which gives a row as an object. */
  objects(sql: string): Promise<Record<string, unknown>[]>;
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
    const objects: Connection["objects"] = (sql) =>
      Promise.resolve(handle.prepare<[], Record<string, unknown>>(sql).all());
    return { engine, handle, send, objects, close: () => Promise.resolve(handle.close()) };
  }
  if (engine === "duckdb") {
    const instance = await DuckDBInstance.create(":memory:");
    const handle = await instance.connect();
    const close = (): Promise<unknown> => Promise.resolve([handle.closeSync(), instance.closeSync()]);
    const send: Connection["send"] = async (sql) => (await handle.runAndReadAll(sql)).getRowsJS();
    const objects: Connection["objects"] = async (sql) => (await handle.runAndReadAll(sql)).getRowObjects();
    return { engine, handle, send, objects, close };
  }
  const database = await createDatabase(engine);
  if (engine === "postgres") {
    const handle = new pg.Client(database.url);
    await handle.connect();
    const send = async (text: string): Promise<unknown[][]> => (await handle.query({ text, rowMode: "array" })).rows;
    const objects: Connection["objects"] = async (sql) => (await handle.query<Record<string, unknown>>(sql)).rows;
    return { engine, handle, send, objects, close: () => handle.end().then(() => database.drop()) };
  }
  const handle = await mysql.createConnection({ uri: database.url });
  const send = async (sql: string): Promise<unknown[][]> =>
    (await handle.query({ sql, rowsAsArray: true }))[0] as unknown[][];
  await send("SET sql_mode = concat(@@sql_mode, ',ANSI_QUOTES')");
  const objects: Connection["objects"] = async (sql) => (await handle.query<mysql.RowDataPacket[]>(sql))[0];
  return { engine, handle, send, objects, close: () => handle.end().then(() => database.drop()) };
}

export async function analyze({ engine, send }: Pick<Connection, "engine" | "send">, table: string): Promise<void> {
  const command = { postgres: "VACUUM ANALYZE", mariadb: "ANALYZE TABLE", sqlite: "ANALYZE", duckdb: "ANALYZE" }[
    engine
  ];
  await send(`${command} ${table}`);
}

export async function insertRows(
  { send }: Pick<Connection, "send">,
  table: string,
  rows: readonly Cells[],
): Promise<void> {
  const tuple = (cells: Cells): string =>
    `(${cells.map((cell) => (typeof cell === "string" ? `'${cell}'` : String(cell))).join(", ")})`;
  for (let start = 0; start < rows.length; start += 5000) {
    await send(
      `INSERT INTO ${table} VALUES ${rows
        .slice(start, start + 5000)
        .map(tuple)
        .join(", ")}`,
    );
  }
}

/** Gives `work` a new, empty database. */
export async function withConnection<T>(engine: Engine, work: (connection: Connection) => Promise<T>): Promise<T> {
  const connection = await connect(engine);
  try {
    return await work(connection);
  } finally {
    await connection.close();
  }
}

/** Gives `work` a new database with the workload's tables, in `int` and `varchar` columns, without indexes. */
export function withTables<T>(
  engine: Engine,
  workload: Workload,
  work: (connection: Connection) => Promise<T>,
): Promise<T> {
  return withConnection(engine, async (connection) => {
    for (const table of compiled(workload.source).tables) {
      const name = tableName(dialects[engine], table);
      const declared = table.columns.map(
        ({ label, type }) => `"${label}" ${type.base === "Int" ? "int" : "varchar(20)"}`,
      );
      await connection.send(`CREATE TABLE ${name} (${declared.join(", ")})`);
      await insertRows(connection, name, workload.tables[table.name] ?? []);
      await analyze(connection, name);
    }
    return work(connection);
  });
}

/** The library's `run`, as an application calls it. Only its first call compiles the source. */
export function rqlcOn(db: Connection["handle"], { source }: Workload): Contestant {
  return async () => (await run(source, { db })).map((row) => Object.values(row));
}
