// The synchronous side of the SQLite driver: in a child process for a URL, and in this one for an application's database.
import { causedBy, databaseError } from "../../../diagnostics/cause.js";
import type { Database, Statement } from "better-sqlite3";
import { RqlError } from "../../../diagnostics/error.js";
import { batchWeight, weigh } from "../../../runtime/connection/batches.js";
import {
  DatabaseFailure,
  type BoundStatement,
  type Cells,
  type Requirements,
  type StatementLimits,
} from "../../../runtime/connection/connection.js";
import { quoted } from "../../../runtime/connection/names.js";
import { Recent } from "../../../runtime/connection/recent.js";
import { loadDriver, unusableDriver } from "../../../node/packages.js";
import { dropStatistics, findStatistics } from "../catalog.js";
import { StatementGuard } from "../statement-guard.js";
import type { Bound } from "../../../codegen/bound-values.js";
import { getHeapStatistics } from "node:v8";
import { failureOf } from "../failures.js";
import { registerFunctions } from "./functions.js";

const lockMilliseconds = 2000;

/** Later versions crash Node.js 20. */
const packageVersion = "@12";

const mostPrepared = 128;

/** What lasts from one run on a database to the next. */
interface Lasting {
  readonly guard: StatementGuard;
  /** The statements that give rows. SQLite prepares one again where a change of the schema affects it. */
  readonly queries: Recent<Query>;
  /** The attached databases, as SQL, at the last look at the catalog. One that is attached later hides no table. */
  readonly attached: string[];
}

type Query = Statement<unknown[], Cells>;

const lasting = new WeakMap<Database, Lasting>();

function defineGuard(database: Database, guard: StatementGuard): void {
  for (const [name, call] of Object.entries(guard.functions)) database.function(name, { varargs: true }, call);
}

function lastingOn(database: Database): Lasting {
  let found = lasting.get(database);
  if (!found) {
    found = { guard: new StatementGuard(), queries: new Recent(mostPrepared), attached: [] };
    registerFunctions(database);
    defineGuard(database, found.guard);
    lasting.set(database, found);
  }
  return found;
}

function failureFrom(error: Error): DatabaseFailure {
  if (!error.message.includes("connection is busy executing")) return failureOf(error);
  const problem = "better-sqlite3 cannot write or define a function in the middle of another statement";
  return new DatabaseFailure("no-temporary-tables", `${problem}: read that one's rows with all() instead of iterate()`);
}

/** Turns what better-sqlite3 throws into a DatabaseFailure. */
export function classifying<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof DatabaseFailure || error instanceof RqlError
      ? error
      : causedBy(failureFrom(error as Error), error);
  }
}

/** SQLite has no booleans. */
function bindable(values: readonly Bound[]): unknown[] {
  return values.map((value) => (typeof value === "boolean" ? BigInt(value) : value));
}

/** The weight of the rows that the heap has room for. JavaScript's objects take some three times a row's weight. */
function heapWeight(): number {
  const { heap_size_limit: limit, used_heap_size: used } = getHeapStatistics();
  return (limit - used) / 6;
}

export class SyncDatabase {
  readonly #database: Database;
  /** The application goes on using its database between our calls, so nothing may stay open across them. */
  readonly #shared: boolean;
  readonly #guard: StatementGuard;
  readonly #queries: Recent<Query>;
  readonly #attached: string[];
  readonly #statements: Map<string, Statement> = new Map();
  #cursor: IterableIterator<Cells> | null = null;
  #limited: boolean = false;
  #needsGuard: boolean = false;
  #hadStatistics: boolean = true;

  constructor(database: Database, shared: boolean) {
    this.#database = database;
    this.#shared = shared;
    ({ guard: this.#guard, queries: this.#queries, attached: this.#attached } = lastingOn(database));
  }

  /** Outside WAL mode, a transaction that reads the file blocks every writer. */
  needsCopies(): boolean {
    if (this.#shared) return true;
    return !this.#database.memory && this.#database.pragma("journal_mode", { simple: true }) !== "wal";
  }

  begin(requirements: Requirements): void {
    if (this.#shared && !requirements.memo) this.#noteAttached();
    this.#arm(requirements, requirements.memo?.check);
    if (!this.needsCopies()) this.#database.exec("BEGIN");
    if (this.#shared && requirements.temporaryTables) this.#hadStatistics = this.#hasStatistics();
  }

  execute({ sql, values }: BoundStatement): number {
    this.#reclaimGuard();
    return this.#prepare(sql).run(bindable(values)).changes;
  }

  copyTables(statements: readonly BoundStatement[]): void {
    this.#atomically(() => statements.forEach((statement) => this.execute(statement)));
  }

  insert(table: string, rows: readonly (readonly Bound[])[]): void {
    const statement = this.#prepare(`INSERT INTO temp.${table} VALUES (${rows[0]?.map(() => "?").join(", ")})`);
    this.#atomically(() => rows.forEach((row) => statement.run(bindable(row))));
  }

  open({ sql, values }: BoundStatement): void {
    this.#reclaimGuard();
    this.#cursor = this.#shared ? this.#all(sql, values).values() : this.#query(sql).iterate(bindable(values));
  }

  /** A whole run of one statement. It may come between two statements of another run. */
  runAtOnce({ sql, values }: BoundStatement, limits: StatementLimits, schemaVersion: string): Cells[] {
    const resumeLimits = this.suspendLimits();
    try {
      this.#arm(limits, schemaVersion);
      this.#reclaimGuard();
      return this.#all(sql, values);
    } finally {
      resumeLimits();
    }
  }

  /** Lifts the limits of a run that is between two statements. Gives the function that restores them. */
  suspendLimits(): () => void {
    const outer = this.#guard.disarm();
    return () => void this.#guard.arm(outer);
  }

  /** Changes with each change of the schema of the main database or an attached one. */
  schemaVersion(): string {
    let version = String(this.#query("PRAGMA schema_version").get()?.[0]);
    for (const name of this.#attached) {
      try {
        version += ` ${String(this.#query(`PRAGMA ${name}.schema_version`).get()?.[0])}`;
      } catch {
        // It was detached, or is locked. A statement that reads it reports that.
      }
    }
    return version;
  }

  /** A batch that is not full is the last. */
  fetch(): { batch: Cells[]; last: boolean } {
    const batch: Cells[] = [];
    for (let weight = 0; weight < batchWeight;) {
      const next = this.#cursor?.next();
      if (!next || next.done) return { batch, last: true };
      batch.push(next.value);
      weight += weigh(next.value);
    }
    return { batch, last: false };
  }

  close(): void {
    this.#cursor?.return?.();
    this.#cursor = null;
  }

  /** For rqlc's own short statements, such as those on the catalog. */
  read({ sql, values }: BoundStatement): Cells[] {
    return this.#query(sql).all(bindable(values));
  }

  end(cleanup: readonly string[]): void {
    this.close();
    this.#guard.disarm();
    this.#statements.clear();
    if (!this.#shared && this.#database.inTransaction) this.#database.exec("COMMIT");
    for (const sql of cleanup) this.#database.exec(sql);
    if (!this.#hadStatistics && this.#hasStatistics()) {
      for (const sql of dropStatistics) this.#database.exec(sql);
    }
    this.#hadStatistics = true;
  }

  /** A statement on an attached table takes no notice of a new table that hides it, so it must be prepared again. */
  #noteAttached(): void {
    const rows = this.#query("SELECT name FROM pragma_database_list WHERE seq > 1").all();
    this.#attached.splice(0, Infinity, ...rows.map(([name]) => quoted(String(name))));
    if (rows.length > 0) this.#queries.clear();
  }

  #arm(limits: StatementLimits, schemaVersion: string | undefined): void {
    if (schemaVersion !== undefined && schemaVersion !== this.schemaVersion())
      throw new DatabaseFailure("stale", "the schema has changed");
    this.#guard.arm(limits);
    this.#limited = limits.resources !== null;
    this.#needsGuard = this.#shared && (this.#limited || limits.deadline !== null);
  }

  /**
   * Each entry of the package has a guard of its own under the same names, and may define them between two statements
   * of this run. Defining a function expires every prepared statement, so it is done again only in that case.
   */
  #reclaimGuard(): void {
    if (!this.#needsGuard) return;
    try {
      if (Number(this.#query("SELECT rqlc_in_time()").get()?.[0]) === this.#guard.id) return;
    } catch {
      // A guard is out of time. If it is this run's, it says so again in the statement.
    }
    defineGuard(this.#database, this.#guard);
  }

  /** All the rows at once, unless they would fill the heap. */
  #all(sql: string, values: readonly Bound[]): Cells[] {
    const query = this.#query(sql);
    if (!this.#limited) return query.all(bindable(values));
    const all: Cells[] = [];
    let [weight, most] = [0, Infinity];
    for (const row of query.iterate(bindable(values))) {
      all.push(row);
      this.#guard.checkClock();
      if ((weight += weigh(row)) < batchWeight) continue;
      if (most === Infinity) most = heapWeight();
      if (weight > most) throw new DatabaseFailure("out-of-resources", "the result does not fit in memory");
    }
    return all;
  }

  #query(sql: string): Query {
    this.#guard.nextStatement();
    return this.#queries.get(sql, () => this.#database.prepare<unknown[], Cells>(sql).raw().safeIntegers());
  }

  #hasStatistics(): boolean {
    return this.#query(findStatistics).get() !== undefined;
  }

  /** Inside an open transaction, this is a savepoint. */
  #atomically(work: () => void): void {
    this.#database.transaction(work)();
  }

  #prepare(sql: string): Statement {
    this.#guard.nextStatement();
    let statement = this.#statements.get(sql);
    if (!statement) this.#statements.set(sql, (statement = this.#database.prepare(sql)));
    return statement;
  }
}

export type SyncMethod = keyof SyncDatabase;

export function callMethod(sync: SyncDatabase, method: SyncMethod, args: readonly unknown[]): unknown {
  return classifying(() => (sync[method] as (...args: readonly unknown[]) => unknown).apply(sync, [...args]));
}

/** For one run on the application's database. */
export function shareDatabase(database: Database): SyncDatabase {
  if (!database.open) throw new RqlError("database", "the SQLite database is closed");
  return classifying(() => new SyncDatabase(database, true));
}

export async function openSyncDatabase(path: string | null): Promise<SyncDatabase> {
  const Sqlite = await loadDriver(
    "better-sqlite3",
    "SQLite",
    async () => (await import("better-sqlite3")).default,
    packageVersion,
  );
  try {
    const options = path === null ? {} : { readonly: true, fileMustExist: true, timeout: lockMilliseconds };
    const database = new Sqlite(path ?? ":memory:", options);
    // The first of these reads the file, and so finds one that is locked or is no database.
    database.exec("SELECT count(*) FROM sqlite_master; PRAGMA temp_store = MEMORY; PRAGMA cache_size = -131072");
    return new SyncDatabase(database, false);
  } catch (error) {
    // The native part of the package loads with the first database.
    if (!(error instanceof Sqlite.SqliteError)) throw unusableDriver("better-sqlite3", "SQLite", error, packageVersion);
    throw databaseError(`cannot open the SQLite database ${path}: ${error.message}`, error);
  }
}
