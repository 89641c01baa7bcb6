// Drivers as a user would write them, against the public interface alone.
import type { DuckDBConnection } from "@duckdb/node-api";
import type Sqlite from "better-sqlite3";
import type mysql from "mysql2/promise";
import type pg from "pg";
import type { Driver, DriverConnection, DriverRow, DriverValue } from "../../src/index.js";

export type Extras = Partial<DriverConnection>;

/** For a client that is only one connection. Giving the same object each time makes runs take turns. */
function driverOf(dialect: Driver["dialect"], connection: Omit<DriverConnection, "release">, extras: Extras): Driver {
  const whole = { ...connection, release() {}, ...extras };
  return { dialect, connect: () => whole };
}

/** It gives every cell as text, and uses the extended protocol, which refuses two statements in one text. */
export function postgresDriver(client: pg.Client, extras: Extras = {}): Driver {
  const options = { rowMode: "array", queryMode: "extended", types: { getTypeParser: () => String } } as const;
  const send = (text: string, values: readonly DriverValue[]) =>
    client.query({ ...options, text, values: [...values] });
  return driverOf(
    "postgres",
    {
      query: async (sql, values) => (await send(sql, values)).rows,
      execute: async (sql, values) => (await send(sql, values)).rowCount ?? 0,
    },
    extras,
  );
}

export function sqliteDriver(database: Sqlite.Database, extras: Extras = {}): Driver {
  return driverOf(
    "sqlite",
    {
      query: (sql, values) => database.prepare(sql).raw().safeIntegers().all(values) as DriverRow[],
      execute: (sql, values) => database.prepare(sql).run(values).changes,
      defineFunction: (name, compute, { deterministic }) =>
        database.function(name, { deterministic, varargs: true, safeIntegers: true }, compute),
      defineAggregate: (name, start, step) => database.aggregate(name, { start, step, safeIntegers: true }),
    },
    extras,
  );
}

export function duckdbDriver(connection: DuckDBConnection, extras: Extras = {}): Driver {
  return driverOf(
    "duckdb",
    {
      query: async (sql, values) => (await connection.runAndReadAll(sql, [...values])).getRowsJson() as DriverRow[],
      execute: async (sql, values) => (await connection.run(sql, [...values])).rowsChanged,
    },
    extras,
  );
}

export function mariadbDriver(connection: mysql.Connection, extras: Extras = {}): Driver {
  const options = { rowsAsArray: true, supportBigNumbers: true, bigNumberStrings: true, dateStrings: true };
  const send = async (sql: string, values: readonly DriverValue[]): Promise<unknown> =>
    (await connection[values.length > 0 ? "execute" : "query"]({ ...options, sql, values: [...values] }))[0];
  return driverOf(
    "mariadb",
    {
      query: async (sql, values) => (await send(sql, values)) as DriverRow[],
      execute: async (sql, values) => ((await send(sql, values)) as mysql.ResultSetHeader).affectedRows,
    },
    extras,
  );
}

export const driverFor = {
  postgres: postgresDriver,
  sqlite: sqliteDriver,
  duckdb: duckdbDriver,
  mariadb: mariadbDriver,
};
