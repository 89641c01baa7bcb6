// From a user's Driver to a Connection. The driver may be plain JavaScript, so what it gives is checked.
import { causedBy, databaseError } from "../../diagnostics/cause.js";
import { RqlError } from "../../diagnostics/error.js";
import { listed, quote } from "../../diagnostics/wording.js";
import type { Driver, DriverConnection } from "../driver.js";
import type { EngineRuntime, EngineRuntimes } from "../engine.js";
import type { Stops } from "../limits/supervisor.js";
import { sleep } from "../timers.js";
import type { Channel } from "./channel.js";
import { DatabaseFailure, type BoundStatement, type Cells, type Connection } from "./connection.js";
import { abandonOnStop, takeTurn } from "./turns.js";

/** The members of a client's error by which an engine classifies it. */
export interface ClientError {
  readonly message: string;
  readonly code?: unknown;
  readonly errno?: unknown;
  readonly column?: string | undefined;
}

const deepestCause = 8;
const millisecondsBetweenYields = 20;

/** Query builders wrap the client's error in one of their own, so the innermost that has a code is taken. */
function clientError(thrown: unknown): ClientError {
  const chain: (ClientError & { cause?: unknown })[] = [];
  for (let error = thrown; chain.length < deepestCause; error = chain.at(-1)?.cause) {
    if (typeof (error as Partial<ClientError> | null | undefined)?.message !== "string") break;
    chain.push(error as ClientError);
  }
  const coded = chain.findLast(({ code, errno }) => code !== undefined || errno !== undefined);
  return coded ?? chain.at(-1) ?? { message: String(thrown) };
}

function brokenContract(requirement: string): RqlError {
  return new RqlError("usage", `the driver's ${requirement}`);
}

/** Copies the rows, since decoding changes them in place. */
function checkedRows(method: string, rows: unknown): Cells[] {
  if (Array.isArray(rows) && rows.every((row) => Array.isArray(row))) return rows.map((row: Cells) => [...row]);
  throw brokenContract(`\`${method}\` must give an array of rows, each an array of cells`);
}

export function wrongCount(): RqlError {
  return brokenContract("`execute` must give the number of rows inserted, or 0 for a statement that is no INSERT");
}

/** Iteration ends when a round inserts no rows, so a missing count must not pass for zero. */
function checkedCount(count: unknown): number {
  if (typeof count === "bigint" || Number.isSafeInteger(count)) return Number(count);
  throw wrongCount();
}

export class DriverChannel implements Channel {
  readonly ownership = "borrowed";
  readonly interruptible: boolean;
  readonly interleaves: boolean | undefined;
  readonly insert: Channel["insert"];
  broken: boolean = false;
  readonly #connection: DriverConnection;
  readonly #classify: (error: ClientError) => DatabaseFailure;
  #lastYield: number = Date.now();

  constructor(connection: DriverConnection, classify: (error: ClientError) => DatabaseFailure) {
    this.#connection = connection;
    this.#classify = classify;
    this.interruptible = connection.cancel !== undefined;
    this.interleaves = connection.waitsOnStop;
    if (connection.insert) {
      this.insert = async (table, rows) => void (await this.call(() => connection.insert?.(table, rows)));
    }
  }

  async execute({ sql, values }: BoundStatement): Promise<number> {
    return checkedCount(await this.call(() => this.#connection.execute(sql, values)));
  }

  async *rows({ sql, values }: BoundStatement): AsyncGenerator<Cells[], void> {
    const connection = this.#connection;
    if (!connection.stream) return yield checkedRows("query", await this.call(() => connection.query(sql, values)));
    try {
      for await (const batch of connection.stream(sql, values)) yield checkedRows("stream", batch);
    } catch (error) {
      throw this.#failure(error);
    }
  }

  inTransaction(): boolean | undefined {
    const open = this.#connection.inTransaction?.();
    return typeof open === "boolean" ? open : undefined;
  }

  async interrupt(): Promise<void> {
    try {
      await this.#connection.cancel?.();
    } catch {
      // The request is repeated for as long as the statement runs.
    }
  }

  /** A driver has no way to drop its connection in mid-statement. */
  destroy(): void {}

  async release(): Promise<void> {
    await this.call(() => this.#connection.release(this.broken));
  }

  /** Calls a method of the driver, and classifies what it throws. */
  async call<T>(method: () => T): Promise<Awaited<T>> {
    // With a synchronous client, awaiting never reaches the event loop, which timers and signals need.
    if (Date.now() - this.#lastYield >= millisecondsBetweenYields) {
      await sleep(0);
      this.#lastYield = Date.now();
    }
    try {
      return await method();
    } catch (error) {
      throw this.#failure(error);
    }
  }

  #failure(error: unknown): Error {
    if (error instanceof RqlError) return error;
    const cause = clientError(error);
    const failure = this.#classify(cause);
    if (failure.kind === "lost") this.broken = true;
    return causedBy(failure, cause);
  }
}

export function isDriver(target: unknown): target is Driver {
  const { dialect, connect } = Object(target) as Partial<Driver>;
  return typeof dialect === "string" && typeof connect === "function";
}

/** Calls a driver's `connect` or `lend`. */
export async function connecting<T>(method: () => T): Promise<Awaited<T>> {
  try {
    return await method();
  } catch (error) {
    const cause = clientError(error);
    throw databaseError(`the driver cannot connect: ${cause.message}`, cause);
  }
}

/** Has the connection's `release` end with `last`. */
export function releasing(connection: Connection, last: () => unknown): Connection {
  const release = connection.release.bind(connection);
  return Object.assign(connection, { release: () => Promise.resolve(release()).finally(last) });
}

async function acquire(driver: Driver, signal: AbortSignal): Promise<DriverConnection> {
  const connection = await connecting(() => driver.connect(signal));
  const members = Object(connection) as Record<string, unknown>;
  const missing = ["query", "execute", "release"].filter((name) => typeof members[name] !== "function");
  if (missing.length === 0) return connection;
  if (!missing.includes("release")) await connection.release(false);
  throw brokenContract(`\`connect\` must give an object with ${listed(missing.map((name) => quote(name)))}`);
}

export async function connectDriver(driver: Driver, engines: EngineRuntimes, stops: Stops): Promise<Connection> {
  const engineFor = (dialect: string): EngineRuntime => {
    if (Object.hasOwn(engines, dialect)) return engines[dialect] as EngineRuntime;
    throw brokenContract(`\`dialect\` must be one of ${Object.keys(engines).join(", ")}, not ${quote(dialect)}`);
  };
  const known = driver.dialect !== "auto" && engineFor(driver.dialect);
  const connect = async (): Promise<Connection> => {
    const acquired = await acquire(driver, stops.signal);
    return takeTurn(acquired, (endTurn, turnEnded) => {
      const connection = (known || engineFor(String(acquired.dialect))).wrap(acquired);
      // A stopped run that is overdue waits for `destroy`.
      if (acquired.waitsOnStop) connection.destroy = () => turnEnded;
      return releasing(Object.assign(connection, { handle: acquired.database ?? driver }), endTurn);
    }).catch(async (error: unknown) => {
      await acquired.release(false);
      throw error;
    });
  };
  return abandonOnStop(connect(), stops);
}
