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

/** Calls a SyncDatabase, in this process or in another. An answer may be a promise. */
export interface DatabaseLink {
  readonly interruptible: boolean;
  /** The application's database, where that is the one. */
  readonly handle?: object;
  readonly runAtOnce?: SyncDatabase["runAtOnce"];
  call(method: SyncMethod, args: readonly unknown[]): unknown;
  limitMemory(bytes: number | null): unknown;
  interrupt(): Promise<void>;
  release(): Awaitable<void>;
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

  inspect(): Awaitable<ConnectionState> {
    return perform(this.#inspect());
  }

  begin(requirements: Requirements): Awaitable<void> {
    return perform(this.#begin(requirements));
  }

  execute(statement: BoundStatement): Awaitable<number> {
    return this.#call("execute", statement);
  }

  copyTables(statements: readonly BoundStatement[]): Awaitable<void> {
    return this.#call("copyTables", statements);
  }

  rows(statement: BoundStatement): ReturnType<Connection["rows"]> {
    return this.#rowsAhead(statement);
  }

  insert(table: string, rows: readonly (readonly Bound[])[]): Awaitable<void> {
    return this.#call("insert", table, rows);
  }

  describe(path: readonly DatabaseName[]): Awaitable<CatalogColumn[] | null> {
    return perform(describeTable(this.#read, path));
  }

  listTables(): Awaitable<CatalogName[]> {
    return perform(listTables(this.#read));
  }

  memorize(_columns: readonly ColumnInUse[], statement: BoundStatement | null): Awaitable<Memo> {
    return perform(this.#memorize(statement));
  }

  temporaryBytes(): Awaitable<number> {
    return perform(temporaryBytes(this.#read));
  }

  end(cleanup: readonly string[]): Awaitable<void> {
    return perform(this.#end(cleanup));
  }

  interrupt(): Promise<void> {
    return this.#link.interrupt();
  }

  destroy(): void {
    void this.#link.interrupt();
  }

  release(): Awaitable<void> {
    return this.#link.release();
  }

  *#inspect(): Task<ConnectionState> {
    const copyTables = yield* wait(this.#call("needsCopies"));
    const encoding = yield* readEncoding(this.#read);
    const { interruptible } = this.#link;
    return { copyTables, encoding, interruptible, pollsClock: !interruptible };
  }

  *#begin(requirements: Requirements): Task {
    yield* wait(this.#link.limitMemory(requirements.resources && memoryFor(requirements.resources)));
    yield* wait(this.#call("begin", requirements));
  }

  /** Each batch is asked for before the last is handed on, so that a child process works while this one does. */
  async *#rowsAhead(statement: BoundStatement): AsyncGenerator<Cells[], void> {
    const fetch = async (): Promise<{ batch: Cells[]; last: boolean }> => this.#call("fetch");
    await this.#call("open", statement);
    let pending: ReturnType<typeof fetch> | null = fetch();
    try {
      while (pending) {
        const { batch, last }: { batch: Cells[]; last: boolean } = await pending;
        pending = last ? null : fetch();
        pending?.catch(() => {});
        if (batch.length > 0) yield batch;
      }
    } finally {
      // The batch that was requested ahead could take any time to compute, so it is interrupted.
      const timer = pending ? setTimeout(() => void this.interrupt(), 100) : undefined;
      await pending?.catch(() => {});
      clearTimeout(timer);
      await Promise.resolve(this.#call("close")).catch(() => {});
    }
  }

  *#memorize(statement: BoundStatement | null): Task<Memo> {
    const check = yield* wait(this.#call("schemaVersion"));
    const { runAtOnce } = this.#link;
    if (!statement || !runAtOnce) return { check };
    const { sql } = statement;
    return { check, atOnce: { engine: sqlite, rows: (values, limits) => runAtOnce({ sql, values }, limits, check) } };
  }

  *#end(cleanup: readonly string[]): Task {
    try {
      yield* wait(this.#call("end", cleanup));
    } catch {
      // The database is gone, or could not be written to and so holds nothing to drop.
    }
  }

  #call<Method extends SyncMethod>(
    method: Method,
    ...args: Parameters<SyncDatabase[Method]>
  ): Awaitable<ReturnType<SyncDatabase[Method]>> {
    return this.#link.call(method, args) as Awaitable<ReturnType<SyncDatabase[Method]>>;
  }
}
