// The connection of a `.sync` call. Nothing else can use the database until the call returns, so it waits for no turn
// and looks out for no rollback. It may, though, come between two statements of an asynchronous run.
import type { Database } from "better-sqlite3";
import type { BoundStatement, Cells, Requirements } from "../../../runtime/connection/connection.js";
import type { Awaitable } from "../../../runtime/task.js";
import { LinkedConnection } from "./connection.js";
import { dropWorkTables, workTablesIn } from "./rollbacks.js";
import { callMethod, classifying, shareDatabase, type SyncDatabase } from "./sync-database.js";

const savepoint = "rqlc_sync";

export class ImmediateConnection extends LinkedConnection {
  readonly #database: Database;
  readonly #sync: SyncDatabase;
  #hidesTables: boolean = false;

  constructor(database: Database) {
    const sync = shareDatabase(database);
    const resumeLimits = sync.suspendLimits();
    super("shared", {
      interruptible: false,
      handle: database,
      runAtOnce: (...args) => callMethod(sync, "runAtOnce", args) as Cells[],
      // The application's transaction gives all statements one snapshot, so the tables can be read in place.
      call: (method, args) => (method === "needsCopies" ? !database.inTransaction : callMethod(sync, method, args)),
      limitMemory() {},
      interrupt: () => Promise.resolve(),
      release: resumeLimits,
    });
    this.#database = database;
    this.#sync = sync;
  }

  /** The other run's work tables may have the names that this one needs. They are dropped, until `end` undoes that. */
  override begin(requirements: Requirements): Awaitable<void> {
    classifying(() => {
      if (!requirements.temporaryTables || workTablesIn(this.#database).length === 0) return;
      this.#database.exec(`SAVEPOINT ${savepoint}`);
      this.#hidesTables = true;
      dropWorkTables(this.#database);
    });
    return super.begin(requirements);
  }

  override *rows(statement: BoundStatement): Generator<Cells[], void> {
    classifying(() => this.#sync.open(statement));
    for (;;) {
      const { batch, last } = this.#sync.fetch();
      if (batch.length > 0) yield batch;
      if (last) return;
    }
  }

  override end(cleanup: readonly string[]): Awaitable<void> {
    const ended = super.end(cleanup);
    // A full disk rolls back the whole transaction, savepoint included.
    if (this.#hidesTables && this.#database.inTransaction) {
      classifying(() => this.#database.exec(`ROLLBACK TO ${savepoint}; RELEASE ${savepoint}`));
    }
    this.#hidesTables = false;
    return ended;
  }
}
