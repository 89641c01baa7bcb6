import { causedBy } from "../../../diagnostics/cause.js";
import type { DuckDBAppender, DuckDBConnection as Handle, DuckDBResult } from "@duckdb/node-api";
import type { Bound } from "../../../codegen/bound-values.js";
import {
  DatabaseFailure,
  plain,
  type BoundStatement,
  type Cells,
  type Ownership,
} from "../../../runtime/connection/connection.js";
import type { Gate } from "../../../runtime/connection/gate.js";
import type { DuckdbChannel } from "../connection.js";
import { failureOf } from "../failures.js";
import { appendRow, batchesOf, bindAll } from "./cells.js";
import { watchFootprint } from "./footprint.js";
import { closeGate, destroyedStatements } from "./gate.js";

/** What a result's type turns into once fetching from it has failed. */
const invalidResult = 0;

/** The driver ends a stream that has failed as if it were complete, and keeps the error to itself. */
export function hasFailed(result: DuckDBResult): boolean {
  return Number(result.returnType) === invalidResult;
}

/** Statements on a connection of `@duckdb/node-api`. */
export class NodeApiChannel implements DuckdbChannel {
  readonly ownership: Ownership;
  readonly gate: Gate | undefined;
  readonly handle: object | undefined;
  readonly interruptible = true;
  broken: boolean = false;
  readonly #handle: Handle;
  readonly #close: () => void;
  #watchdog: NodeJS.Timeout | undefined;
  #outOfMemory: boolean = false;
  #interrupted: boolean = false;

  /** `application` is the connection or the instance that the application has passed. */
  constructor(handle: Handle, ownership: Ownership, close: () => void, application?: object) {
    this.handle = application;
    this.gate = ownership === "shared" ? closeGate(handle) : undefined;
    this.ownership = ownership;
    this.#handle = handle;
    this.#close = close;
  }

  async execute(statement: BoundStatement): Promise<number> {
    return (await this.#run(statement, false)).rowsChanged;
  }

  async *rows(statement: BoundStatement, lazily: boolean): AsyncGenerator<Cells[], void> {
    // Only where a failure leaves everything in place can the statement be run again to learn the cause.
    const streams = lazily && this.ownership === "owned";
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

  limitMemory(bytes: number, spillFolder: string): void {
    this.#watchdog = watchFootprint(bytes, spillFolder, () => {
      this.#outOfMemory = true;
      this.#handle.interrupt();
    });
  }

  reset(): void {
    clearInterval(this.#watchdog);
    [this.#outOfMemory, this.#interrupted] = [false, false];
  }

  interrupt(): Promise<void> {
    this.#interrupted = true;
    return Promise.resolve(this.#handle.interrupt());
  }

  destroy(): void {
    this.#handle.interrupt();
  }

  release(): Promise<void> {
    return Promise.resolve(this.#close());
  }

  #send<T>(call: () => T): T {
    return this.gate ? this.gate.pass(call) : call();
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
        destroyedStatements.add(statement);
      }
    } catch (error) {
      throw this.#failure(error);
    }
  }

  #failure(error: unknown): DatabaseFailure {
    return causedBy(failureOf(error as Error, this.#outOfMemory), error);
  }
}
