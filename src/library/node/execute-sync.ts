// The `.sync` of a generated function: the same run as any other, on a platform where nothing makes it wait.
import type { Database as Sqlite } from "better-sqlite3";
import { ImmediateConnection } from "../../engines/sqlite/driver/immediate.js";
import { isDatabase } from "../../engines/sqlite/driver/index.js";
import { nodePlatform } from "../../node/platform.js";
import { FileSpool } from "../../node/spool.js";
import type { Platform } from "../../runtime/platform.js";
import { isPromise, perform } from "../../runtime/task.js";
import { executeOn } from "../execute.js";
import { readEngineModule } from "../modules/format.js";
import { refuseSync } from "../sync.js";
import type { CallOptions, Precompiled, SqliteDatabase } from "../types.js";

const platform: Platform = {
  ...nodePlatform({}, {}),
  connect: (database) => new ImmediateConnection(database as Sqlite),
  createSpool: () => new FileSpool(() => {}),
};

export function executeSync<Row>(
  precompiled: Precompiled,
  db: SqliteDatabase,
  params: object,
  options: CallOptions,
): Row[] {
  if (!isDatabase(db)) refuseSync();
  const rows = perform(executeOn<Row>(platform, readEngineModule, precompiled, db, params, options));
  if (isPromise(rows)) throw new Error("a synchronous run had to wait");
  return rows;
}
