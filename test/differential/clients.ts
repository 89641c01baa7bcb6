// Connections made with the drivers alone: default settings, and nothing of rqlc's.
import { fork } from "node:child_process";
import { once } from "node:events";
import type { DuckDBInstance } from "@duckdb/node-api";
import mysql from "mysql2/promise";
import pg from "pg";

export interface Client {
  /** Each cell is null, a value that `String` spells exactly, or an array of such. */
  rows(sql: string): Promise<unknown[][]>;
  /** Makes the running statement fail. The client is of no further use. */
  interrupt(): unknown;
  close(): unknown;
}

/** Sends statements on another connection. */
type Execute = (sql: string) => Promise<unknown>;

const textArray = 1009;
/** The arrays of boolean, smallint, integer, text, varchar, bigint, float8, timestamp, date, timestamptz, numeric and uuid. */
const arrayTypes = new Set([1000, 1005, 1007, textArray, 1015, 1016, 1022, 1115, 1182, 1185, 1231, 2951]);

export async function postgresClient(url: string, execute: Execute): Promise<Client> {
  // The driver's own parsers would round a timestamp, and the numbers in an array.
  const getTypeParser = (type: number) => (arrayTypes.has(type) ? pg.types.getTypeParser(textArray) : String);
  const client = new pg.Client({ connectionString: url, types: { getTypeParser } });
  client.on("error", () => {}); // The statement reports it too.
  await client.connect();
  return {
    rows: async (text) => (await client.query({ text, rowMode: "array" })).rows,
    interrupt: () => execute(`SELECT pg_terminate_backend(${client.processID})`),
    close: () => client.end(),
  };
}

export async function mariadbClient(uri: string, execute: Execute): Promise<Client> {
  const connection = await mysql.createConnection({ uri, rowsAsArray: true, typeCast: (cell) => cell.string("utf8") });
  connection.on("error", () => {}); // The statement reports it too.
  return {
    rows: async (sql) => (await connection.query(sql))[0] as unknown[][],
    interrupt: () => execute(`KILL ${connection.threadId}`),
    close: () => connection.destroy(),
  };
}

export async function duckdbClient(instance: DuckDBInstance): Promise<Client> {
  const connection = await instance.connect();
  let repeating: NodeJS.Timeout | undefined;
  return {
    rows: async (sql) => (await connection.runAndReadAll(sql)).getRowsJson(),
    // DuckDB forgets an interrupt that comes before the statement has started.
    interrupt: () => (repeating = setInterval(() => connection.interrupt(), 10)),
    close() {
      clearInterval(repeating);
      connection.closeSync();
    },
  };
}

export async function sqliteClient(path: string): Promise<Client> {
  const child = fork(new URL("sqlite-client.js", import.meta.url), [path], { execArgv: [], serialization: "advanced" });
  const ended = new AbortController();
  child.on("exit", () => ended.abort());
  const answer = async () => (await once(child, "message", { signal: ended.signal }))[0];
  await answer();
  const kill = () => child.kill("SIGKILL");
  return {
    async rows(sql) {
      child.send(sql);
      const { rows, error } = await answer();
      if (!rows) throw new Error(error);
      return rows;
    },
    interrupt: kill,
    close: kill,
  };
}
