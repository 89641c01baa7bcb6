// The synchronous side of the SQLite driver: in a child process for a URL, and in this one for an application's database.
import type { Database, Statement } from "better-sqlite3";
import type { Bound } from "../../../codegen/sql/expressions/syntax.js";
import { RqlError } from "../../../diagnostics/error.js";
import type { DatabaseName } from "../../../typecheck/ir.js";
import { registerFunctions } from "../functions.js";
import { batchWeight, weigh } from "../../../runtime/connection/batches.js";
import {
  DatabaseFailure,
  type BoundStatement,
  type CatalogColumn,
  type CatalogName,
} from "../../../runtime/connection/connection.js";
import type { Cells, FailureKind, Requirements } from "../../../runtime/connection/connection.js";
import { loadDriver, unusableDriver } from "../../../node/packages.js";
import { describeTable, listTables } from "./catalog.js";
import { Guard } from "./guard.js";
import { registerTextKeys } from "./text-keys.js";

const lockMilliseconds = 2000;

const equipped = new WeakMap<Database, Guard>();

function equip(database: Database): Guard {
  let guard = equipped.get(database);
  if (!guard) {
    registerFunctions(database);
    registerTextKeys(database);
    equipped.set(database, (guard = new Guard()));
  }
  return guard;
}

function kindOf(code: string, message: string): FailureKind {
  if (code === "SQLITE_CONSTRAINT_NOTNULL") return "null";
  if (code === "SQLITE_READONLY") return "no-temporary-tables";
  return /^SQLITE_(FULL|NOMEM|TOOBIG)/.test(code) || /too big/.test(message) ? "out-of-resources" : "other";
}

export function failureOf(error: unknown): Error {
  if (error instanceof DatabaseFailure || error instanceof RqlError) return error;
  const { code = "", message } = error as NodeJS.ErrnoException;
  const column = /^NOT NULL constraint failed: [^.]*\.(.*)/s.exec(message)?.[1];
  return new DatabaseFailure(kindOf(code, message), `SQLite: ${message}`, column);
}

/** SQLite has no booleans. */
function bindable(values: readonly Bound[]): unknown[] {
  return values.map((value) => (typeof value === "boolean" ? BigInt(value) : value));
}

export class SyncDatabase {
  readonly #database: Database;
  /** The application goes on using its database between our calls, so nothing may stay open across them. */
  readonly #shared: boolean;
  readonly #guard: Guard;
  readonly #statements: Map<string, Statement> = new Map();
  #cursor: IterableIterator<Cells> | null = null;
  #hadStatistics: boolean = true;

  constructor(database: Database, shared: boolean) {
    this.#database = database;
    this.#shared = shared;
    this.#guard = equip(database);
  }

  /** Outside WAL mode, a transaction that reads the file blocks every writer. */
  needsCopies(): boolean {
    if (this.#shared) return true;
    return !this.#database.memory && this.#database.pragma("journal_mode", { simple: true }) !== "wal";
  }

  encoding(): string {
    return String(this.#database.pragma("encoding", { simple: true }));
  }

  begin(requirements: Requirements): void {
    this.#guard.arm(this.#database, requirements);
    if (!this.needsCopies()) this.#database.exec("BEGIN");
    if (this.#shared && requirements.temporaryTables) this.#hadStatistics = this.#hasStatistics();
  }

  execute({ sql, values }: BoundStatement): number {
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
    const statement = this.#prepare(sql).raw().safeIntegers() as Statement<unknown[], Cells>;
    this.#cursor = this.#shared
      ? this.#guard.gather(statement.iterate(bindable(values))).values()
      : statement.iterate(bindable(values));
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

  describe(path: readonly DatabaseName[]): CatalogColumn[] | null {
    return describeTable(this.#database, path);
  }

  listTables(): CatalogName[] {
    return listTables(this.#database);
  }

  temporaryBytes(): number {
    const read = (name: string): number => Number(this.#database.pragma(`temp.${name}`, { simple: true }));
    return (read("page_count") - read("freelist_count")) * read("page_size");
  }

  end(cleanup: readonly string[]): void {
    this.close();
    this.#guard.rest();
    this.#statements.clear();
    if (!this.#shared && this.#database.inTransaction) this.#database.exec("COMMIT");
    for (const sql of cleanup) this.#database.exec(sql);
    // ANALYZE leaves these behind.
    if (!this.#hadStatistics && this.#hasStatistics()) {
      this.#database.exec("DROP TABLE temp.sqlite_stat1; DROP TABLE IF EXISTS temp.sqlite_stat4");
    }
    this.#hadStatistics = true;
  }

  #hasStatistics(): boolean {
    return this.#database.prepare("SELECT 1 FROM temp.sqlite_master WHERE name = 'sqlite_stat1'").get() !== undefined;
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
  try {
    return (sync[method] as (...args: readonly unknown[]) => unknown).apply(sync, [...args]);
  } catch (error) {
    throw failureOf(error);
  }
}

export async function openSyncDatabase(path: string | null): Promise<SyncDatabase> {
  const Sqlite = await loadDriver("better-sqlite3", "SQLite", async () => (await import("better-sqlite3")).default);
  try {
    const options = path === null ? {} : { readonly: true, fileMustExist: true, timeout: lockMilliseconds };
    const database = new Sqlite(path ?? ":memory:", options);
    // The first of these reads the file, and so finds one that is locked or is no database.
    database.exec("SELECT count(*) FROM sqlite_master; PRAGMA temp_store = MEMORY; PRAGMA cache_size = -131072");
    return new SyncDatabase(database, false);
  } catch (error) {
    // The native part of the package loads with the first database.
    if (!(error instanceof Sqlite.SqliteError)) throw unusableDriver("better-sqlite3", "SQLite", error);
    throw new RqlError("database", `cannot open the SQLite database ${path}: ${error.message}`);
  }
}
