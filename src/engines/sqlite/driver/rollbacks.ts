// The application goes on using its database between a run's statements, and a transaction that it rolls back undoes
// what the run wrote meanwhile. To detect that, the run counts its writes both in memory and in a temporary table.
import type { Database } from "better-sqlite3";
import { DatabaseFailure } from "../../../runtime/connection/connection.js";
import { quoted } from "../../../runtime/connection/names.js";
import { classifying, type SyncMethod } from "./sync-database.js";

const writing: readonly SyncMethod[] = ["execute", "copyTables", "insert"];

function tablesLike(database: Database, pattern: string): string[] {
  const sql = "SELECT name FROM temp.sqlite_master WHERE type = 'table' AND name GLOB ?";
  return database.prepare<[string], string>(sql).pluck().all(pattern);
}

export function workTablesIn(database: Database): string[] {
  return tablesLike(database, "rqlc_t_*");
}

export function dropWorkTables(database: Database): void {
  for (const name of workTablesIn(database)) database.exec(`DROP TABLE temp.${quoted(name)}`);
}

export class RollbackDetector {
  readonly #database: Database;
  /** The writes that were made inside a transaction. */
  #writes: number = 0;

  constructor(database: Database) {
    this.#database = database;
  }

  around<T>(method: SyncMethod, call: () => T): T {
    return classifying(() => this.#checked(method, call));
  }

  #checked<T>(method: SyncMethod, call: () => T): T {
    const writes = writing.includes(method);
    // A rollback also brings back the tables that an earlier run dropped inside that transaction.
    if (method === "begin") dropWorkTables(this.#database);
    if (method === "end") this.#forget();
    if ((writes || method === "open") && this.#writes > 0 && this.#recorded() !== this.#writes) {
      throw new DatabaseFailure(
        "rolled-back",
        "the application rolled back the run's temporary tables while it was running",
      );
    }
    const value = call();
    if (writes && this.#database.inTransaction) this.#record();
    return value;
  }

  #record(): void {
    this.#database.exec(`CREATE TEMPORARY TABLE IF NOT EXISTS rqlc_writes (n);
      REPLACE INTO temp.rqlc_writes (rowid, n) VALUES (1, ${++this.#writes})`);
  }

  #recorded(): number {
    if (tablesLike(this.#database, "rqlc_writes").length === 0) return 0;
    return Number(this.#database.prepare("SELECT n FROM temp.rqlc_writes").pluck().get());
  }

  #forget(): void {
    if (this.#writes > 0) this.#database.exec("DROP TABLE IF EXISTS temp.rqlc_writes");
    this.#writes = 0;
  }
}
