import { databaseError } from "../../../diagnostics/cause.js";
import { rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { DuckDBConnection as Handle, DuckDBInstance } from "@duckdb/node-api";
import { RqlError } from "../../../diagnostics/error.js";
import { existingFile } from "../../../node/url.js";
import { plain, type Connection } from "../../../runtime/connection/connection.js";
import { loadDriver } from "../../../node/packages.js";
import { takeTurn } from "../../../runtime/connection/turns.js";
import { ScratchConnection } from "./scratch.js";
import { DuckdbConnection, isInTransaction } from "../connection.js";
import { preparation } from "./copies.js";
import { readAll, type Channel } from "../../../runtime/connection/channel.js";
import { duckdb } from "../runtime.js";
import { NodeApiChannel } from "./channel.js";

/** DuckDB makes the folder only if it spills. By default that is in the working folder or beside the user's file. */
function spillFolder(): string {
  return join(tmpdir(), `rqlc-${process.pid}-${Math.random().toString(36).slice(2)}`);
}

export async function openFile(written: string | null): Promise<Connection> {
  const path = written === null ? null : existingFile("DuckDB", written);
  const api = await loadDriver("@duckdb/node-api", "DuckDB", () => import("@duckdb/node-api"));
  const spill = spillFolder();
  let instance: DuckDBInstance;
  try {
    instance = await api.DuckDBInstance.create(path ?? ":memory:", {
      temp_directory: spill,
      autoinstall_known_extensions: "false",
      ...(path !== null && { access_mode: "READ_ONLY" }),
    });
  } catch (error) {
    throw databaseError(
      `cannot open the DuckDB database ${written}: ${(error as Error).message.split("\n")[0]}`,
      error,
    );
  }
  const handle = await instance.connect();
  const channel = new NodeApiChannel(handle, "owned", () => {
    handle.closeSync();
    instance.closeSync();
    rmSync(spill, { recursive: true, force: true });
  });
  return new DuckdbConnection(duckdb, channel);
}

export async function adoptInstance(instance: object): Promise<Connection> {
  const handle = await (instance as DuckDBInstance).connect().catch((error: Error) => {
    throw databaseError(`cannot connect to DuckDB: ${error.message}`, error);
  });
  return new DuckdbConnection(duckdb, new NodeApiChannel(handle, "pooled", () => handle.closeSync(), instance));
}

/** Before this version, the instance that a connection gets by default may be one that the application is using. */
const firstWithPrivateDefault = "v1.4.5";

/** An empty instance, from the application's own copy of the driver, since rows pass between the two as they are. */
async function openScratch(handle: Handle, application: Channel): Promise<NodeApiChannel> {
  const facts = "SELECT version(), current_setting('threads'), current_setting('memory_limit')";
  const [row = []] = await readAll(application, facts);
  const [version = "", threads, memory] = row.map(String);
  if (version.localeCompare(firstWithPrivateDefault, "en", { numeric: true }) < 0) {
    const need = `a run inside an open transaction needs DuckDB ${firstWithPrivateDefault} or later, and this is ${version}`;
    throw new RqlError("database", `${need}: update @duckdb/node-api, or end the transaction first`);
  }
  const spill = spillFolder();
  const other = await (handle.constructor as typeof Handle).create();
  const scratch = new NodeApiChannel(other, "owned", () => {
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
    const channel = new NodeApiChannel(handle as Handle, "shared", release, handle);
    const connection = new DuckdbConnection(duckdb, channel);
    try {
      if (!(await isInTransaction(channel))) return connection;
      return new ScratchConnection(channel, await openScratch(handle as Handle, channel));
    } catch (error) {
      await connection.release();
      throw error;
    }
  });
}
