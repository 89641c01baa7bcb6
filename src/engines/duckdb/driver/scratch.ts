// DuckDB has no savepoints, and a statement that fails or is interrupted aborts the transaction that it is in. So the
// application's transaction is only read from, and the plan runs over copies, in a scratch instance.
import { causedBy } from "../../../diagnostics/cause.js";
import { quote } from "../../../diagnostics/wording.js";
import type { DatabaseName } from "../../../typecheck/ir.js";
import {
  DatabaseFailure,
  plain,
  type BoundStatement,
  type CatalogColumn,
  type CatalogName,
  type Cells,
  type Connection,
  type ConnectionState,
  type Requirements,
  type TableInUse,
} from "../../../runtime/connection/connection.js";
import type { Gate } from "../../../runtime/connection/gate.js";
import { DuckdbConnection } from "../connection.js";
import { copiesOf, type Copy } from "./copies.js";
import type { Bound } from "../../../codegen/bound-values.js";
import type { EngineRuntime } from "../../../runtime/engine.js";
import { duckdb } from "../runtime.js";
import { hasFailed, type NodeApiChannel } from "./channel.js";

export class ScratchConnection implements Connection {
  readonly engine: EngineRuntime = duckdb;
  readonly ownership = "shared";
  readonly gate: Gate | undefined;
  readonly #application: DuckdbConnection;
  readonly #scratch: DuckdbConnection;
  readonly #source: NodeApiChannel;
  readonly #target: NodeApiChannel;
  #drops: string[] = [];
  #stopped: boolean = false;

  constructor(application: NodeApiChannel, scratch: NodeApiChannel) {
    this.gate = application.gate;
    this.#application = new DuckdbConnection(duckdb, application);
    this.#scratch = new DuckdbConnection(duckdb, scratch);
    this.#source = application;
    this.#target = scratch;
  }

  inspect(): Promise<ConnectionState> {
    return this.#scratch.inspect();
  }

  /** The settings are made on both sides, since a view's meaning may depend on them. */
  async begin(requirements: Requirements): Promise<void> {
    await this.#application.begin({ ...requirements, temporaryTables: false, resources: null });
    await this.#scratch.begin(requirements);
  }

  async fetchTables(tables: readonly TableInUse[]): Promise<void> {
    for (const copy of copiesOf(tables)) {
      try {
        await this.#make(copy);
      } catch (error) {
        if (error instanceof DatabaseFailure && error.kind === "out-of-resources") throw error;
        const problem = `cannot copy ${quote(copy.home[2])} out of the open transaction`;
        const { message, cause } = error as Error;
        throw causedBy(new DatabaseFailure("other", `${problem}: ${message}`), cause);
      }
    }
  }

  execute(statement: BoundStatement): Promise<number> {
    return this.#scratch.execute(statement);
  }

  rows(statement: BoundStatement, lazily: boolean): AsyncGenerator<Cells[], void> {
    return this.#scratch.rows(statement, lazily);
  }

  insert(table: string, rows: readonly (readonly Bound[])[]): Promise<void> {
    return this.#scratch.insert(table, rows);
  }

  describe(path: readonly DatabaseName[]): Promise<CatalogColumn[] | null> {
    return this.#application.describe(path);
  }

  listTables(): Promise<CatalogName[]> {
    return this.#application.listTables();
  }

  async end(cleanup: readonly string[]): Promise<void> {
    await this.#scratch.end([...cleanup, ...this.#drops.splice(0)]);
    // Any statement closes a stream that was left open, and with no harm to the transaction.
    await this.#application.end(["SELECT 1"]);
    this.#stopped = false;
  }

  interrupt(): Promise<void> {
    this.#stopped = true;
    return this.#scratch.interrupt();
  }

  destroy(): void {
    this.#scratch.destroy();
  }

  async release(): Promise<void> {
    // The instance lasts until it is collected as garbage, and its threads would with it.
    await this.execute(plain("SET threads = 1")).catch(() => {});
    await this.#scratch.release();
    await this.#application.release();
  }

  async #make(copy: Copy): Promise<void> {
    const rows = await this.#source.stream(plain(copy.selection));
    await this.execute(plain(copy.creation(rows.columnTypes().map(String))));
    this.#drops.push(`DROP TABLE ${copy.name}`);
    await this.#target.append(copy.home, async (appender) => {
      for await (const chunk of rows) {
        if (this.#stopped) throw new Error("the run was stopped");
        appender.appendDataChunk(chunk);
      }
    });
    if (hasFailed(rows)) throw new Error("DuckDB failed before it had given all its rows");
  }
}
