// A run on MariaDB or MySQL. It makes its settings for the session, and restores them at its end. Once a plan of one
// statement has a memo, `begin` sends nothing, and the statement goes alone: it carries its own settings and checks.
import type { WorkTable } from "../../codegen/plan/plan.js";
import type { DatabaseName } from "../../typecheck/ir.js";
import {
  DatabaseFailure,
  plain,
  type BoundStatement,
  type CatalogColumn,
  type CatalogName,
  type Cells,
  type ColumnInUse,
  type Connection,
  type ConnectionState,
  type Requirements,
} from "../../runtime/connection/connection.js";
import { describeTable, listTables } from "./catalog.js";
import type { MariadbChannel, TransactionState } from "./channel.js";
import {
  checked,
  checkedSettings,
  haveSameTypes,
  heedsCheck,
  isOrdinary,
  typeChecksum,
  withSettings,
  type MariadbMemo,
} from "./memo.js";
import { assignments, serverTimeout, settingLiteral, settingsFor, type Flavour, type Settings } from "./settings.js";
import { ChannelConnection } from "../../runtime/connection/channel.js";
import type { EngineRuntime } from "../../runtime/engine.js";
import { cellText, isTrue } from "../../runtime/values/decode.js";
import { failureOf } from "./failures.js";
import { commit, repeatableRead, transactionState } from "./transactions.js";
import { creationFailure } from "./work-tables.js";
import { withValuesInline } from "./inline-values.js";

/**
 * A SELECT only warns where it has changed or dropped a value: out of range, truncated (twice), a string past
 * max_allowed_packet, a GROUP_CONCAT cut short, an invalid string (twice), an overflow, and a recursion cut short.
 */
const lossWarnings = [1264, 1265, 1292, 1301, 1260, 1300, 1366, 1916, 1931];

export class MariadbConnection extends ChannelConnection<MariadbChannel> implements Connection {
  protected readonly mostPlaceholders = 65_535;
  readonly #flavour: Flavour;
  /** Null where the server was not asked. */
  #state: TransactionState | null = null;
  /** What the work in progress was begun with. */
  #requirements: Requirements = { temporaryTables: false, tables: [], resources: null, deadline: null };
  /** Whether the server writes a binary log in MIXED format. */
  #logsMixed: boolean = false;
  /** The text to send, while the work is one statement that goes alone. */
  #alone: string | undefined;
  /** What `end` must send. */
  #undo: BoundStatement[] = [];
  /** The settings that `end` must restore. */
  #restore: Settings = {};

  constructor(engine: EngineRuntime, channel: MariadbChannel, flavour: Flavour) {
    super(engine, channel);
    this.#flavour = flavour;
  }

  async inspect(oneStatement?: boolean): Promise<ConnectionState> {
    // A busy session is asked anyway. That waits for the application's earlier statements, which KILL QUERY would hit.
    this.#state = oneStatement && !this.channel.isBusy?.() ? null : await transactionState(this.channel);
    // No variable shows the isolation level that SET TRANSACTION gave to an open transaction.
    const mayReadCommitted = this.#state?.open ?? true;
    const { interruptible } = this.channel;
    // Only MariaDB has a timeout for every kind of statement.
    const whyUnbounded = interruptible || this.#flavour === "mariadb" ? undefined : "the driver has no `cancel`";
    return { copyTables: mayReadCommitted, interruptible, whyUnbounded };
  }

  async begin(requirements: Requirements): Promise<void> {
    this.#requirements = requirements;
    this.#alone = (requirements.memo as MariadbMemo | undefined)?.alone;
    if (this.#alone) return;
    const settings = settingsFor(this.#flavour, this.channel, requirements);
    const { open, autocommit } = (this.#state ??= await transactionState(this.channel));
    const ownsTransaction = !open && (!autocommit || requirements.temporaryTables);
    // START TRANSACTION would release the locks of the application's LOCK TABLES.
    const byAutocommit = ownsTransaction && (this.ownership === "shared" || this.ownership === "borrowed");
    const changes = byAutocommit ? { ...settings, autocommit: 0 } : settings;
    await this.#readSession(Object.keys(changes));
    await this.execute(assignments(changes));
    if (!ownsTransaction) return;
    this.#undo.unshift(plain(commit));
    await this.execute(plain(repeatableRead));
    if (byAutocommit) return;
    // The one statement that reads the user's tables takes the snapshot, once it has waited for any that are reloaded.
    await this.execute(plain(`START TRANSACTION${requirements.temporaryTables ? "" : " READ ONLY"}`));
  }

  /**
   * Keeps the run out of a binary log in MIXED format, from which every replica would repeat it. A temporary table made
   * with UUID() switches the session to logging rows, and rows of temporary tables are never logged.
   */
  async acquireLocks({ temporaryTables, memo }: Requirements): Promise<void> {
    if (memo && !this.#alone && (await this.read(`SELECT 1 FROM DUAL WHERE ${memo.check}`)).length === 0)
      throw new DatabaseFailure("stale", "the schema has changed");
    if (!temporaryTables || !this.#logsMixed) return;
    await this.execute(plain("CREATE TEMPORARY TABLE rqlc_unlogged AS SELECT UUID() AS id")).catch((error: unknown) => {
      throw creationFailure(error);
    });
    this.#undo.unshift(plain("DROP TEMPORARY TABLE rqlc_unlogged"));
  }

  /** The last batch waits for the warnings, so that a small result is given only if it is right. */
  override async *rows(statement: BoundStatement, lazily: boolean): AsyncGenerator<Cells[], void> {
    if (this.#alone) {
      // Only the timeout of a channel that cannot cancel differs from one run to the next.
      const timeout = this.channel.interruptible ? {} : serverTimeout(this.#requirements.deadline, false);
      statement = withValuesInline({ sql: withSettings(this.#alone, timeout), values: statement.values });
    }
    let held: Cells[] | undefined;
    for await (const batch of this.channel.rows(statement, lazily)) {
      if (held) yield held;
      held = batch;
    }
    const warnings = this.channel.warningCount() === 0 ? [] : await this.read("SHOW WARNINGS");
    for (const [, code, message] of warnings) {
      if (!lossWarnings.includes(Number(cellText(code)))) continue;
      throw failureOf(this.#flavour, { errno: cellText(code), message: cellText(message) });
    }
    if (held) yield held;
  }

  /** Where later runs will send the statement alone, this one does too. */
  async memorize(columns: readonly ColumnInUse[], statement: BoundStatement | null): Promise<MariadbMemo> {
    const checksum = typeChecksum(columns);
    const conditions = columns.flatMap(({ condition }) => condition ?? []);
    const [[sum, ...holding] = []] = await this.read(`SELECT ${[checksum, ...conditions].join(", ")}`);
    if (!(await haveSameTypes(this.channel, columns))) throw new DatabaseFailure("stale", "the schema has changed");
    // Each run then reads the catalog, as for a temporary table that hides one with other types.
    if (!holding.every(isTrue)) return { check: "false" };
    const check = [`${checksum} = ${cellText(sum)}`, ...conditions].join(" AND ");
    const opensTransaction = !this.#state?.autocommit && !this.#state?.open;
    // MySQL has no SET STATEMENT.
    if (!statement || !isOrdinary(this.#restore) || opensTransaction || this.#flavour === "mysql") return { check };
    if (!(await heedsCheck(this.channel, statement, check))) return { check };
    const settings = settingsFor(this.#flavour, this.channel, { ...this.#requirements, deadline: null });
    const alone = withSettings(checked(statement.sql, check), checkedSettings(settings, this.#restore));
    // The statement checks the application's own settings. If this is interrupted, `end` restores them instead.
    await this.execute(assignments(this.#restore));
    [this.#restore, this.#alone] = [{}, alone];
    return { check, alone };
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
  async end(cleanup: readonly string[], failed: boolean): Promise<void> {
    const undo = this.#undo.splice(0);
    if (Object.keys(this.#restore).length > 0) undo.push(assignments(this.#restore));
    this.#restore = {};
    const together = this.#flavour === "mariadb" && cleanup.length > 1 && !failed && !this.channel.broken;
    const done = together && (await this.executeAll?.(cleanup.map(plain)).catch(() => null));
    // What could not be created cannot be dropped either, so a failure here is ignored.
    for (const sql of done ? [] : cleanup) if (!this.channel.broken) await this.execute(plain(sql)).catch(() => {});
    for (const statement of undo)
      if (!this.channel.broken) await this.execute(statement).catch(() => (this.channel.broken = true));
    if (!this.channel.broken) this.channel.unprepare?.();
  }

  protected placeholder(): string {
    return "?";
  }

  /** Notes the values that the run is about to change. */
  async #readSession(changed: readonly string[]): Promise<void> {
    const names = this.ownership === "owned" ? [] : changed;
    const facts = ["@@log_bin AND @@binlog_format = 'MIXED'", ...names.map((name) => `@@SESSION.${name}`)];
    const [[mixed, ...values] = []] = await this.read(`SELECT ${facts.join(", ")} LIMIT 1`);
    this.#restore = Object.fromEntries(names.map((name, at) => [name, settingLiteral(values[at])]));
    this.#logsMixed = this.#flavour === "mariadb" && isTrue(mixed);
  }
}
