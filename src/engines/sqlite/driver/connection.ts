import type { DatabaseName } from "../../../typecheck/ir.js";
import {
  memoryFor,
  type BoundStatement,
  type CatalogColumn,
  type CatalogName,
  type Cells,
  type ColumnInUse,
  type Connection,
  type ConnectionState,
  type Memo,
  type Ownership,
  type Requirements,
} from "../../../runtime/connection/connection.js";
import type { SyncDatabase, SyncMethod } from "./sync-database.js";
import type { Bound } from "../../../codegen/bound-values.js";
import type { EngineRuntime } from "../../../runtime/engine.js";
import { describeTable, listTables, readEncoding, temporaryBytes } from "../catalog.js";
import { sqlite } from "../runtime.js";
import { perform, wait, type Awaitable, type Task } from "../../../runtime/task.js";

/** Calls a SyncDatabase, in this process or in another. */
export interface DatabaseLink {
  readonly interruptible: boolean;
  /** The application's database, where that is the one. */
  readonly handle?: object;
  readonly runAtOnce?: SyncDatabase["runAtOnce"];
  call(method: SyncMethod, args: readonly unknown[]): Promise<unknown>;
  limitMemory(bytes: number | null): Promise<unknown>;
  interrupt(): Promise<void>;
  release(): Promise<void>;
}

/**
 * The built-in connection. It does not use a Channel, since each of its calls must be one synchronous piece of work:
 * on a shared database, the application's statements could otherwise run in the middle.
 */
export class LinkedConnection implements Connection {
  readonly engine: EngineRuntime = sqlite;
  readonly ownership: Ownership;
  readonly handle: object | undefined;
  readonly #link: DatabaseLink;
  readonly #read = (statement: BoundStatement): Task<Cells[]> => wait(this.#call("read", statement));

  constructor(ownership: Ownership, link: DatabaseLink) {
    this.ownership = ownership;
    this.handle = link.handle;
    this.#link = link;
  }

  async inspect(): Promise<ConnectionState> {
    const [copyTables, encoding] = await Promise.all([this.#call("needsCopies"), perform(readEncoding(this.#read))]);
    const { interruptible } = this.#link;
    return { copyTables, encoding, interruptible, pollsClock: !interruptible };
  }

  async begin(requirements: Requirements): Promise<void> {
    await Promise.all([
      this.#link.limitMemory(requirements.resources && memoryFor(requirements.resources)),
      this.#call("begin", requirements),
    ]);
  }

  execute(statement: BoundStatement): Promise<number> {
    return this.#call("execute", statement);
  }

  copyTables(statements: readonly BoundStatement[]): Promise<void> {
    return this.#call("copyTables", statements);
  }

  /** Each batch is asked for before the last is handed on, so that a child process works while this one does. */
  async *rows(statement: BoundStatement): AsyncGenerator<Cells[], void> {
    await this.#call("open", statement);
    let pending: Promise<{ batch: Cells[]; last: boolean }> | null = this.#call("fetch");
    try {
      while (pending) {
        const { batch, last }: { batch: Cells[]; last: boolean } = await pending;
        pending = last ? null : this.#call("fetch");
        pending?.catch(() => {});
        if (batch.length > 0) yield batch;
      }
    } finally {
      // The batch that was requested ahead could take any time to compute, so it is interrupted.
      const timer = pending ? setTimeout(() => void this.interrupt(), 100) : undefined;
      await pending?.catch(() => {});
      clearTimeout(timer);
      await this.#call("close").catch(() => {});
    }
  }

  insert(table: string, rows: readonly (readonly Bound[])[]): Promise<void> {
    return this.#call("insert", table, rows);
  }

  describe(path: readonly DatabaseName[]): Awaitable<CatalogColumn[] | null> {
    return perform(describeTable(this.#read, path));
  }

  listTables(): Awaitable<CatalogName[]> {
    return perform(listTables(this.#read));
  }

  async memorize(_columns: readonly ColumnInUse[], statement: BoundStatement | null): Promise<Memo> {
    const check = await this.#call("schemaVersion");
    const { runAtOnce } = this.#link;
    if (!statement || !runAtOnce) return { check };
    const { sql } = statement;
    return { check, atOnce: { engine: sqlite, rows: (values, limits) => runAtOnce({ sql, values }, limits, check) } };
  }

  temporaryBytes(): Awaitable<number> {
    return perform(temporaryBytes(this.#read));
  }

  /** It fails only where the database is gone, or is read-only and so holds nothing to drop. */
  end(cleanup: readonly string[]): Promise<void> {
    return this.#call("end", cleanup).catch(() => {});
  }

  interrupt(): Promise<void> {
    return this.#link.interrupt();
  }

  destroy(): void {
    void this.#link.interrupt();
  }

  release(): Promise<void> {
    return this.#link.release();
  }

  #call<Method extends SyncMethod>(
    method: Method,
    ...args: Parameters<SyncDatabase[Method]>
  ): Promise<ReturnType<SyncDatabase[Method]>> {
    return this.#link.call(method, args) as Promise<ReturnType<SyncDatabase[Method]>>;
  }
}
