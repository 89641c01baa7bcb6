import { rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { DuckDBConnection as Handle, DuckDBInstance } from "@duckdb/node-api";
import { RqlError } from "../../../diagnostics/error.js";
import { existingFile } from "../../../node/url.js";
import { collect, plain, type Connection } from "../../../runtime/connection/connection.js";
import { loadDriver } from "../../../node/packages.js";
import { takeTurn } from "../../../runtime/connection/turns.js";
import { ScratchConnection } from "./scratch.js";
import { DuckdbConnection } from "./connection.js";
import { preparation } from "./copies.js";

/** DuckDB makes the folder only if it spills. By default that is in the working folder or beside the user's file. */
function spillFolder(): string {
  return join(tmpdir(), `rqlc-${process.pid}-${Math.random().toString(36).slice(2)}`);
}

export async function openFile(written: string | null): Promise<Connection> {
  const path = written === null ? null : existingFile("DuckDB", written);
  const duckdb = await loadDriver("@duckdb/node-api", "DuckDB", () => import("@duckdb/node-api"));
  const spill = spillFolder();
  let instance: DuckDBInstance;
  try {
    instance = await duckdb.DuckDBInstance.create(path ?? ":memory:", {
      temp_directory: spill,
      autoinstall_known_extensions: "false",
      ...(path !== null && { access_mode: "READ_ONLY" }),
    });
  } catch (error) {
    throw new RqlError(
      "database",
      `cannot open the DuckDB database ${written}: ${(error as Error).message.split("\n")[0]}`,
    );
  }
  const handle = await instance.connect();
  return new DuckdbConnection(handle, "owned", () => {
    handle.closeSync();
    instance.closeSync();
    rmSync(spill, { recursive: true, force: true });
  });
}

export async function adoptInstance(instance: object): Promise<Connection> {
  const handle = await (instance as DuckDBInstance).connect().catch((error: Error) => {
    throw new RqlError("database", `cannot connect to DuckDB: ${error.message}`);
  });
  return new DuckdbConnection(handle, "pooled", () => handle.closeSync());
}

async function firstRow(connection: Connection, sql: string): Promise<string[]> {
  const [row = []] = await collect(connection.rows(plain(sql), false));
  return row.map(String);
}

/** Trying BEGIN would abort an open transaction. */
async function isInTransaction(connection: Connection): Promise<boolean> {
  const transactionId = async (): Promise<unknown> => (await firstRow(connection, "SELECT txid_current()"))[0];
  return (await transactionId()) === (await transactionId());
}

/** Before this version, the instance that a connection gets by default may be one that the application is using. */
const firstWithPrivateDefault = "v1.4.5";

/** An empty instance, from the application's own copy of the driver, since rows pass between the two as they are. */
async function openScratch(handle: Handle, application: Connection): Promise<DuckdbConnection> {
  const facts = "SELECT version(), current_setting('threads'), current_setting('memory_limit')";
  const [version = "", threads, memory] = await firstRow(application, facts);
  if (version.localeCompare(firstWithPrivateDefault, "en", { numeric: true }) < 0) {
    const need = `a run inside an open transaction needs DuckDB ${firstWithPrivateDefault} or later, and this is ${version}`;
    throw new RqlError("database", `${need}: update @duckdb/node-api, or end the transaction first`);
  }
  const spill = spillFolder();
  const other = await (handle.constructor as typeof Handle).create();
  const scratch = new DuckdbConnection(other, "owned", () => {
    other.closeSync();
    rmSync(spill, { recursive: true, force: true });
  });
  await scratch.execute(
    plain(`SET temp_directory = '${spill.replaceAll("'", "''")}'; SET autoinstall_known_extensions = false;
      SET threads = ${threads}; SET memory_limit = '${memory}'; ${preparation}`),
  );
  return scratch;
}

export function adoptConnection(handle: object): Promise<Connection> {
  return takeTurn(handle, async (release) => {
    const connection = new DuckdbConnection(handle as Handle, "shared", release);
    try {
      if (!(await isInTransaction(connection))) return connection;
      return new ScratchConnection(connection, await openScratch(handle as Handle, connection));
    } catch (error) {
      await connection.release();
      throw error;
    }
  });
}
