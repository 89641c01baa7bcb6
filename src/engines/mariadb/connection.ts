import type { WorkTable } from "../../codegen/plan/plan.js";
import type { DatabaseName } from "../../typecheck/ir.js";
import {
  plain,
  type BoundStatement,
  type CatalogColumn,
  type CatalogName,
  type Cells,
  type Connection,
  type ConnectionState,
  type Requirements,
} from "../../runtime/connection/connection.js";
import { describeTable, listTables, type CatalogChannel } from "./catalog.js";
import { assignments, settingLiteral, settingsFor, type Flavour } from "./settings.js";
import { ChannelConnection } from "../../runtime/connection/channel.js";
import type { EngineRuntime } from "../../runtime/engine.js";
import { cellText } from "../../runtime/values/decode.js";
import { failureOf } from "./failures.js";
import { creationFailure } from "./work-tables.js";

/**
 * A SELECT only warns where it has changed or dropped a value: out of range, truncated (twice), a string past
 * max_allowed_packet, a GROUP_CONCAT cut short, an invalid string (twice), an overflow, and a recursion cut short.
 */
const lossWarnings = [1264, 1265, 1292, 1301, 1260, 1300, 1366, 1916, 1931];

const noSuchSavepoint = 1305;
const transactionInProgress = 1568;

const commit = "COMMIT AND NO CHAIN NO RELEASE";
const repeatableRead = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ";

export interface TransactionState {
  readonly open: boolean;
  readonly autocommit: boolean;
}

export interface MariadbChannel extends CatalogChannel {
  /** From the protocol's status flags, where the client shows them. */
  transactionState?(): Promise<TransactionState>;
  /** Closes the statements that the channel has prepared. */
  unprepare?(): void;
}

export class MariadbConnection extends ChannelConnection<MariadbChannel> implements Connection {
  protected readonly mostPlaceholders = 65_535;
  readonly #flavour: Flavour;
  #inOuterTransaction: boolean = false;
  #autocommits: boolean = false;
  /** What `end` must send. */
  #undo: BoundStatement[] = [];

  constructor(engine: EngineRuntime, channel: MariadbChannel, flavour: Flavour) {
    super(engine, channel);
    this.#flavour = flavour;
  }

  async inspect(): Promise<ConnectionState> {
    if (this.ownership !== "owned") {
      const { open, autocommit } = await (this.channel.transactionState?.() ?? this.#probeTransaction());
      [this.#inOuterTransaction, this.#autocommits] = [open, autocommit];
    }
    // No variable shows the isolation level that SET TRANSACTION gave to an open transaction.
    const mayReadCommitted = this.#inOuterTransaction;
    const { interruptible } = this.channel;
    // Only MariaDB has a timeout for every kind of statement.
    const whyUnbounded = interruptible || this.#flavour === "mariadb" ? undefined : "the driver has no `cancel`";
    return { copyTables: mayReadCommitted, prefersSingle: mayReadCommitted, interruptible, whyUnbounded };
  }

  async begin(requirements: Requirements): Promise<void> {
    const settings = settingsFor(this.#flavour, this.channel, requirements);
    if (this.ownership !== "owned") {
      const names = Object.keys(settings);
      const variables = names.map((name) => `@@SESSION.${name}`).join(", ");
      const [values = []] = await this.read(plain(`SELECT ${variables} LIMIT 1`));
      this.#undo.push(assignments(Object.fromEntries(names.map((name, at) => [name, settingLiteral(values[at])]))));
    }
    await this.execute(assignments(settings));
    if (this.#inOuterTransaction || (this.#autocommits && !requirements.temporaryTables)) return;
    this.#undo.unshift(plain(commit));
    await this.execute(plain(repeatableRead));
    if (this.ownership === "shared" || this.ownership === "borrowed") {
      // START TRANSACTION would release the locks of the application's LOCK TABLES.
      if (this.#autocommits) this.#undo.push(plain("SET autocommit = 1"));
      await this.execute(plain("SET autocommit = 0"));
      return;
    }
    // The one statement that reads the user's tables takes the snapshot, once it has waited for any that are reloaded.
    await this.execute(plain(`START TRANSACTION${requirements.temporaryTables ? "" : " READ ONLY"}`));
  }

  /**
   * Keeps the run out of a binary log in MIXED format, from which every replica would repeat it. A temporary table made
   * with UUID() switches the session to logging rows, and rows of temporary tables are never logged.
   */
  async acquireLocks({ temporaryTables }: Requirements): Promise<void> {
    if (!temporaryTables || this.#flavour !== "mariadb") return;
    const [mixed] = await this.read(plain("SELECT 1 FROM DUAL WHERE @@log_bin AND @@binlog_format = 'MIXED'"));
    if (!mixed) return;
    await this.execute(plain("CREATE TEMPORARY TABLE rqlc_unlogged AS SELECT UUID() AS id")).catch((error: unknown) => {
      throw creationFailure(error);
    });
    this.#undo.unshift(plain("DROP TEMPORARY TABLE rqlc_unlogged"));
  }

  /** The last batch waits for the warnings, so that a small result is given only if it is right. */
  override async *rows(statement: BoundStatement, lazily: boolean): AsyncGenerator<Cells[], void> {
    let held: Cells[] | undefined;
    for await (const batch of this.channel.rows(statement, lazily)) {
      if (held) yield held;
      held = batch;
    }
    for (const [, code, message] of await this.read(plain("SHOW WARNINGS"))) {
      if (!lossWarnings.includes(Number(cellText(code)))) continue;
      throw failureOf(this.#flavour, { errno: cellText(code), message: cellText(message) });
    }
    if (held) yield held;
  }

  describe(path: readonly DatabaseName[]): Promise<CatalogColumn[] | null> {
    return describeTable(this.channel, path);
  }

  listTables(): Promise<CatalogName[]> {
    return listTables(this.channel);
  }

  /** No catalog shows a temporary table. The limit on rows bounds its short columns, so only the long ones are measured. */
  async temporaryBytes(tables: readonly WorkTable[]): Promise<number> {
    let bytes = 0;
    for (const { name, columns } of tables) {
      const sums = columns.filter(({ long }) => long).map((column) => `sum(length(${column.name}))`);
      if (sums.length === 0) continue;
      for (const sum of (await this.read(plain(`SELECT ${sums.join(", ")} FROM ${name}`))).flat())
        bytes += Number(cellText(sum ?? 0));
    }
    return bytes;
  }

  /** A failed statement undoes only itself, and temporary tables outlive a rollback, so failure changes nothing here. */
  async end(cleanup: readonly string[]): Promise<void> {
    const undo = this.#undo.splice(0);
    // What could not be created cannot be dropped either, so a failure here is ignored.
    for (const sql of cleanup) if (!this.channel.broken) await this.execute(plain(sql)).catch(() => {});
    for (const statement of undo)
      if (!this.channel.broken) await this.execute(statement).catch(() => (this.channel.broken = true));
    if (!this.channel.broken) this.channel.unprepare?.();
  }

  protected placeholder(): string {
    return "?";
  }

  /** MySQL has no variable that tells, so this tries a statement whose outcome depends on an open transaction. */
  async #probeTransaction(): Promise<TransactionState> {
    const autocommit = (await this.read("SELECT 1 FROM DUAL WHERE @@autocommit LIMIT 1")).length > 0;
    if (autocommit) {
      // A savepoint outlives its statement only inside a transaction.
      await this.execute(plain("SAVEPOINT rqlc"));
      return { open: !(await this.#failsWith(noSuchSavepoint, "RELEASE SAVEPOINT rqlc")), autocommit };
    }
    // Without autocommit, a savepoint is kept either way.
    const open = await this.#failsWith(transactionInProgress, repeatableRead);
    if (!open) await this.execute(plain(commit)); // Takes back the isolation level.
    return { open, autocommit };
  }

  async #failsWith(errno: number, sql: string): Promise<boolean> {
    try {
      await this.execute(plain(sql));
      return false;
    } catch (error) {
      if ((error as Error).cause !== errno) throw error;
      return true;
    }
  }
}
