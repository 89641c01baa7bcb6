import { causedBy } from "../../../diagnostics/cause.js";
import type { Client, DatabaseError } from "pg";
import type { BoundStatement, Cells, Ownership } from "../../../runtime/connection/connection.js";
import { pullBatches } from "../../../runtime/connection/batches.js";
import type { Gate } from "../../../runtime/connection/gate.js";
import type { Pipeline, PostgresChannel } from "../channel.js";
import { connectionLost, failureOf } from "../failures.js";
import { closeGate, inTransaction } from "./gate.js";
import { copyRows } from "./copy.js";
import { cancel, send } from "./wire.js";
import { RqlError } from "../../../diagnostics/error.js";
import { at } from "../../../diagnostics/unreachable.js";
import { internalsOf } from "./internals.js";

/** Statements on a client of `pg`. */
export class PgChannel implements PostgresChannel {
  readonly ownership: Ownership;
  readonly gate: Gate | undefined;
  readonly handle: object | undefined;
  readonly interruptible = true;
  readonly simpleProtocol = true;
  readonly insert: PostgresChannel["insert"];
  broken: boolean = false;
  readonly #client: Client;
  readonly #close: (broken: boolean) => void | Promise<void>;

  constructor(client: Client, ownership: Ownership, close: (broken: boolean) => void | Promise<void>, handle?: object) {
    this.handle = handle;
    this.ownership = ownership;
    this.#client = client;
    this.#close = close;
    // A client in pipeline mode refuses pg-copy-streams.
    if (!internalsOf(client).pipeline)
      this.insert = (table, rows) => this.#classified(copyRows(client, `pg_temp.${table}`, rows));
    this.gate = ownership === "shared" ? closeGate(client) : undefined;
  }

  get processId(): number | null {
    return internalsOf(this.#client).processID;
  }

  inTransaction(): boolean | undefined {
    return inTransaction(this.#client);
  }

  execute(statement: BoundStatement): Promise<number> {
    return this.#classified(send(this.#client, statement));
  }

  async executeAll(statements: readonly BoundStatement[]): Promise<number[]> {
    const counts: number[] = [];
    const pipeline = { ...at(statements, statements.length - 1), before: statements.slice(0, -1) };
    await this.#classified(send(this.#client, pipeline, undefined, (count) => counts.push(count)));
    return counts;
  }

  rows(statement: Pipeline): AsyncGenerator<Cells[], void> {
    const { stream } = this.#client.connection;
    return pullBatches({
      start: (onRow) => this.#classified(send(this.#client, statement, onRow)),
      pause: () => stream.pause(),
      resume: () => stream.resume(),
      interrupt: () => this.interrupt(),
    });
  }

  interrupt(): Promise<void> {
    return cancel(this.#client);
  }

  destroy(): void {
    this.broken = true;
    this.#client.connection.stream.destroy();
  }

  async release(): Promise<void> {
    await this.#close(this.broken);
  }

  async #classified<T>(sending: Promise<T>): Promise<T> {
    try {
      return await sending;
    } catch (caught) {
      if (caught instanceof RqlError) throw caught;
      // An error without a severity comes from the socket, and not from the server.
      const error = caught as DatabaseError;
      const failure =
        error.severity === undefined || error.severity === "FATAL" ? connectionLost(error) : failureOf(error);
      if (failure.kind === "lost") this.broken = true;
      throw causedBy(failure, error);
    }
  }
}
