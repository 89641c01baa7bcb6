// The `.sync` of a function that was generated for SQLite. node/execute-sync.ts carries it out.
import { RqlError } from "../diagnostics/error.js";
import type { CallOptions, Precompiled, SqliteDatabase } from "./types.js";

type ExecuteSync = (precompiled: Precompiled, db: SqliteDatabase, params: object, options: CallOptions) => unknown[];

/** Also the whole of `.sync` outside Node.js, where there is no better-sqlite3. */
export function refuseSync(): never {
  const advice =
    "with Drizzle, pass `db.$client`; for a URL, a driver or another client, leave out `.sync` and await the rows";
  throw new RqlError("usage", `\`.sync\` takes only a Database of better-sqlite3: ${advice}`);
}

export function withSync(call: object, plans: () => Precompiled, executeSync: ExecuteSync): object {
  const sync = (db: SqliteDatabase, params: object = {}, options: CallOptions = {}): unknown[] =>
    executeSync(plans(), db, params, options);
  return Object.assign(call, { sync });
}
