import type { DuckDBAppender, DuckDBConnection as Handle, DuckDBResult } from "@duckdb/node-api";
import type { Bound } from "../../../codegen/sql/expressions/syntax.js";
import type { DatabaseName } from "../../../typecheck/ir.js";
import { collect, DatabaseFailure, memoryFor, plain } from "../../../runtime/connection/connection.js";
import type {
  BoundStatement,
  CatalogColumn,
  CatalogName,
  Cells,
  ConnectionState,
} from "../../../runtime/connection/connection.js";
import type { Connection, FailureKind, Requirements, Ownership } from "../../../runtime/connection/connection.js";
import type { Gate } from "../../../runtime/connection/gate.js";
import { quoted } from "../../../runtime/connection/names.js";
import { appendRow, batchesOf, bindAll } from "./cells.js";
import { watchFootprint } from "./footprint.js";
import { closeGate } from "./gate.js";

/** What a result's type turns into once fetching from it has failed. */
const invalidResult = 0;

/** The driver ends a stream that has failed as if it were complete, and keeps the error to itself. */
export function hasFailed(result: DuckDBResult): boolean {
  return Number(result.returnType) === invalidResult;
}

/** Those of a session's settings that change what a statement means. */
const everywhere: Readonly<Record<string, string>> = {
  TimeZone: "UTC",
  Calendar: "gregorian",
  default_collation: "",
  default_order: "ASCENDING",
  integer_division: "false",
};

function kindOf(message: string): FailureKind {
  if (message.includes("NOT NULL constraint failed")) return "null";
  return /^Out of Memory|bad_alloc|No space left|maximum supported string/.test(message) ? "out-of-resources" : "other";
}

export class DuckdbConnection implements Connection {
  readonly dialect = "duckdb";
  readonly gate: Gate | undefined;
  readonly #handle: Handle;
  readonly #ownership: Ownership;
  readonly #close: () => void;
  #inOwnTransaction: boolean = false;
  /** What `end` must send. */
  #undo: string[] = [];
  #watchdog: NodeJS.Timeout | undefined;
  #overgrown: boolean = false;
  #interrupted: boolean = false;

  constructor(handle: Handle, ownership: Ownership, close: () => void) {
    this.gate = ownership === "shared" ? closeGate(handle) : undefined;
    this.#handle = handle;
    this.#ownership = ownership;
    this.#close = close;
  }

  inspect(): Promise<ConnectionState> {
    return Promise.resolve({ copyTables: this.#ownership === "shared", prefersSingle: false, interruptible: true });
  }

  async begin({ temporaryTables, resources }: Requirements): Promise<void> {
    await this.#makeSettings();
    if (resources) await this.#confine(memoryFor(resources));
    // Nothing can write to a database that we opened, and tables are faster outside a transaction.
    if (!temporaryTables || this.#ownership !== "pooled") return;
    await this.execute(plain("BEGIN"));
    this.#inOwnTransaction = true;
  }

  /** One call holds the connection's lock throughout, so no appender can write into its transaction. */
  async copyTables(statements: readonly BoundStatement[]): Promise<void> {
    // The copies come first, and take no values.
    const bound = statements.findIndex(({ values }) => values.length > 0);
    const together = bound < 0 ? statements : statements.slice(0, bound);
    this.#inOwnTransaction = true;
    await this.execute(plain(["BEGIN", ...together.map(({ sql }) => sql), "COMMIT"].join(";\n")));
    this.#inOwnTransaction = false;
    for (const statement of statements.slice(together.length)) await this.execute(statement);
  }

  async execute(statement: BoundStatement): Promise<number> {
    return (await this.#run(statement, false)).rowsChanged;
  }

  async *rows(statement: BoundStatement, lazily: boolean): AsyncGenerator<Cells[], void> {
    // Only where a failure leaves everything in place can the statement be run again to learn the cause.
    const streams = lazily && this.#ownership === "owned";
    if (streams) await this.execute(plain("SET streaming_buffer_size = '64MB'"));
    const result = await this.#run(statement, streams);
    for await (const chunk of result) yield* batchesOf(chunk);
    if (!hasFailed(result)) return;
    if (!this.#interrupted) {
      await this.execute({
        ...statement,
        sql: `SELECT max(hash(COLUMNS(*))) FROM (${statement.sql.replace(/;\s*$/, "")})`,
      });
    }
    throw new DatabaseFailure("other", "DuckDB failed before it had given all rows");
  }

  stream(statement: BoundStatement): Promise<DuckDBResult> {
    return this.#run(statement, true);
  }

  insert(table: string, rows: readonly (readonly Bound[])[]): Promise<void> {
    return this.append(["temp", "main", table], (appender) => rows.forEach((row) => appendRow(appender, row)));
  }

  async append(
    [catalog, schema, table]: readonly [string, string, string],
    fill: (appender: DuckDBAppender) => void | Promise<void>,
  ): Promise<void> {
    try {
      const appender = await this.#send(() => this.#handle.createAppender(table, schema, catalog));
      try {
        await fill(appender);
      } finally {
        appender.closeSync();
      }
    } catch (error) {
      throw this.#failure(error);
    }
  }

  async describe(path: readonly DatabaseName[]): Promise<CatalogColumn[] | null> {
    const name = path.map(({ text }) => quoted(text)).join(".");
    let rows: Cells[];
    try {
      rows = await this.#read(`DESCRIBE ${name}`);
    } catch (error) {
      if (/(Catalog|Binder) Error: .* does not exist/s.test((error as Error).message)) return null;
      throw error;
    }
    const literal = `'${path.at(-1)?.text.replaceAll("'", "''")}'`;
    const tables = `SELECT 1 FROM duckdb_tables() WHERE lower(table_name) = lower(${literal})`;
    const isView = (await this.#read(tables)).length === 0;
    return rows.map(([column, sqlType, nullable]) => ({
      name: String(column),
      sqlType: String(sqlType),
      nulls: isView ? "unknown" : nullable === "YES" ? "allowed" : "forbidden",
    }));
  }

  async listTables(): Promise<CatalogName[]> {
    const rows = await this.#read(`SELECT table_schema, table_name, table_schema = current_schema()
      FROM information_schema.tables WHERE table_catalog = current_database()`);
    return rows.map(([schema, name, visible]) => ({
      schema: String(schema),
      name: String(name),
      visible: visible === true,
    }));
  }

  /** A transaction that DuckDB has aborted refuses all but its end, and COMMIT then rolls it back. */
  async end(cleanup: readonly string[]): Promise<void> {
    clearInterval(this.#watchdog);
    const statements = [...(this.#inOwnTransaction ? ["COMMIT"] : []), ...cleanup, ...this.#undo.splice(0)];
    for (const sql of statements) await this.execute(plain(sql)).catch(() => {});
    [this.#inOwnTransaction, this.#overgrown, this.#interrupted] = [false, false, false];
  }

  interrupt(): Promise<void> {
    this.#interrupted = true;
    return Promise.resolve(this.#handle.interrupt());
  }

  destroy(): void {
    if (this.#ownership !== "shared") this.#handle.interrupt();
  }

  async release(): Promise<void> {
    await this.gate?.open();
    this.#close();
  }

  async #makeSettings(): Promise<void> {
    const names = Object.keys(everywhere);
    const [values = []] = await this.#read(`SELECT ${names.map((name) => `current_setting('${name}')`).join(", ")}`);
    for (const [index, name] of names.entries()) {
      const value = String(values[index]);
      if (value.replace(/^Etc\//, "") === everywhere[name]) continue;
      await this.execute(plain(`SET SESSION ${name} = '${everywhere[name]}'`));
      if (this.#ownership !== "owned") this.#undo.push(`SET SESSION ${name} = '${value}'`);
    }
  }

  async #confine(bytes: number): Promise<void> {
    if (this.#ownership === "owned") {
      this.#undo.push("RESET memory_limit", "RESET max_temp_directory_size");
      await this.execute(plain(`SET memory_limit = '${bytes}B'; SET max_temp_directory_size = '${bytes}B'`));
    }
    const [[spillFolder] = []] = await this.#read("SELECT current_setting('temp_directory')");
    this.#watchdog = watchFootprint(bytes, String(spillFolder), () => {
      this.#overgrown = true;
      this.#handle.interrupt();
    });
  }

  #send<T>(call: () => T): T {
    return this.gate ? this.gate.pass(call) : call();
  }

  #read(sql: string): Promise<Cells[]> {
    return collect(this.rows(plain(sql), false));
  }

  /** A prepared plan rests on the statistics of its day, so none is kept for a later round. */
  async #run({ sql, values }: BoundStatement, streams: boolean): Promise<DuckDBResult> {
    try {
      if (values.length === 0 && !streams) return await this.#send(() => this.#handle.run(sql));
      const statement = await this.#send(() => this.#handle.prepare(sql));
      try {
        bindAll(statement, values);
        return await this.#send(() => (streams ? statement.stream() : statement.run()));
      } finally {
        statement.destroySync();
      }
    } catch (error) {
      throw this.#failure(error);
    }
  }

  #failure(error: unknown): DatabaseFailure {
    const message = (error as Error).message.replace(/\n\n(LINE \d+|Possible solutions):.*/s, "");
    const column = /NOT NULL constraint failed: [^.]*\.(.*)/s.exec(message)?.[1];
    return new DatabaseFailure(this.#overgrown ? "out-of-resources" : kindOf(message), `DuckDB: ${message}`, column);
  }
}
