// A channel only carries statements to one database session. An engine's Connection adds what is true of the engine,
// so the same code serves the built-in drivers and a user's.
import type { Bound } from "../../codegen/bound-values.js";
import type { EngineRuntime } from "../engine.js";
import { batchWeight, weigh } from "./batches.js";
import { collect, plain, type BoundStatement, type Cells, type Connection, type Ownership } from "./connection.js";
import type { Gate } from "./gate.js";

/** Its methods throw DatabaseFailure, and those that Connection also has mean the same. */
export interface Channel {
  readonly ownership: Ownership;
  readonly gate?: Gate | undefined;
  readonly handle?: object | undefined;
  /** Whether `interrupt` does anything. */
  readonly interruptible: boolean;
  /** Set once the session is lost or cannot be restored, so that it is not used again. */
  broken: boolean;
  execute(statement: BoundStatement): Promise<number>;
  readonly executeAll?: Connection["executeAll"];
  rows(statement: BoundStatement, lazily: boolean): AsyncGenerator<Cells[], void>;
  /** Left out where there is no faster way than INSERT. */
  readonly insert?: ((table: string, rows: readonly (readonly Bound[])[]) => Promise<void>) | undefined;
  interrupt(): Promise<void>;
  destroy(): void;
  release(): Promise<void>;
}

const rowsInOneInsert = 500;

async function insertByStatements(
  table: string,
  rows: readonly (readonly Bound[])[],
  mostPlaceholders: number,
  placeholder: (number: number) => string,
  connection: Pick<Connection, "execute">,
): Promise<void> {
  const most = Math.min(rowsInOneInsert, Math.floor(mostPlaceholders / (rows[0]?.length ?? 1)));
  let tuples: string[] = [];
  let values: Bound[] = [];
  let weight = 0;
  for (const [index, row] of rows.entries()) {
    tuples.push(`(${row.map((value) => placeholder(values.push(value))).join(", ")})`);
    weight += weigh(row);
    if (tuples.length < most && weight < batchWeight && index < rows.length - 1) continue;
    await connection.execute({ sql: `INSERT INTO ${table} VALUES ${tuples.join(", ")}`, values });
    [tuples, values, weight] = [[], [], 0];
  }
}

/** The part of a Connection that only passes calls on to its channel. */
export abstract class ChannelConnection<Link extends Channel = Channel> {
  readonly engine: EngineRuntime;
  readonly ownership: Ownership;
  readonly gate: Gate | undefined;
  handle: object | undefined;
  readonly executeAll: Connection["executeAll"];
  protected readonly channel: Link;
  protected abstract readonly mostPlaceholders: number;

  constructor(engine: EngineRuntime, channel: Link) {
    this.engine = engine;
    this.ownership = channel.ownership;
    this.gate = channel.gate;
    this.handle = channel.handle;
    this.executeAll = channel.executeAll?.bind(channel);
    this.channel = channel;
  }

  execute(statement: BoundStatement): Promise<number> {
    return this.channel.execute(statement);
  }

  rows(statement: BoundStatement, lazily: boolean): AsyncGenerator<Cells[], void> {
    return this.channel.rows(statement, lazily);
  }

  async insert(table: string, rows: readonly (readonly Bound[])[]): Promise<void> {
    if (this.channel.insert) return this.channel.insert(table, rows);
    return insertByStatements(table, rows, this.mostPlaceholders, (number) => this.placeholder(number), this);
  }

  interrupt(): Promise<void> {
    return this.channel.interrupt();
  }

  destroy(): void {
    if (this.ownership !== "shared") this.channel.destroy();
  }

  async release(): Promise<void> {
    await this.gate?.open();
    await this.channel.release();
  }

  /** `number` counts from 1. */
  protected abstract placeholder(number: number): string;

  protected read(statement: BoundStatement | string): Promise<Cells[]> {
    return readAll(this.channel, statement);
  }
}

export function readAll(channel: Pick<Channel, "rows">, statement: BoundStatement | string): Promise<Cells[]> {
  return collect(channel.rows(typeof statement === "string" ? plain(statement) : statement, false));
}
