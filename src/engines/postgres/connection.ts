import type { DatabaseName } from "../../typecheck/ir.js";
import {
  plain,
  type BoundStatement,
  type CatalogColumn,
  type CatalogName,
  type Cells,
  type ColumnInUse,
  type Connection,
  type ConnectionState,
  type Requirements,
  type ResourceLimits,
} from "../../runtime/connection/connection.js";
import { columnsFrom, columnsQuery, nameFrom, tablesSql } from "./catalog.js";
import {
  assignments,
  calls,
  endWithClient,
  enlargeBuffers,
  requiredSettings,
  limitCalls,
  limitFiles,
  memorySettings,
  type Settings,
} from "./settings.js";
import { ChannelConnection, type Channel } from "../../runtime/connection/channel.js";
import type { EngineRuntime } from "../../runtime/engine.js";
import { columnType } from "../../runtime/schema/column-types.js";
import { cellText, isTrue } from "../../runtime/values/decode.js";
import {
  checked,
  failingUnless,
  locksFirst,
  mostPreparedCost,
  ordinarySession,
  sameTypes,
  type PostgresMemo,
} from "./memo.js";
import { qualifiedName } from "./names.js";
import { encodingOf } from "./encoding-hazard.js";

/** The SQLSTATE classes for: no such table or schema, no privilege, or a kind of table that the command does not take. */
const unsuitable = /^(42|3F|0A)/;

/** Keeps the server's timeout behind the run's own, which is the one to be reported. */
const timeoutSlackMilliseconds = 200;

/** Ample time for a pipeline's SAVEPOINT. To cancel that would abort the application's transaction. */
const savepointMilliseconds = 100;

/** A statement, with others that go before and after it in the same round trip. Their rows are dropped. */
export interface Pipeline extends BoundStatement {
  readonly before?: readonly (string | BoundStatement)[];
  readonly after?: readonly string[];
  /** Whether to keep it prepared. */
  readonly prepares?: boolean;
}

export interface PostgresChannel extends Channel {
  /**
   * Whether it takes a Pipeline, and uses the simple query protocol for other SQL without values, which may then hold
   * several statements.
   */
  readonly simpleProtocol?: boolean;
  /** The number of the server's process, as the session was told. A pooler makes one up. */
  readonly processId?: number | null;
  /** From the protocol's status flags. Undefined where they are unknown, or earlier statements have yet to end. */
  inTransaction(): boolean | undefined;
  rows(statement: Pipeline, lazily: boolean): AsyncGenerator<Cells[], void>;
}

/** What the server says of a session when it is asked. */
interface Answers {
  /** The application's values of the settings that a run changes. */
  readonly settings: Settings;
  readonly ordinary: boolean;
  readonly readCommitted: boolean;
  /** The cost from which the JIT compiles a statement. */
  readonly jitCost: number;
  readonly timeout: number;
  /** Whether no pooler is in between, which could hand a prepared statement's session to another client. */
  readonly direct: boolean;
}

/** The encoding of each handle's database. */
const encodings = new WeakMap<object, string>();

const rollback = ["ROLLBACK TO SAVEPOINT rqlc", "RELEASE SAVEPOINT rqlc"];

export class PostgresConnection extends ChannelConnection<PostgresChannel> implements Connection {
  /** Some clients count them in a signed 16-bit integer. */
  protected readonly mostPlaceholders = 32_767;
  /** As SQL. It is set for each transaction, since a pooler refuses it at the start of a session. */
  readonly #searchPath: string | undefined;
  #inOuterTransaction: boolean = false;
  /** Null where the server was not asked. */
  #answers: Answers | null = null;
  /** Whether `end` has a transaction or a savepoint to end. */
  #begun: boolean = false;
  /** The statements that `begin` has left for `acquireLocks` to send with its own. */
  #opening: string[] = [];
  /** Where the work is one statement in one round trip: makes that of it. */
  #alone: ((statement: BoundStatement) => Pipeline) | null = null;
  /** Where the channel cannot cancel: the run's deadline. */
  #deadline: number | null = null;
  #timeoutSetAt: number = 0;
  #resources: ResourceLimits | null = null;
  /** No request to cancel goes out before this time. */
  #cancelsFrom: number = 0;

  constructor(engine: EngineRuntime, channel: PostgresChannel, searchPath?: string) {
    super(engine, channel);
    this.#searchPath = searchPath;
  }

  async inspect(oneStatement?: boolean): Promise<ConnectionState> {
    const open = this.channel.inTransaction();
    let encoding = encodings.get(this.handle ?? this);
    [this.#inOuterTransaction, this.#answers] = [open === true, null];
    if (encoding === undefined || open === undefined || (open && !oneStatement)) encoding = await this.#ask(open);
    const readCommitted = this.#inOuterTransaction && (this.#answers as Answers | null)?.readCommitted !== false;
    const { interruptible } = this.channel;
    return { copyTables: readCommitted, interruptible, encoding: encodingOf(encoding) };
  }

  /** Under READ COMMITTED, a single statement takes its snapshot once it has its locks. */
  async begin(requirements: Requirements): Promise<void> {
    const { temporaryTables, resources, deadline, memo } = requirements;
    this.#resources = resources;
    const outer = this.#inOuterTransaction;
    const serverTimes = !this.channel.interruptible && deadline !== null;
    const readOnly = this.ownership === "shared" ? "" : " READ ONLY";
    const isolation = temporaryTables ? "REPEATABLE READ" : `READ COMMITTED${readOnly}`;
    const opening = outer ? "SAVEPOINT rqlc" : `BEGIN ISOLATION LEVEL ${isolation}`;
    this.#alone = memo && !serverTimes ? this.#inOneTrip(memo as PostgresMemo, requirements, opening) : null;
    if (this.#alone) return;
    if (!this.#answers && (!memo || outer || serverTimes)) await this.#ask(outer);
    const settings =
      this.ownership === "owned" || resources
        ? { ...requiredSettings, ...memorySettings(resources) }
        : requiredSettings;
    const path = this.#searchPath ? [`SET LOCAL search_path = ${this.#searchPath}`] : [];
    this.#begun = true;
    this.#opening = [opening, ...assignments(settings), ...path];
    // An interrupt must not leave it unknown whether the savepoint was made. A text is decoded before any of it runs.
    if (outer || serverTimes || !memo || /\P{ASCII}/u.test(memo.check + JSON.stringify(requirements.tables)))
      await this.#send(this.#opening.splice(0));
    [this.#deadline, this.#timeoutSetAt] = [serverTimes ? deadline : null, 0];
    await this.#renewTimeout();
  }

  async acquireLocks({ temporaryTables, tables, resources, memo }: Requirements): Promise<void> {
    if (this.#alone) return;
    const effects = this.ownership === "owned" ? [endWithClient, enlargeBuffers] : [];
    if (resources && !this.#inOuterTransaction) effects.push(limitFiles(resources));
    if (memo) effects.push(failingUnless(memo.check));
    const last = effects.length > 0 ? [`SELECT ${effects.join(", ")}`] : [];
    const first = this.#opening.splice(0);
    if (temporaryTables && tables.length > 0) await this.#lockTables(tables.map(qualifiedName), first, last);
    else await this.#send([...first, ...last]);
  }

  async memorize(columns: readonly ColumnInUse[], statement: BoundStatement | null): Promise<PostgresMemo> {
    const check = sameTypes(columns);
    if (!statement || !this.#answers) return { check, statement: null };
    const { ordinary, jitCost, direct } = this.#answers;
    const [[top] = []] = await this.read({ ...statement, sql: `EXPLAIN ${statement.sql}` });
    const cost = Number(/\.\.([\d.]+) /.exec(cellText(top))?.[1]);
    // The text of a type that the language lacks may depend on any setting.
    const foreign = columns.some(({ column }) => !columnType(this.engine.columnTypes, column.sqlType).type);
    const condition = `${check} AND ${ordinarySession} AND ${locksFirst}`;
    const alone =
      ordinary && !foreign && cost < jitCost
        ? checked(statement.sql, condition, limitCalls(this.#resources, false))
        : null;
    return { check, statement: { alone, prepares: direct && cost < Math.min(mostPreparedCost, jitCost) } };
  }

  override async execute(statement: BoundStatement): Promise<number> {
    await this.#renewTimeout();
    return this.channel.execute(statement);
  }

  override rows(statement: BoundStatement, lazily: boolean): AsyncGenerator<Cells[], void> {
    if (this.#deadline !== null) return this.#timedRows(statement, lazily);
    return this.channel.rows(this.#alone?.(statement) ?? statement, lazily);
  }

  override async interrupt(): Promise<void> {
    if (Date.now() >= this.#cancelsFrom) await this.channel.interrupt();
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
    const outer = this.#inOuterTransaction;
    if (!failed) {
      // A pipeline has ended its own transaction.
      if (this.#alone) return;
      const closing = outer ? [...assignments(this.#answers?.settings ?? {}), "RELEASE SAVEPOINT rqlc"] : ["COMMIT"];
      try {
        await this.#send([...cleanup, ...closing]);
        return;
      } catch {
        // Rolling back cleans up as well.
      }
    }
    if (this.#alone && !(await this.#isAborted())) return;
    await this.#send(outer ? rollback : ["ROLLBACK"]).catch(() => (this.channel.broken = true));
  }

  protected placeholder(number: number): string {
    return `$${number}`;
  }

  /** Gives the database's encoding. `open` is whether there is a transaction, if that is known. */
  async #ask(open: boolean | undefined): Promise<string> {
    const { interruptible, simpleProtocol, processId } = this.channel;
    const names = Object.keys({ ...requiredSettings, ...memorySettings(null) });
    if (!interruptible) names.push("statement_timeout");
    const questions = [
      // The two times are equal only in the first command of a transaction, and only under the simple protocol.
      "statement_timestamp() = transaction_timestamp()",
      ordinarySession,
      "1000 * extract(epoch FROM CAST(current_setting('statement_timeout') AS interval))",
      "pg_backend_pid()",
      ...["server_encoding", "transaction_isolation", "jit_above_cost", ...names].map(
        (name) => `current_setting('${name}')`,
      ),
    ];
    const probes = open === undefined && !simpleProtocol;
    if (probes) questions.push("set_config('rqlc.in_transaction', 'on', true)");
    const [row = []] = await this.read(`SELECT ${questions.join(", ")}`);
    const [first, ordinary, timeout, process, encoding = "", isolation = "", jitCost, ...values] = row.map(cellText);
    open ??= !isTrue(first);
    // A local setting lasts until the next statement only inside a transaction.
    if (probes && open)
      open = isTrue((await this.read("SELECT current_setting('rqlc.in_transaction', true) = 'on'"))[0]?.[0]);
    this.#inOuterTransaction = open && this.ownership !== "owned";
    const settings = Object.fromEntries(names.map((name, at) => [name, String(values[at])]));
    const readCommitted = isolation.startsWith("read ");
    this.#answers = {
      settings,
      ordinary: isTrue(ordinary) && (open || isolation === "read committed"),
      readCommitted,
      jitCost: settings.jit === "on" && Number(jitCost) >= 0 ? Number(jitCost) : Infinity,
      timeout: Math.round(Number(timeout)) || Infinity,
      direct: Number(process) === processId,
    };
    encodings.set(this.handle ?? this, encoding);
    return encoding;
  }

  /** How to send the plan's only statement in one round trip, or null if it cannot be. */
  #inOneTrip(
    { check, statement }: PostgresMemo,
    { resources }: Requirements,
    opening: string,
  ): ((statement: BoundStatement) => Pipeline) | null {
    const outer = this.#inOuterTransaction;
    if (!statement) return null;
    const { prepares } = statement;
    if (!outer && statement.alone) return ({ values }) => ({ sql: statement.alone as string, values, prepares });
    if (!this.channel.simpleProtocol) return null;
    return ({ sql, values }) => {
      this.#begun = true;
      if (outer) this.#cancelsFrom = Date.now() + savepointMilliseconds;
      const before = [opening, `SELECT ${[...calls(requiredSettings), ...limitCalls(resources, outer)].join(", ")}`];
      // Rolling back restores the application's settings.
      return { sql: checked(sql, check, []), values, prepares, before, after: outer ? rollback : ["COMMIT"] };
    };
  }

  /** Whether a pipeline stopped short of its end. A run may also fail on its rows, or be stopped, after that. */
  #isAborted(): Promise<boolean> {
    return this.#send(["SELECT"]).then(
      () => false,
      () => true,
    );
  }

  /**
   * A table that is truncated or rewritten after a snapshot was taken looks empty to it, so the tables are locked first.
   * LOCK takes no snapshot, but some tables and roles refuse it. Those tables are locked by an empty SELECT.
   * The statements in `first` and `last` share the round trip.
   */
  async #lockTables(names: readonly string[], first: readonly string[], last: readonly string[]): Promise<void> {
    const lock = (list: string): string => `LOCK TABLE ${list} IN ACCESS SHARE MODE`;
    if (await this.#tryLock(first, lock(names.join(", ")), ...last)) return;
    const refused = [];
    for (const name of names) if (!(await this.#tryLock([], lock(name)))) refused.push(name);
    for (const name of refused) await this.#tryLock([], `SELECT 1 FROM ${name} LIMIT 0`);
    await this.#send(last);
  }

  async #tryLock(first: readonly string[], ...statements: string[]): Promise<boolean> {
    try {
      await this.#send([...first, "SAVEPOINT rqlc_attempt", ...statements, "RELEASE SAVEPOINT rqlc_attempt"]);
      return true;
    } catch (error) {
      if (!unsuitable.test(String((error as Error).cause))) throw error;
      await this.#send(["ROLLBACK TO SAVEPOINT rqlc_attempt", "RELEASE SAVEPOINT rqlc_attempt"]);
      return false;
    }
  }

  async *#timedRows(statement: BoundStatement, lazily: boolean): AsyncGenerator<Cells[], void> {
    await this.#renewTimeout();
    yield* this.channel.rows(statement, lazily);
  }

  /** Where the channel cannot cancel, the server enforces the deadline. Its timeout starts anew with each statement. */
  async #renewTimeout(): Promise<void> {
    if (this.#deadline === null || Date.now() - this.#timeoutSetAt < timeoutSlackMilliseconds) return;
    this.#timeoutSetAt = Date.now();
    const left = Math.max(this.#deadline - Date.now(), 0) + timeoutSlackMilliseconds;
    const milliseconds = Math.ceil(Math.min(left, this.#answers?.timeout ?? Infinity, 2 ** 31 - 1));
    await this.#send(assignments({ statement_timeout: String(milliseconds) }));
  }

  /** In one round trip, where the channel allows. */
  async #send(statements: readonly string[]): Promise<void> {
    if (statements.length === 0) return;
    for (const sql of this.channel.simpleProtocol ? [statements.join("; ")] : statements) {
      // A user's `execute` need not take a statement that gives rows.
      if (sql.startsWith("SELECT") && !this.channel.simpleProtocol) await this.read(sql);
      else await this.channel.execute(plain(sql));
    }
  }
}
