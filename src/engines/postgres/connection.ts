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
import { columnsFrom, columnsQuery, nameFrom, tablesSql } from "./catalog.js";
import {
  assignments,
  endWithClient,
  enlargeBuffers,
  requiredSettings,
  limitFiles,
  memorySettings,
  type Settings,
} from "./settings.js";
import { ChannelConnection, type Channel } from "../../runtime/connection/channel.js";
import type { EngineRuntime } from "../../runtime/engine.js";
import { cellText, isTrue } from "../../runtime/values/decode.js";
import { qualifiedName } from "./names.js";
import { encodingOf } from "./encoding-hazard.js";

/** The SQLSTATE classes for: no such table or schema, no privilege, or a kind of table that the command does not take. */
const unsuitable = /^(42|3F|0A)/;

/** Keeps the server's timeout behind the run's own, which is the one to be reported. */
const timeoutSlackMilliseconds = 200;

export interface PostgresChannel extends Channel {
  /** Whether it uses the simple query protocol for SQL without values, which may then hold several statements. */
  readonly simpleProtocol?: boolean;
}

export class PostgresConnection extends ChannelConnection<PostgresChannel> implements Connection {
  /** Some clients count them in a signed 16-bit integer. */
  protected readonly mostPlaceholders = 32_767;
  /** As SQL. It is set for each transaction, since a pooler refuses it at the start of a session. */
  readonly #searchPath: string | undefined;
  /** The application's settings, while it has a transaction open. */
  #outer: Settings | null = null;
  #begun: boolean = false;
  /** Where the channel cannot cancel: the run's deadline, and the session's own `statement_timeout`. */
  #deadline: number | null = null;
  #sessionTimeout: number = Infinity;
  #timeoutSetAt: number = 0;

  constructor(engine: EngineRuntime, channel: PostgresChannel, searchPath?: string) {
    super(engine, channel);
    this.#searchPath = searchPath;
  }

  async inspect(): Promise<ConnectionState> {
    const { interruptible, simpleProtocol } = this.channel;
    const names = Object.keys({ ...requiredSettings, ...memorySettings(null) });
    if (!interruptible) names.push("statement_timeout");
    const settings = ["server_encoding", "transaction_isolation", ...names].map((name) => `current_setting('${name}')`);
    // Under the simple protocol, the two times are equal only in the first command of a transaction.
    // Otherwise a local setting tells: it lasts until the next statement only inside a transaction.
    if (!simpleProtocol) await this.read("SELECT set_config('rqlc.in_transaction', 'on', true)");
    const test = simpleProtocol
      ? "statement_timestamp() <> transaction_timestamp()"
      : "current_setting('rqlc.in_transaction', true) = 'on'";
    const timeout = "1000 * extract(epoch FROM CAST(current_setting('statement_timeout') AS interval))";
    const [row = []] = await this.read(`SELECT ${test}, ${timeout}, ${settings.join(", ")}`);
    const [begun, milliseconds, encoding = "", isolation = "", ...values] = row.map(cellText);
    const inTransaction = isTrue(begun) && this.ownership !== "owned";
    this.#outer = inTransaction ? Object.fromEntries(names.map((name, at) => [name, String(values[at])])) : null;
    this.#sessionTimeout = Math.round(Number(milliseconds)) || Infinity;
    const readCommitted = inTransaction && isolation.startsWith("read ");
    return {
      copyTables: readCommitted,
      prefersSingle: readCommitted,
      interruptible,
      encoding: encodingOf(encoding),
    };
  }

  /** Under READ COMMITTED, a single statement takes its snapshot once it has its locks. */
  async begin({ temporaryTables, resources, deadline }: Requirements): Promise<void> {
    const readOnly = this.ownership === "shared" ? "" : " READ ONLY";
    const isolation = temporaryTables ? "REPEATABLE READ" : `READ COMMITTED${readOnly}`;
    const opening = this.#outer ? "SAVEPOINT rqlc" : `BEGIN ISOLATION LEVEL ${isolation}`;
    const settings =
      this.ownership === "owned" || resources
        ? { ...requiredSettings, ...memorySettings(resources) }
        : requiredSettings;
    const path = this.#searchPath ? [`SET LOCAL search_path = ${this.#searchPath}`] : [];
    this.#begun = true;
    await this.#send([opening, ...assignments(settings), ...path]);
    [this.#deadline, this.#timeoutSetAt] = [this.channel.interruptible ? null : deadline, 0];
    await this.#renewTimeout();
  }

  async acquireLocks({ temporaryTables, tables, resources }: Requirements): Promise<void> {
    if (temporaryTables && tables.length > 0) await this.#lockTables(tables.map(qualifiedName));
    const statements = this.ownership === "owned" ? [endWithClient, enlargeBuffers] : [];
    if (resources && !this.#outer) statements.push(limitFiles(resources));
    if (statements.length > 0) await this.#send(statements);
  }

  override async execute(statement: BoundStatement): Promise<number> {
    await this.#renewTimeout();
    return this.channel.execute(statement);
  }

  override async *rows(statement: BoundStatement, lazily: boolean): AsyncGenerator<Cells[], void> {
    await this.#renewTimeout();
    yield* this.channel.rows(statement, lazily);
  }

  async describe(path: readonly DatabaseName[]): Promise<CatalogColumn[] | null> {
    return columnsFrom(await this.read(columnsQuery(path)));
  }

  async listTables(): Promise<CatalogName[]> {
    return (await this.read(plain(tablesSql))).map(nameFrom);
  }

  async temporaryBytes(): Promise<number> {
    const tables = "pg_catalog.pg_class WHERE relnamespace = pg_my_temp_schema() AND relkind = 'r'";
    const rows = await this.read(plain(`SELECT sum(pg_total_relation_size(oid)) FROM ${tables}`));
    return Number(cellText(rows[0]?.[0] ?? 0));
  }

  /** Success does not roll back, since tables that were loaded may be meant for later runs. */
  async end(cleanup: readonly string[], failed: boolean): Promise<void> {
    this.#deadline = null;
    if (!this.#begun || this.channel.broken) return;
    this.#begun = false;
    if (!failed) {
      const closing = this.#outer ? [...assignments(this.#outer), "RELEASE SAVEPOINT rqlc"] : ["COMMIT"];
      try {
        await this.#send([...cleanup, ...closing]);
        return;
      } catch {
        // Rolling back cleans up as well.
      }
    }
    const undo = this.#outer ? ["ROLLBACK TO SAVEPOINT rqlc", "RELEASE SAVEPOINT rqlc"] : ["ROLLBACK"];
    await this.#send(undo).catch(() => (this.channel.broken = true));
  }

  protected placeholder(number: number): string {
    return `$${number}`;
  }

  /**
   * A table that is truncated or rewritten after a snapshot was taken looks empty to it, so the tables are locked first.
   * LOCK takes no snapshot, but some tables and roles refuse it. Those tables are locked by an empty SELECT.
   */
  async #lockTables(names: readonly string[]): Promise<void> {
    const lock = (list: string): Promise<boolean> => this.#tryLock(`LOCK TABLE ${list} IN ACCESS SHARE MODE`);
    if (await lock(names.join(", "))) return;
    const refused = [];
    for (const name of names) if (!(await lock(name))) refused.push(name);
    for (const name of refused) await this.#tryLock(`SELECT 1 FROM ${name} LIMIT 0`);
  }

  async #tryLock(sql: string): Promise<boolean> {
    try {
      await this.#send(["SAVEPOINT rqlc_attempt", sql, "RELEASE SAVEPOINT rqlc_attempt"]);
      return true;
    } catch (error) {
      if (!unsuitable.test(String((error as Error).cause))) throw error;
      await this.#send(["ROLLBACK TO SAVEPOINT rqlc_attempt", "RELEASE SAVEPOINT rqlc_attempt"]);
      return false;
    }
  }

  /** Where the channel cannot cancel, the server enforces the deadline. Its timeout starts anew with each statement. */
  async #renewTimeout(): Promise<void> {
    if (this.#deadline === null || Date.now() - this.#timeoutSetAt < timeoutSlackMilliseconds) return;
    this.#timeoutSetAt = Date.now();
    const left = Math.max(this.#deadline - Date.now(), 0) + timeoutSlackMilliseconds;
    const milliseconds = Math.ceil(Math.min(left, this.#sessionTimeout, 2 ** 31 - 1));
    await this.#send(assignments({ statement_timeout: String(milliseconds) }));
  }

  /** In one round trip, where the channel allows. */
  async #send(statements: readonly string[]): Promise<void> {
    for (const sql of this.channel.simpleProtocol ? [statements.join("; ")] : statements) {
      // A user's `execute` need not take a statement that gives rows.
      if (sql.startsWith("SELECT") && !this.channel.simpleProtocol) await this.read(sql);
      else await this.channel.execute(plain(sql));
    }
  }
}
