import type { Client, DatabaseError } from "pg";
import type { Bound } from "../../../codegen/values/syntax.js";
import type { DatabaseName } from "../../../typecheck/ir.js";
import { pullBatches } from "../batches.js";
import { collect, DatabaseFailure, plain } from "../connection.js";
import type { BoundStatement, CatalogColumn, CatalogName, Cells, Circumstances } from "../connection.js";
import type { Connection, FailureKind, Needs, Room, Tenure } from "../connection.js";
import { columnsFrom, columnsQuery, nameFrom, tablesSql } from "./catalog.js";
import { cancel, copyText, send, type Exchange } from "./wire.js";

type Settings = Readonly<Record<string, string>>;

/** What the meaning of a statement and the text of its values depend on. JIT costs more than it saves in recursion. */
const everywhere: Settings = {
  client_encoding: "UTF8",
  standard_conforming_strings: "on",
  transform_null_equals: "off",
  array_nulls: "on",
  DateStyle: "ISO, YMD",
  TimeZone: "UTC",
  extra_float_digits: "3",
  jit: "off",
};

/** More was no faster on large inputs, and each round clears as much as the planner expects to need. */
const memory: Settings = { work_mem: "32MB" };

/** Local to the transaction, so that nothing leaks to another client of a pooler. */
function assignments(settings: Settings): string {
  const literal = (text: string): string => `E'${text.replace(/['\\]/g, "$&$&")}'`;
  const calls = Object.entries(settings).map(([name, value]) => `set_config('${name}', ${literal(value)}, true)`);
  return `SELECT ${calls.join(", ")}`;
}

/** Ends the statement if this process is killed outright. Servers have it since version 14, at first only on Linux. */
const endWithClient = `${assignments({ client_connection_check_interval: "500" })}
  WHERE current_setting('client_connection_check_interval', true) IS NOT NULL AND version() ~ 'linux'`;

/** The server refuses this once a session has used temporary tables, as one behind a pooler may have. */
const enlargeBuffers = `${assignments({ temp_buffers: "256MB" })} WHERE pg_my_temp_schema() = 0`;

/** Only a superuser may set this limit, and one that the server already has is kept. */
function limitFiles({ bytes }: Room): string {
  return `${assignments({ temp_file_limit: `${Math.ceil((2 * bytes) / 1024)}kB` })}
    WHERE current_setting('is_superuser') = 'on' AND current_setting('temp_file_limit') = '-1'`;
}

function kindOf({ code = "", message }: DatabaseError): FailureKind {
  if (code === "25006" || /(create|access) temporary .*tables/.test(message)) return "no-temporary-tables";
  if (code === "23502") return "null";
  const exhausted = ["53100", "53200", "53400", "54000"].includes(code);
  return exhausted || /rqlc row limit|invalid memory alloc/.test(message) ? "out-of-room" : "other";
}

export class PostgresConnection implements Connection {
  readonly dialect = "postgres";
  readonly #client: Client;
  readonly #tenure: Tenure;
  readonly #close: (broken: boolean) => void | Promise<void>;
  /** The application's settings, while it has a transaction open. */
  #outer: Settings | null = null;
  #begun: boolean = false;
  #broken: boolean = false;

  constructor(client: Client, tenure: Tenure, close: (broken: boolean) => void | Promise<void>) {
    this.#client = client;
    this.#tenure = tenure;
    this.#close = close;
  }

  async inspect(): Promise<Circumstances> {
    let readCommitted = false;
    if (this.#tenure !== "own") {
      const names = Object.keys(everywhere);
      const settings = ["transaction_isolation", ...names].map((name) => `current_setting('${name}')`);
      // The two times are equal only in the first command of a transaction.
      const sql = `SELECT statement_timestamp() <> transaction_timestamp(), ${settings.join(", ")}`;
      const [[inTransaction, isolation, ...values] = []] = await this.#read(plain(sql));
      this.#outer = inTransaction ? Object.fromEntries(names.map((name, at) => [name, String(values[at])])) : null;
      readCommitted = inTransaction === true && String(isolation).startsWith("read ");
    }
    return { copyTables: readCommitted, prefersSingle: readCommitted, interruptible: true };
  }

  async begin({ temporaryTables, room }: Needs): Promise<void> {
    const readOnly = !temporaryTables && this.#tenure !== "shared";
    const opening = this.#outer
      ? "SAVEPOINT rqlc"
      : `BEGIN ISOLATION LEVEL REPEATABLE READ${readOnly ? " READ ONLY" : ""}`;
    const statements = [opening, assignments(this.#tenure === "own" ? { ...everywhere, ...memory } : everywhere)];
    if (this.#tenure === "own") statements.push(endWithClient, enlargeBuffers);
    if (room && !this.#outer) statements.push(limitFiles(room));
    this.#begun = true;
    await this.#send(plain(statements.join("; ")));
  }

  execute(statement: BoundStatement): Promise<number> {
    return this.#send(statement);
  }

  rows(statement: BoundStatement): AsyncGenerator<Cells[], void> {
    const { stream } = this.#client.connection;
    return pullBatches({
      start: (onRow) => this.#send(statement, { onRow }),
      pause: () => stream.pause(),
      resume: () => stream.resume(),
      interrupt: () => this.interrupt(),
    });
  }

  async insert(table: string, rows: readonly (readonly Bound[])[]): Promise<void> {
    await this.#send(plain(`COPY pg_temp.${table} FROM STDIN`), { input: copyText(rows) });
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

  /** Success does not roll back, so as to keep whatever the application has sent on its client meanwhile. */
  async end(cleanup: readonly string[], failed: boolean): Promise<void> {
    if (!this.#begun || this.#broken) return;
    this.#begun = false;
    if (!failed) {
      const closing = this.#outer ? [assignments(this.#outer), "RELEASE SAVEPOINT rqlc"] : ["COMMIT"];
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

  sever(): void {
    if (this.#tenure === "shared") return;
    this.#broken = true;
    this.#client.connection.stream.destroy();
  }

  async release(): Promise<void> {
    await this.#close(this.#broken);
  }

  #read(statement: BoundStatement): Promise<Cells[]> {
    return collect(this.rows(statement));
  }

  async #send(statement: BoundStatement, exchange?: Exchange): Promise<number> {
    try {
      return await send(this.#client, statement, exchange);
    } catch (caught) {
      const error = caught as DatabaseError;
      if (error.severity !== undefined && !/^(57P0[1-5]|08)/.test(error.code ?? "") && error.severity !== "FATAL") {
        throw new DatabaseFailure(kindOf(error), `PostgreSQL: ${error.message}`, error.column);
      }
      this.#broken = true;
      throw new DatabaseFailure("lost", `the connection to PostgreSQL was lost: ${error.message}`);
    }
  }
}
