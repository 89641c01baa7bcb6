import type { DatabaseName } from "../../typecheck/ir.js";
import {
  DatabaseFailure,
  memoryFor,
  plain,
  type BoundStatement,
  type CatalogColumn,
  type CatalogName,
  type Cells,
  type ColumnInUse,
  type Connection,
  type ConnectionState,
  type Memo,
  type Requirements,
} from "../../runtime/connection/connection.js";
import { quoted } from "../../runtime/connection/names.js";
import { RqlError } from "../../diagnostics/error.js";
import { ChannelConnection, readAll, type Channel } from "../../runtime/connection/channel.js";
import { cellText, isTrue } from "../../runtime/values/decode.js";

/** Those of a session's settings that change what a statement means. The time zone and the calendar change none. */
const requiredSettings: Readonly<Record<string, string>> = {
  default_collation: "",
  default_order: "ASCENDING",
  integer_division: "false",
};

export interface DuckdbChannel extends Channel {
  /** Interrupts statements once DuckDB has grown by so many bytes, in memory or in its spill folder. */
  limitMemory?(bytes: number, spillFolder: string): void;
  /** Lifts that limit, and forgets an interruption. */
  reset?(): void;
}

function tableName(path: readonly DatabaseName[]): string {
  return path.map(({ text }) => quoted(text)).join(".");
}

function literal(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/** Trying BEGIN would abort an open transaction, so two statements' transaction ids are compared instead. */
export async function isInTransaction(channel: Channel): Promise<boolean> {
  const transactionId = async (): Promise<string> =>
    cellText((await readAll(channel, "SELECT txid_current()"))[0]?.[0]);
  return (await transactionId()) === (await transactionId());
}

export class DuckdbConnection extends ChannelConnection<DuckdbChannel> implements Connection {
  protected readonly mostPlaceholders = 65_535;
  #inOwnTransaction: boolean = false;
  /** What `end` must send. */
  #undo: string[] = [];

  async inspect(): Promise<ConnectionState> {
    const { channel } = this;
    if (this.ownership === "borrowed" && (await isInTransaction(channel))) {
      const problem = "a driver cannot run a query inside an open DuckDB transaction, which one failure would abort";
      throw new RqlError("database", `${problem}: end the transaction first, or pass the connection itself in Node.js`);
    }
    return {
      copyTables: this.ownership === "shared",
      interruptible: channel.interruptible,
      whyUnbounded: channel.limitMemory ? undefined : "rqlc cannot watch DuckDB's memory through a driver",
    };
  }

  async begin({ temporaryTables, resources, memo }: Requirements): Promise<void> {
    // Nothing can write to a database that we opened, and tables are faster outside a transaction.
    if (temporaryTables && (this.ownership === "pooled" || this.ownership === "borrowed")) {
      await this.execute(plain("BEGIN"));
      this.#inOwnTransaction = true;
    }
    const settings = ["temp_directory", ...Object.keys(requiredSettings)].map((name) => `current_setting('${name}')`);
    const [[holds, spillFolder, ...values] = []] = await this.read(
      `SELECT ${memo?.check ?? "true"}, ${settings.join(", ")}`,
    );
    if (!isTrue(holds)) throw new DatabaseFailure("stale", "the schema has changed");
    await this.#makeSettings(values);
    if (resources) await this.#limitMemory(memoryFor(resources), cellText(spillFolder));
  }

  /** DuckDB puts the type's name in the place of `typeof`, and never runs the subquery. */
  memorize(columns: readonly ColumnInUse[]): Promise<Memo> {
    const tests = columns.map(
      ({ path, column }) =>
        `typeof((SELECT t.${quoted(column.name)} FROM ${tableName(path)} AS t LIMIT 0)) = ${literal(column.sqlType)}`,
    );
    return Promise.resolve({
      check: [...tests, ...columns.flatMap(({ condition }) => condition ?? [])].join(" AND ") || "true",
    });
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

  async describe(path: readonly DatabaseName[]): Promise<CatalogColumn[] | null> {
    let rows: Cells[];
    try {
      rows = await this.read(`DESCRIBE ${tableName(path)}`);
    } catch (error) {
      if (/(Catalog|Binder) Error: .* does not exist/s.test((error as Error).message)) return null;
      throw error;
    }
    const tables = `SELECT 1 FROM duckdb_tables() WHERE lower(table_name) = lower(${literal(path.at(-1)?.text ?? "")})`;
    const isView = (await this.read(tables)).length === 0;
    return rows.map(([column, sqlType, nullable]) => ({
      name: cellText(column),
      sqlType: cellText(sqlType),
      nulls: isView ? "unknown" : cellText(nullable) === "YES" ? "allowed" : "forbidden",
    }));
  }

  async listTables(): Promise<CatalogName[]> {
    const rows = await this.read(`SELECT table_schema, table_name, table_schema = current_schema()
      FROM information_schema.tables WHERE table_catalog = current_database()`);
    return rows.map(([schema, name, visible]) => ({
      schema: cellText(schema),
      name: cellText(name),
      visible: isTrue(visible),
    }));
  }

  /** A channel that limits DuckDB's memory has counted the tables already. */
  async temporaryBytes(): Promise<number> {
    if (this.channel.limitMemory) return 0;
    const bytes = "sum(memory_usage_bytes + temporary_storage_bytes)";
    const [[sum] = []] = await this.read(`SELECT CAST(${bytes} AS VARCHAR) FROM duckdb_memory()`);
    return Number(cellText(sum));
  }

  /** A transaction that DuckDB has aborted refuses all but its end, and COMMIT then rolls it back. */
  async end(cleanup: readonly string[]): Promise<void> {
    this.channel.reset?.();
    const statements = [...(this.#inOwnTransaction ? ["COMMIT"] : []), ...cleanup, ...this.#undo.splice(0)];
    for (const sql of statements) await this.execute(plain(sql)).catch(() => {});
    this.#inOwnTransaction = false;
  }

  protected placeholder(number: number): string {
    return `$${number}`;
  }

  /** `values` are the session's own, in the order of `requiredSettings`. */
  async #makeSettings(values: Cells): Promise<void> {
    for (const [index, name] of Object.keys(requiredSettings).entries()) {
      const value = cellText(values[index]);
      if (value.replace(/^Etc\//, "") === requiredSettings[name]) continue;
      await this.execute(plain(`SET SESSION ${name} = '${requiredSettings[name]}'`));
      if (this.ownership !== "owned") this.#undo.push(`SET SESSION ${name} = '${value}'`);
    }
  }

  async #limitMemory(bytes: number, spillFolder: string): Promise<void> {
    if (this.ownership === "owned") {
      this.#undo.push("RESET memory_limit", "RESET max_temp_directory_size");
      await this.execute(plain(`SET memory_limit = '${bytes}B'; SET max_temp_directory_size = '${bytes}B'`));
    }
    this.channel.limitMemory?.(bytes, spillFolder);
  }
}
