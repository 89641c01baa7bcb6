import type { WorkTable } from "../../../codegen/plan/plan.js";
import type { Bound } from "../../../codegen/sql/expressions/syntax.js";
import type { DatabaseName } from "../../../typecheck/ir.js";
import { batchWeight, weigh } from "../../../runtime/connection/batches.js";
import { plain } from "../../../runtime/connection/connection.js";
import type {
  BoundStatement,
  CatalogColumn,
  CatalogName,
  Cells,
  ConnectionState,
} from "../../../runtime/connection/connection.js";
import type { Connection, Requirements, Ownership } from "../../../runtime/connection/connection.js";
import type { Gate } from "../../../runtime/connection/gate.js";
import { creationFailure } from "../work-tables.js";
import { describeTable, listTables } from "./catalog.js";
import { assignments, settingLiteral, settingsFor } from "./settings.js";
import type { Flavour, Wire } from "./wire.js";

/**
 * A SELECT only warns where it has changed or dropped a value: out of range, truncated (twice), a string past
 * max_allowed_packet, a GROUP_CONCAT cut short, an invalid string (twice), an overflow, and a recursion cut short.
 */
const lossWarnings = [1264, 1265, 1292, 1301, 1260, 1300, 1366, 1916, 1931];

const [inTransactionFlag, autocommitFlag] = [1, 2];
const rowsInOneInsert = 500;
const mostPlaceholders = 65_535;

export class MysqlConnection implements Connection {
  readonly dialect: Flavour;
  readonly gate: Gate | undefined;
  readonly #wire: Wire;
  readonly #ownership: Ownership;
  readonly #close: (broken: boolean) => void | Promise<void>;
  #inOuterTransaction: boolean = false;
  #autocommits: boolean = false;
  /** What `end` must send. */
  #undo: BoundStatement[] = [];

  constructor(wire: Wire, dialect: Flavour, ownership: Ownership, close: (broken: boolean) => void | Promise<void>) {
    this.#wire = wire;
    this.gate = wire.gate;
    this.dialect = dialect;
    this.#ownership = ownership;
    this.#close = close;
  }

  async inspect(): Promise<ConnectionState> {
    if (this.#ownership !== "owned") {
      const { serverStatus } = await this.#wire.execute(plain("DO 0"));
      this.#inOuterTransaction = (serverStatus & inTransactionFlag) !== 0;
      this.#autocommits = (serverStatus & autocommitFlag) !== 0;
    }
    // No variable shows the isolation level that SET TRANSACTION gave to an open transaction.
    const mayReadCommitted = this.#inOuterTransaction;
    return { copyTables: mayReadCommitted, prefersSingle: mayReadCommitted, interruptible: true };
  }

  async begin(requirements: Requirements): Promise<void> {
    const settings = settingsFor(this.dialect, this.#ownership, requirements);
    if (this.#ownership !== "owned") {
      const names = Object.keys(settings);
      const variables = names.map((name) => `@@SESSION.${name}`).join(", ");
      const [values = []] = await this.#wire.read(plain(`SELECT ${variables} LIMIT 1`));
      this.#undo.push(assignments(Object.fromEntries(names.map((name, at) => [name, settingLiteral(values[at])]))));
    }
    await this.execute(assignments(settings));
    if (this.#inOuterTransaction || (this.#autocommits && !requirements.temporaryTables)) return;
    this.#undo.unshift(plain("COMMIT AND NO CHAIN NO RELEASE"));
    await this.execute(plain("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"));
    if (this.#ownership === "shared") {
      // START TRANSACTION would release the locks of the application's LOCK TABLES.
      if (this.#autocommits) this.#undo.push(plain("SET autocommit = 1"));
      await this.execute(plain("SET autocommit = 0"));
      return;
    }
    // The one statement that reads the user's tables takes the snapshot, once it has waited for any that are reloaded.
    await this.execute(plain(`START TRANSACTION${requirements.temporaryTables ? "" : " READ ONLY"}`));
  }

  /**
   * A mixed binary log takes the statements on temporary tables, for every replica to run again. Once a session has a
   * temporary table whose making could not be repeated, it logs rows instead, and those of temporary tables never.
   */
  async acquireLocks({ temporaryTables }: Requirements): Promise<void> {
    if (!temporaryTables || this.dialect !== "mariadb") return;
    const [mixed] = await this.#wire.read(plain("SELECT 1 FROM DUAL WHERE @@log_bin AND @@binlog_format = 'MIXED'"));
    if (!mixed) return;
    await this.execute(plain("CREATE TEMPORARY TABLE rqlc_unlogged AS SELECT UUID() AS id")).catch((error: unknown) => {
      throw creationFailure(error);
    });
    this.#undo.unshift(plain("DROP TEMPORARY TABLE rqlc_unlogged"));
  }

  async execute(statement: BoundStatement): Promise<number> {
    return Number((await this.#wire.execute(statement)).affectedRows);
  }

  /** The last batch waits for the warnings, so that a small result is given only if it is right. */
  async *rows(statement: BoundStatement): AsyncGenerator<Cells[], void> {
    let held: Cells[] | undefined;
    for await (const batch of this.#wire.rows(statement)) {
      if (held) yield held;
      held = batch;
    }
    for (const [, code, message] of await this.#wire.read(plain("SHOW WARNINGS"))) {
      if (!lossWarnings.includes(Number(code))) continue;
      throw this.#wire.failure({ errno: Number(code), message: String(message), fatal: false });
    }
    if (held) yield held;
  }

  async insert(table: string, rows: readonly (readonly Bound[])[]): Promise<void> {
    const width = rows[0]?.length ?? 1;
    const most = Math.min(rowsInOneInsert, Math.floor(mostPlaceholders / width));
    const tuple = `(${Array<string>(width).fill("?").join(", ")})`;
    let group: (readonly Bound[])[] = [];
    let weight = 0;
    for (const [index, row] of rows.entries()) {
      group.push(row);
      weight += weigh(row);
      if (group.length < most && weight < batchWeight && index < rows.length - 1) continue;
      await this.execute({
        sql: `INSERT INTO ${table} VALUES ${group.map(() => tuple).join(", ")}`,
        values: group.flat(),
      });
      [group, weight] = [[], 0];
    }
  }

  describe(path: readonly DatabaseName[]): Promise<CatalogColumn[] | null> {
    return describeTable(this.#wire, path);
  }

  listTables(): Promise<CatalogName[]> {
    return listTables(this.#wire);
  }

  /** No catalog shows a temporary table. Its short values are bounded by the limit on rows, so the long are added up. */
  async temporaryBytes(tables: readonly WorkTable[]): Promise<number> {
    let bytes = 0;
    for (const { name, columns } of tables) {
      const sums = columns.filter(({ long }) => long).map((column) => `sum(length(${column.name}))`);
      if (sums.length === 0) continue;
      for (const sum of (await this.#wire.read(plain(`SELECT ${sums.join(", ")} FROM ${name}`))).flat())
        bytes += Number(sum);
    }
    return bytes;
  }

  /** A failed statement undoes only itself, and temporary tables outlive a rollback, so failure changes nothing here. */
  async end(cleanup: readonly string[]): Promise<void> {
    const undo = this.#undo.splice(0);
    // What could not be created cannot be dropped either, so a refusal here is no news.
    for (const sql of cleanup) if (!this.#wire.broken) await this.execute(plain(sql)).catch(() => {});
    for (const statement of undo)
      if (!this.#wire.broken) await this.execute(statement).catch(() => (this.#wire.broken = true));
    if (!this.#wire.broken) this.#wire.unprepare();
  }

  interrupt(): Promise<void> {
    return this.#wire.killQuery();
  }

  destroy(): void {
    if (this.#ownership !== "shared") this.#wire.destroy();
  }

  async release(): Promise<void> {
    await this.gate?.open();
    await this.#close(this.#wire.broken);
  }
}
