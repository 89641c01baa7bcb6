import type { Client, DatabaseError } from "pg";
import type { Encoding } from "../../../codegen/plan/plan.js";
import type { Bound } from "../../../codegen/sql/expressions/syntax.js";
import type { DatabaseName } from "../../../typecheck/ir.js";
import { pullBatches } from "../../../runtime/connection/batches.js";
import { collect, DatabaseFailure, plain } from "../../../runtime/connection/connection.js";
import type {
  BoundStatement,
  CatalogColumn,
  CatalogName,
  Cells,
  ConnectionState,
} from "../../../runtime/connection/connection.js";
import type { Connection, FailureKind, Requirements, Ownership } from "../../../runtime/connection/connection.js";
import type { Gate } from "../../../runtime/connection/gate.js";
import { RqlError } from "../../../diagnostics/error.js";
import { columnsFrom, columnsQuery, nameFrom, qualifiedName, tablesSql } from "./catalog.js";
import { closeGate } from "./gate.js";
import {
  assignments,
  endWithClient,
  enlargeBuffers,
  everywhere,
  limitFiles,
  memorySettings,
  type Settings,
} from "./settings.js";
import { cancel, loadRows, send } from "./wire.js";

/** Of SQLSTATE: no such table or schema, no privilege, or a kind of table that the command does not take. */
const unsuitable = /^(42|3F|0A)/;

function kindOf({ code = "", message }: DatabaseError): FailureKind {
  if (code === "25006" || /(create|access) temporary .*tables/.test(message)) return "no-temporary-tables";
  if (code === "23502") return "null";
  if (code === "22003") return "range";
  const exhausted = ["53100", "53200", "53400", "54000"].includes(code);
  return exhausted || /rqlc row limit|invalid memory alloc/.test(message) ? "out-of-resources" : "other";
}

/** In Latin-1, each byte is its own code point. */
function encodingOf(name: string): Encoding | undefined {
  if (name === "UTF8" || name === "LATIN1") return undefined;
  return { kind: name === "SQL_ASCII" ? "postgres-bytes" : "postgres-legacy", name };
}

export class PostgresConnection implements Connection {
  readonly dialect = "postgres";
  readonly gate: Gate | undefined;
  readonly #client: Client;
  readonly #ownership: Ownership;
  readonly #close: (broken: boolean) => void | Promise<void>;
  /** As SQL. It is set for each transaction, since a pooler refuses it at the start of a session. */
  readonly #searchPath: string | undefined;
  /** The application's settings, while it has a transaction open. */
  #outer: Settings | null = null;
  #begun: boolean = false;
  #broken: boolean = false;

  constructor(
    client: Client,
    ownership: Ownership,
    close: (broken: boolean) => void | Promise<void>,
    searchPath?: string,
  ) {
    this.#searchPath = searchPath;
    this.gate = ownership === "shared" ? closeGate(client) : undefined;
    this.#client = client;
    this.#ownership = ownership;
    this.#close = close;
  }

  async inspect(): Promise<ConnectionState> {
    const names = Object.keys({ ...everywhere, ...memorySettings(null) });
    const settings = ["server_encoding", "transaction_isolation", ...names].map((name) => `current_setting('${name}')`);
    // The two times are equal only in the first command of a transaction.
    const sql = `SELECT statement_timestamp() <> transaction_timestamp(), ${settings.join(", ")}`;
    const [[begun, encoding, isolation, ...values] = []] = await this.#read(plain(sql));
    const inTransaction = begun === true && this.#ownership !== "owned";
    this.#outer = inTransaction ? Object.fromEntries(names.map((name, at) => [name, String(values[at])])) : null;
    const readCommitted = inTransaction && String(isolation).startsWith("read ");
    return {
      copyTables: readCommitted,
      prefersSingle: readCommitted,
      interruptible: true,
      encoding: encodingOf(String(encoding)),
    };
  }

  /** Under READ COMMITTED, a single statement takes its snapshot once it has its locks. */
  async begin({ temporaryTables, resources }: Requirements): Promise<void> {
    const readOnly = this.#ownership === "shared" ? "" : " READ ONLY";
    const isolation = temporaryTables ? "REPEATABLE READ" : `READ COMMITTED${readOnly}`;
    const opening = this.#outer ? "SAVEPOINT rqlc" : `BEGIN ISOLATION LEVEL ${isolation}`;
    const settings =
      this.#ownership === "owned" || resources ? { ...everywhere, ...memorySettings(resources) } : everywhere;
    const path = this.#searchPath ? [`SET LOCAL search_path = ${this.#searchPath}`] : [];
    this.#begun = true;
    await this.#send(plain([opening, ...assignments(settings), ...path].join("; ")));
  }

  async acquireLocks({ temporaryTables, tables, resources }: Requirements): Promise<void> {
    if (temporaryTables && tables.length > 0) await this.#hold(tables.map(qualifiedName));
    const statements = this.#ownership === "owned" ? [endWithClient, enlargeBuffers] : [];
    if (resources && !this.#outer) statements.push(limitFiles(resources));
    if (statements.length > 0) await this.#send(plain(statements.join("; ")));
  }

  execute(statement: BoundStatement): Promise<number> {
    return this.#send(statement);
  }

  rows(statement: BoundStatement): AsyncGenerator<Cells[], void> {
    const { stream } = this.#client.connection;
    return pullBatches({
      start: (onRow) => this.#send(statement, onRow),
      pause: () => stream.pause(),
      resume: () => stream.resume(),
      interrupt: () => this.interrupt(),
    });
  }

  async insert(table: string, rows: readonly (readonly Bound[])[]): Promise<void> {
    await this.#translating(() => loadRows(this.#client, `pg_temp.${table}`, rows));
  }

  async describe(path: readonly DatabaseName[]): Promise<CatalogColumn[] | null> {
    return columnsFrom(await this.#read(columnsQuery(path)));
  }

  async listTables(): Promise<CatalogName[]> {
    return (await this.#read(plain(tablesSql))).map(nameFrom);
  }

  async temporaryBytes(): Promise<number> {
    const tables = "pg_catalog.pg_class WHERE relnamespace = pg_my_temp_schema() AND relkind = 'r'";
    const rows = await this.#read(plain(`SELECT sum(pg_total_relation_size(oid)) FROM ${tables}`));
    return Number(rows[0]?.[0]);
  }

  /** Success does not roll back, since tables that were loaded may be meant for later runs. */
  async end(cleanup: readonly string[], failed: boolean): Promise<void> {
    if (!this.#begun || this.#broken) return;
    this.#begun = false;
    if (!failed) {
      const closing = this.#outer ? [...assignments(this.#outer), "RELEASE SAVEPOINT rqlc"] : ["COMMIT"];
      try {
        await this.#send(plain([...cleanup, ...closing].join("; ")));
        return;
      } catch {
        // Rolling back cleans up as well.
      }
    }
    const undo = this.#outer ? "ROLLBACK TO SAVEPOINT rqlc; RELEASE SAVEPOINT rqlc" : "ROLLBACK";
    await this.#send(plain(undo)).catch(() => (this.#broken = true));
  }

  interrupt(): Promise<void> {
    return cancel(this.#client);
  }

  destroy(): void {
    if (this.#ownership === "shared") return;
    this.#broken = true;
    this.#client.connection.stream.destroy();
  }

  async release(): Promise<void> {
    await this.gate?.open();
    await this.#close(this.#broken);
  }

  /**
   * A table that is truncated or rewritten after a snapshot was taken looks empty to it, so the locks that reading
   * takes are taken first. Only LOCK does that without a snapshot, and it is not for every table or role.
   */
  async #hold(names: readonly string[]): Promise<void> {
    const lock = (list: string): Promise<boolean> => this.#attempt(`LOCK TABLE ${list} IN ACCESS SHARE MODE`);
    if (await lock(names.join(", "))) return;
    const refused = [];
    for (const name of names) if (!(await lock(name))) refused.push(name);
    for (const name of refused) await this.#attempt(`SELECT FROM ${name} LIMIT 0`);
  }

  async #attempt(sql: string): Promise<boolean> {
    try {
      await this.#send(plain(`SAVEPOINT rqlc_attempt; ${sql}; RELEASE SAVEPOINT rqlc_attempt`));
      return true;
    } catch (error) {
      if (!unsuitable.test(String((error as Error).cause))) throw error;
      await this.#send(plain("ROLLBACK TO SAVEPOINT rqlc_attempt; RELEASE SAVEPOINT rqlc_attempt"));
      return false;
    }
  }

  #read(statement: BoundStatement): Promise<Cells[]> {
    return collect(this.rows(statement));
  }

  #send(statement: BoundStatement, onRow?: (cells: Cells) => void): Promise<number> {
    return this.#translating(() => send(this.#client, statement, onRow));
  }

  /** Turns pg's errors into the runtime's failures. */
  async #translating<T>(call: () => Promise<T>): Promise<T> {
    try {
      return await call();
    } catch (caught) {
      if (caught instanceof RqlError) throw caught;
      const error = caught as DatabaseError;
      if (error.severity !== undefined && !/^(57P0[1-5]|08)/.test(error.code ?? "") && error.severity !== "FATAL") {
        const failure = new DatabaseFailure(kindOf(error), `PostgreSQL: ${error.message}`, error.column);
        throw Object.assign(failure, { cause: error.code });
      }
      this.#broken = true;
      throw new DatabaseFailure("lost", `the connection to PostgreSQL was lost: ${error.message}`);
    }
  }
}
