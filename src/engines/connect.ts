// From a URL or an application's object to a Connection. Each driver's module is loaded only when it is used.
import { RqlError } from "../diagnostics/error.js";
import type { Target } from "../runtime/options.js";
import { parseUrl } from "../node/url.js";
import type { Connection } from "../runtime/connection/connection.js";
import { abortable } from "../node/network.js";

async function connectUrl(url: string, signal: AbortSignal): Promise<Connection> {
  const address = parseUrl(url);
  switch (address.kind) {
    case "postgres":
      return (await import("./postgres/driver/open.js")).openUrl(address.url, signal);
    case "mysql":
      return (await import("./mariadb/driver/open.js")).openUrl(address.url, signal);
    case "sqlite":
      return (await import("./sqlite/driver/open.js")).openFile(address.path, signal);
    case "duckdb":
      return (await import("./duckdb/driver/open.js")).openFile(address.path);
    case "reference":
      throw new RqlError("usage", "reference: evaluates a program's source, and has no tables and no SQL of its own");
  }
}

/** By shape, since the application's copy of a driver need not be the one that rqlc would load. */
async function adopt(handle: object): Promise<Connection> {
  const has = (...names: string[]): boolean => names.every((name) => name in handle);
  if (has("prepare", "pragma")) return (await import("./sqlite/driver/open.js")).adoptDatabase(handle);
  if (has("interrupt", "runAndReadAll")) return (await import("./duckdb/driver/open.js")).adoptConnection(handle);
  if (has("connect", "closeSync")) return (await import("./duckdb/driver/open.js")).adoptInstance(handle);
  if (has("execute", "getConnection")) return (await import("./mariadb/driver/open.js")).adoptPool(handle);
  if (has("execute", "unprepare")) return (await import("./mariadb/driver/open.js")).adoptConnection(handle);
  if (has("query", "totalCount")) return (await import("./postgres/driver/open.js")).adoptPool(handle);
  if (has("query", "connection", "processID")) return (await import("./postgres/driver/open.js")).adoptClient(handle);
  throw unknownTarget();
}

function unknownTarget(): RqlError {
  const drivers = "pg, mysql2, better-sqlite3 or @duckdb/node-api";
  return new RqlError("usage", `\`db\` must be a URL, or an open connection or pool of ${drivers}`);
}

export async function connect(target: Target, signal: AbortSignal): Promise<Connection> {
  if (typeof target === "string") return connectUrl(target, signal);
  if (typeof target !== "object" || target === null) throw unknownTarget();
  // A stopped run does not wait for its turn or for the pool, and gives back what arrives too late.
  const adopting = adopt(target);
  return new Promise((resolve, reject) => {
    const leave = (): void => {
      reject(signal.reason as Error);
      adopting.then((connection) => connection.release()).catch(() => {});
    };
    abortable(adopting, signal, leave).then(resolve, reject);
  });
}

export function isReference(target: Target): boolean {
  return typeof target === "string" && parseUrl(target).kind === "reference";
}
