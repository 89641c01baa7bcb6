import type { DatabaseName } from "../../typecheck/ir.js";
import { ChannelConnection } from "../../runtime/connection/channel.js";
import {
  DatabaseFailure,
  plain,
  type BoundStatement,
  type CatalogColumn,
  type CatalogName,
  type Cells,
  type Connection,
  type ConnectionState,
  type Memo,
  type Requirements,
} from "../../runtime/connection/connection.js";
import {
  describeTable,
  dropStatistics,
  findStatistics,
  listTables,
  readEncoding,
  readPragma,
  temporaryBytes,
} from "./catalog.js";
import type { SqliteChannel } from "./channel.js";
import { perform, wait, type Awaitable, type Task } from "../../runtime/task.js";
import { quoted } from "../../runtime/connection/names.js";
import { cellText } from "../../runtime/values/decode.js";

interface SqliteMemo extends Memo {
  /** The main database and the attached ones, as SQL. Each has its own version of its schema. */
  readonly databases: readonly string[];
}

/** SQLite through a user's driver. It never rolls back: a failed statement undoes only itself, and `end` cleans up. */
export class SqliteConnection extends ChannelConnection<SqliteChannel> implements Connection {
  protected readonly mostPlaceholders = 32_766;
  readonly #read = (statement: BoundStatement): Task<Cells[]> => wait(this.read(statement));
  #inOuterTransaction: boolean = false;
  #copiesTables: boolean = false;
  /** What `end` must send, before and after the clean-up. */
  #commit: string[] = [];
  #undo: readonly string[] = [];

  async inspect(): Promise<ConnectionState> {
    const { hasFunctions, interruptible } = this.channel;
    await this.channel.defineFunctions();
    this.#inOuterTransaction = this.channel.inTransaction() ?? (await this.#isInTransaction());
    this.#copiesTables = this.channel.copiesAtOnce || (!this.#inOuterTransaction && (await this.#blocksWriters()));
    return {
      copyTables: this.#copiesTables,
      interruptible: interruptible && !this.#inOuterTransaction,
      pollsClock: hasFunctions,
      whyUnbounded: hasFunctions ? undefined : "the driver has no `defineFunction`",
      encoding: await perform(readEncoding(this.#read)),
    };
  }

  async begin(requirements: Requirements): Promise<void> {
    const { memo } = requirements;
    if (memo && memo.check !== (await this.#versions((memo as SqliteMemo).databases)))
      throw new DatabaseFailure("stale", "the schema has changed");
    this.channel.guard.arm(requirements);
    if (!requirements.temporaryTables) return;
    if ((await this.read(findStatistics)).length === 0) this.#undo = dropStatistics;
    if (!this.#inOuterTransaction && !this.#copiesTables) await this.#beginOwn();
  }

  async copyTables(statements: readonly BoundStatement[]): Promise<void> {
    if (this.channel.copiesAtOnce) return this.channel.executeTogether(statements);
    await this.#beginOwn();
    for (const statement of statements) await this.execute(statement);
    for (const sql of this.#commit) await this.execute(plain(sql));
    this.#commit = [];
  }

  describe(path: readonly DatabaseName[]): Awaitable<CatalogColumn[] | null> {
    return perform(describeTable(this.#read, path));
  }

  listTables(): Awaitable<CatalogName[]> {
    return perform(listTables(this.#read));
  }

  async memorize(): Promise<SqliteMemo> {
    const names = await this.read("SELECT name FROM pragma_database_list WHERE name <> 'temp'");
    const databases = names.map(([name]) => quoted(cellText(name)));
    return { check: await this.#versions(databases), databases };
  }

  temporaryBytes(): Awaitable<number> {
    return perform(temporaryBytes(this.#read));
  }

  /** A failure here is ignored: an interrupt has ended the transaction already, or there was nothing to drop. */
  async end(cleanup: readonly string[]): Promise<void> {
    this.channel.guard.disarm();
    const statements = [...this.#commit, ...cleanup, ...this.#undo];
    [this.#commit, this.#undo] = [[], []];
    for (const sql of statements) await this.execute(plain(sql)).catch(() => {});
  }

  /** Interrupting an INSERT rolls back the whole transaction, so it is never done inside the application's. */
  override async interrupt(): Promise<void> {
    if (!this.#inOuterTransaction) await super.interrupt();
  }

  protected placeholder(): string {
    return "?";
  }

  /** A database that was detached has no version. */
  async #versions(databases: readonly string[]): Promise<string> {
    const versions: string[] = [];
    for (const name of databases) {
      try {
        versions.push(await perform(readPragma(this.#read, `${name}.schema_version`)));
      } catch (error) {
        if (!(error as Error).message.includes("unknown database")) throw error;
      }
    }
    return versions.join();
  }

  async #beginOwn(): Promise<void> {
    await this.execute(plain("BEGIN"));
    this.#commit = ["COMMIT"];
  }

  /** No statement tells, but BEGIN fails harmlessly inside a transaction. */
  async #isInTransaction(): Promise<boolean> {
    try {
      await this.execute(plain("BEGIN"));
    } catch (error) {
      if ((error as Error).message.includes("within a transaction")) return true;
      throw error;
    }
    await this.execute(plain("COMMIT"));
    return false;
  }

  /** Outside WAL mode, a transaction that reads the file blocks every writer. */
  async #blocksWriters(): Promise<boolean> {
    if ((await perform(readPragma(this.#read, "journal_mode"))) === "wal") return false;
    return (await this.read("SELECT 1 FROM pragma_database_list WHERE name = 'main' AND file <> ''")).length > 0;
  }
}
