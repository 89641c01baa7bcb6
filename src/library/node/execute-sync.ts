// The `.sync` of a generated function: the same run as any other, on a platform where nothing makes it wait.
import type { Database as Sqlite } from "better-sqlite3";
import { RqlError } from "../../diagnostics/error.js";
import { ImmediateConnection } from "../../engines/sqlite/driver/immediate.js";
import { isDatabase } from "../../engines/sqlite/driver/index.js";
import { nodePlatform } from "../../node/platform.js";
import { FileSpool } from "../../node/spool.js";
import type { Platform } from "../../runtime/platform.js";
import { isPromise, perform } from "../../runtime/task.js";
import { executeOn } from "../execute.js";
import { queryOfEngineModule } from "../modules/format.js";
import type { CallOptions, Precompiled } from "../types.js";

const platform: Platform = {
  ...nodePlatform({}, {}),
  connect: (database) => new ImmediateConnection(database as Sqlite),
  createSpool: () => new FileSpool(() => {}),
};

/** A `Database` of better-sqlite3. */
export interface SqliteDatabase {
  readonly inTransaction: boolean;
  prepare(source: string): unknown;
  pragma(source: string): unknown;
}

/**
 * Runs a query of a generated module without waiting. The `.sync` of the module's functions calls this.
 *
 * @throws {RqlError} For every failure that rqlc expects. Its `kind` says which.
 * @example
 * // After `rqlc generate managers.rql --dialect sqlite`:
 * const rows = db.transaction(() => managers.sync(db, { person: 7 }))();
 */
export function executeSync<Row>(
  precompiled: Precompiled,
  db: SqliteDatabase,
  params: object,
  options: CallOptions,
): Row[] {
  if (!isDatabase(db)) {
    const advice =
      "with Drizzle, pass `db.$client`; for a URL, a driver or another client, leave out `.sync` and await the rows";
    throw new RqlError("usage", `\`.sync\` takes only a Database of better-sqlite3: ${advice}`);
  }
  const rows = perform(executeOn<Row>(platform, queryOfEngineModule, precompiled, db, params, options));
  if (isPromise(rows)) throw new Error("a synchronous run had to wait");
  return rows;
}
