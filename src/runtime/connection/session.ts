// One run's use of a connection: no statement starts once the run is stopped, and one that is running is interrupted.
import { interruptUntil } from "./batches.js";
import { DatabaseFailure, type BoundStatement, type Cells, type Connection, type Requirements } from "./connection.js";
import type { Target } from "../options.js";
import type { Supervisor } from "../limits/supervisor.js";
import type { Platform } from "../platform.js";

export class Session {
  readonly connection: Connection;
  readonly supervisor: Supervisor;
  /** The statements that `transaction` runs at its end. */
  readonly cleanup: string[] = [];
  #running: Promise<unknown> | null = null;
  #interrupting: Promise<void> | null = null;
  #preempted: boolean = false;

  constructor(connection: Connection, supervisor: Supervisor) {
    this.connection = connection;
    this.supervisor = supervisor;
    supervisor.onOverdue = () => connection.destroy();
    supervisor.onStop(() => this.#interrupt());
  }

  /** Interrupts this attempt so that the application can use its connection. The run then starts again. */
  preempt(): void {
    this.#preempted = true;
    this.#interrupt();
  }

  check(): void {
    this.supervisor.check();
    if (this.#preempted) throw new DatabaseFailure("preempted", "the application needed its connection");
  }

  /** Makes one call on the connection, which a stop or a preemption interrupts. */
  async runInterruptibly<T>(start: (connection: Connection) => Promise<T>): Promise<T> {
    this.check();
    const work = start(this.connection);
    this.#running = work;
    try {
      return await work;
    } finally {
      this.#running = null;
      // A cancel request that is still in flight could otherwise cancel the clean-up.
      if (this.#interrupting) await this.#interrupting;
    }
  }

  execute(statement: BoundStatement): Promise<number> {
    return this.runInterruptibly((connection) => connection.execute(statement));
  }

  async *rows(statement: BoundStatement, lazily: boolean): AsyncGenerator<Cells[], void> {
    const batches = this.connection.rows(statement, lazily);
    try {
      for (;;) {
        const next = await this.runInterruptibly(() => batches.next());
        if (next.done) return;
        yield next.value;
      }
    } finally {
      await batches.return();
    }
  }

  /** The connection must have been inspected since the application last used it. */
  async *transaction<T>(
    uses: Pick<Requirements, "temporaryTables" | "tables" | "budget" | "memo">,
    work: () => AsyncIterable<T>,
  ): AsyncGenerator<T, void> {
    const { connection, supervisor } = this;
    const deadline = uses.budget
      ? Math.min(supervisor.deadline ?? Infinity, Date.now() + uses.budget)
      : supervisor.deadline;
    const requirements = { resources: supervisor.limits.resources, deadline, ...uses };
    let failed = true;
    try {
      this.check();
      // Not interrupted, since the driver must know whether its transaction has begun.
      await connection.begin(requirements);
      await this.runInterruptibly(async () => connection.acquireLocks?.(requirements));
      yield* work();
      failed = false;
    } finally {
      await connection.end(this.cleanup.splice(0), failed);
    }
  }

  /** A transaction for work that needs no plan, and has one result. */
  async *transactOnce<T>(temporaryTables: boolean, work: (session: Session) => Promise<T>): AsyncGenerator<T, void> {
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
  platform: Platform,
  target: Target,
  supervisor: Supervisor,
  work: (session: Session) => AsyncIterable<T>,
): AsyncGenerator<T, void> {
  const connection = await platform.connect(target, supervisor);
  try {
    yield* work(new Session(connection, supervisor));
  } finally {
    await connection.release();
  }
}
