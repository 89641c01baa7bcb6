// A run on PostgreSQL. It opens a transaction, or a savepoint in the application's, and makes its settings there.
// Once a plan of one statement has a memo, `begin` sends nothing, and `rows` sends all of that in one round trip.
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
  timeoutFor,
  type Settings,
} from "./settings.js";
import { ChannelConnection } from "../../runtime/connection/channel.js";
import type { EngineRuntime } from "../../runtime/engine.js";
import { columnType } from "../../runtime/schema/column-types.js";
import { cellText } from "../../runtime/values/decode.js";
import type { Pipeline, PostgresChannel } from "./channel.js";
import { lockTables } from "./locks.js";
import { checked, failingUnless, makeMemo, type PostgresMemo } from "./memo.js";
import { readSession, type SessionFacts } from "./session-facts.js";
import { qualifiedName } from "./names.js";
import { encodingOf } from "./encoding-hazard.js";
import { failCommit, writeCount } from "./undone-writes.js";
import { Recent } from "../../runtime/connection/recent.js";

/** Keeps the server's timeout behind the run's own, which is the one to be reported. */
const timeoutSlackMilliseconds = 200;

/**
 * A cancel that struck a pipeline's SAVEPOINT would abort the application's transaction, so none is sent for this long.
 * A stop in that time still takes effect, since its request is repeated until the statement ends.
 */
const savepointMilliseconds = 100;

type ServerFacts = Pick<SessionFacts, "encoding" | "isPGlite">;

/** What never changes about each handle's database. */
const servers = new WeakMap<object, ServerFacts>();

/** A library has a new object for each transaction, so their memos are kept with the database. */
const databases = new Recent<object>(1000);

const rollback = ["ROLLBACK TO SAVEPOINT rqlc", "RELEASE SAVEPOINT rqlc"];

export class PostgresConnection extends ChannelConnection<PostgresChannel> implements Connection {
  /** Some clients count them in a signed 16-bit integer. */
  protected readonly mostPlaceholders = 32_767;
  /** As SQL. It is set for each transaction, since a pooler refuses it at the start of a session. */
  readonly #searchPath: string | undefined;
  #inOuterTransaction: boolean = false;
  /** Null where the server was not asked. */
  #facts: SessionFacts | null = null;
  /** The `writeCount` from before the run's savepoint. */
  #writes: string = "";
  /** Whether `end` has a transaction or a savepoint to end. */
  #begun: boolean = false;
  /** The statements that `begin` has left for `acquireLocks` to send with its own. */
  #opening: string[] = [];
  /** Set where the work is one call of `rows`. It adds the checks and any settings to the plan's statement. */
  #alone: ((statement: BoundStatement) => Pipeline) | null = null;
  /** The run's deadline, where the server must enforce it because the channel cannot cancel. */
  #deadline: number | null = null;
  #timeoutSetAt: number = 0;
  /** What the work in progress was begun with. */
  #requirements: Requirements | undefined;
  /** No request to cancel goes out before this time. */
  #cancelsFrom: number = 0;

  constructor(engine: EngineRuntime, channel: PostgresChannel, searchPath?: string) {
    super(engine, channel);
    this.#searchPath = searchPath;
  }

  async inspect(oneStatement?: boolean): Promise<ConnectionState> {
    const open = this.channel.inTransaction();
    let server = servers.get(this.handle ?? this);
    [this.#inOuterTransaction, this.#facts] = [open === true, null];
    const { interruptible, interleaves, simpleProtocol } = this.channel;
    if (!server || open === undefined || (open && !(oneStatement && simpleProtocol))) server = await this.#ask(open);
    const readCommitted = this.#inOuterTransaction && (this.#facts as SessionFacts | null)?.readCommitted !== false;
    const whyUnbounded = server.isPGlite ? "PGlite cannot interrupt one" : undefined;
    const encoding = encodingOf(server.encoding);
    return { copyTables: readCommitted, interruptible, whyUnbounded, encoding, interleaves };
  }

  /** Under READ COMMITTED, a single statement takes its snapshot once it has its locks. */
  async begin(requirements: Requirements): Promise<void> {
    const { temporaryTables, resources, deadline, budget, memo } = requirements;
    this.#requirements = requirements;
    const outer = this.#inOuterTransaction;
    const serverTimes = !this.channel.interruptible && deadline !== null;
    const readOnly = this.ownership === "shared" ? "" : " READ ONLY";
    const isolation = temporaryTables ? "REPEATABLE READ" : `READ COMMITTED${readOnly}`;
    const opening = outer ? "SAVEPOINT rqlc" : `BEGIN ISOLATION LEVEL ${isolation}`;
    this.#alone = memo && !serverTimes ? this.#inOneTrip(memo as PostgresMemo, requirements, opening) : null;
    if (this.#alone) {
      if (!outer || this.channel.simpleProtocol) return;
      this.#begun = true;
      return this.#send([opening]);
    }
    if (!this.#facts && (!memo || outer || serverTimes)) await this.#ask(outer);
    const settings =
      this.ownership === "owned" || resources
        ? { ...requiredSettings, ...memorySettings(resources) }
        : requiredSettings;
    const path = this.#searchPath ? [`SET LOCAL search_path = ${this.#searchPath}`] : [];
    this.#begun = true;
    this.#opening = [opening, ...this.#setting({ ...settings, ...timeoutFor(budget) }), ...path];
    // These can share the round trip of `acquireLocks`, except for a savepoint, since that trip can be cancelled, and
    // for names beyond ASCII, since the server decodes a whole text before it sets `client_encoding`.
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
    // A refused LOCK means a rollback. The statement that copies the tables takes its snapshot after its locks anyway.
    const copies = this.channel.interleaves && this.#inOuterTransaction && this.#facts?.readCommitted;
    if (temporaryTables && tables.length > 0 && !copies)
      await lockTables((statements) => this.#send(statements), tables.map(qualifiedName), first, last);
    else await this.#send([...first, ...last]);
  }

  memorize(columns: readonly ColumnInUse[], statement: BoundStatement | null): Promise<PostgresMemo> {
    // The text of a type that the language lacks may depend on any setting.
    const known = columns.every(({ column }) => columnType(this.engine.columnTypes, column.sqlType).type);
    const facts = this.#facts && { ...this.#facts, ordinary: this.#facts.ordinary && known };
    return makeMemo(this.channel, facts, this.#requirements as Requirements, columns, statement);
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
    const { interleaves, simpleProtocol } = this.channel;
    // A pipeline ends its own transaction.
    if (this.#alone && simpleProtocol && !(failed && (await this.#isAborted()))) return;
    // Only an aborted transaction is worth a rollback that may undo the application's statements.
    if (!failed || interleaves) {
      const restoring = outer && !this.#alone ? this.#setting(this.#facts?.settings ?? {}) : [];
      const closing = [...restoring, outer ? "RELEASE SAVEPOINT rqlc" : "COMMIT"];
      try {
        await this.#send([...cleanup, ...closing]);
        return;
      } catch {
        // Rolling back cleans up as well.
      }
    }
    await this.#send(outer ? rollback : ["ROLLBACK"]).catch((error: unknown) => {
      this.channel.broken = true;
      // The application's transaction may be left aborted, and its COMMIT would not say so.
      if (outer && !failed) throw error;
    });
  }

  protected placeholder(number: number): string {
    return `$${number}`;
  }

  /** `open` is whether there is a transaction, if that is known. */
  async #ask(open: boolean | undefined): Promise<ServerFacts> {
    const facts = (this.#facts = await readSession(this.channel, open));
    this.#inOuterTransaction = facts.open && this.ownership !== "owned";
    this.#writes = facts.writes;
    if (facts.open && this.ownership === "borrowed") this.handle = databases.get(facts.identity, () => ({}));
    servers.set(this.handle ?? this, facts);
    return facts;
  }

  /** How to send the plan's only statement with its checks in one round trip, or null if it cannot be. */
  #inOneTrip(
    { check, statement }: PostgresMemo,
    { resources, budget }: Requirements,
    opening: string,
  ): ((statement: BoundStatement) => Pipeline) | null {
    const outer = this.#inOuterTransaction;
    if (!statement) return null;
    const { prepares } = statement;
    // A statement cannot set its own timeout.
    if (!outer && !budget && statement.alone)
      return ({ values }) => ({ sql: statement.alone as string, values, prepares });
    if (!this.channel.simpleProtocol) {
      const needsNoSettings = outer && statement.alone && this.#facts?.ordinary && !budget && !resources;
      return needsNoSettings ? ({ sql, values }) => ({ sql: checked(sql, check, []), values }) : null;
    }
    return ({ sql, values }) => {
      this.#begun = true;
      if (outer) this.#cancelsFrom = Date.now() + savepointMilliseconds;
      const settings = [...calls({ ...requiredSettings, ...timeoutFor(budget) }), ...limitCalls(resources, outer)];
      const before = [opening, `SELECT ${settings.join(", ")}`];
      // Rolling back restores the application's settings.
      return { sql: checked(sql, check, []), values, prepares, before, after: outer ? rollback : ["COMMIT"] };
    };
  }

  /** Whether a pipeline failed before its COMMIT or ROLLBACK. A run can also fail later, as on a value in its rows. */
  #isAborted(): Promise<boolean> {
    return this.#send(["SELECT"]).then(
      () => false,
      () => true,
    );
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
    const milliseconds = Math.ceil(Math.min(left, this.#facts?.timeout ?? Infinity, 2 ** 31 - 1));
    await this.#send(assignments(timeoutFor(milliseconds)));
  }

  /** One SELECT saves a round trip for each SET, but would take the snapshot of an iteration before its locks. */
  #setting(settings: Settings): string[] {
    const beforeLocks = !this.#inOuterTransaction && this.#requirements?.temporaryTables;
    return this.channel.simpleProtocol || beforeLocks
      ? assignments(settings)
      : [`SELECT ${calls(settings).join(", ")}`];
  }

  /** Sends statements in one round trip, where the channel allows. */
  async #send(statements: readonly string[]): Promise<void> {
    if (statements.length === 0) return;
    for (const sql of this.channel.simpleProtocol ? [statements.join("; ")] : statements) {
      // A user's `execute` need not take a statement that gives rows.
      if (sql.startsWith("SELECT") && !this.channel.simpleProtocol) await this.read(sql);
      else await this.channel.execute(plain(sql));
      if (this.channel.interleaves && sql.startsWith("ROLLBACK TO")) await this.#checkWrites();
    }
  }

  /** The run's own tables have gone with the rollback, so any new write that is counted was the application's. */
  async #checkWrites(): Promise<void> {
    const writes = cellText((await this.read(writeCount))[0]?.[0]);
    if (writes !== this.#writes) await this.#send([failCommit((this.#writes = writes))]);
  }
}
