// One run's use of a connection: no statement starts once the run is stopped, and one that is running is interrupted.
import { interruptUntil } from "./batches.js";
import { connect } from "../../engines/connect.js";
import { DatabaseFailure, type BoundStatement, type Cells, type Connection, type Needs } from "./connection.js";
import type { Target } from "../options.js";
import type { Watch } from "../limits/watch.js";

export class Session {
  readonly connection: Connection;
  readonly watch: Watch;
  /** The statements that `transaction` runs at its end. */
  readonly cleanup: string[] = [];
  #running: Promise<unknown> | null = null;
  #interrupting: Promise<void> | null = null;
  #displaced: boolean = false;

  constructor(connection: Connection, watch: Watch) {
    this.connection = connection;
    this.watch = watch;
    watch.onOverdue = () => connection.sever();
    watch.signal.addEventListener("abort", () => this.#interrupt());
  }

  /** Ends this use of the connection as a stop would, though the run goes on. */
  displace(): void {
    this.#displaced = true;
    this.#interrupt();
  }

  check(): void {
    this.watch.check();
    if (this.#displaced) throw new DatabaseFailure("displaced", "the application needed its connection");
  }

  async attend<T>(start: (connection: Connection) => Promise<T>): Promise<T> {
    this.check();
    const work = start(this.connection);
    this.#running = work;
    try {
      return await work;
    } finally {
      this.#running = null;
      // A request that is still on its way must not strike the clean-up.
      if (this.#interrupting) await this.#interrupting;
    }
  }

  execute(statement: BoundStatement): Promise<number> {
    return this.attend((connection) => connection.execute(statement));
  }

  async *rows(statement: BoundStatement, lazily: boolean): AsyncGenerator<Cells[], void> {
    const batches = this.connection.rows(statement, lazily);
    try {
      for (;;) {
        const next = await this.attend(() => batches.next());
        if (next.done) return;
        yield next.value;
      }
    } finally {
      await batches.return();
    }
  }

  /** The connection must have been inspected since the application last used it. */
  async *transaction<T>(
    uses: Pick<Needs, "temporaryTables" | "tables">,
    work: () => AsyncIterable<T>,
  ): AsyncGenerator<T, void> {
    const { connection, watch } = this;
    const needs = { ...uses, room: watch.limits.room, deadline: watch.deadline };
    let failed = true;
    try {
      this.check();
      // Not interrupted, since the driver must know whether its transaction has begun.
      await connection.begin(needs);
      await this.attend(async () => connection.settle?.(needs));
      yield* work();
      failed = false;
    } finally {
      await connection.end(this.cleanup.splice(0), failed);
    }
  }

  /** A transaction for work that needs no plan, and has one result. */
  async *alone<T>(temporaryTables: boolean, work: (session: Session) => Promise<T>): AsyncGenerator<T, void> {
    await this.connection.inspect();
    const result = (): Promise<T> => work(this);
    yield* this.transaction({ temporaryTables, tables: [] }, async function* () {
      yield await result();
    });
  }

  #interrupt(): void {
    if (this.#running) this.#interrupting ??= interruptUntil(this.#running, () => this.connection.interrupt());
  }
}

/** Connects for the length of the work. */
export async function* inSession<T>(
  target: Target,
  watch: Watch,
  work: (session: Session) => AsyncIterable<T>,
): AsyncGenerator<T, void> {
  const connection = await connect(target, watch.signal);
  try {
    yield* work(new Session(connection, watch));
  } finally {
    await connection.release();
  }
}
