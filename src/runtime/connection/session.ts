// One run's use of a connection: no statement starts once the run is stopped, and one that is running is interrupted.
import { allRows, interruptUntil } from "./batches.js";
import { DatabaseFailure, type BoundStatement, type Cells, type Connection, type Requirements } from "./connection.js";
import type { Target } from "../options.js";
import type { Supervisor } from "../limits/supervisor.js";
import type { Platform } from "../platform.js";
import { isPromise, wait, type Awaitable, type Task } from "../task.js";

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
  *runInterruptibly<T>(start: (connection: Connection) => Awaitable<T>): Task<T> {
    this.check();
    const work = start(this.connection);
    if (!isPromise(work)) return work;
    this.#running = work;
    try {
      return yield* wait(work);
    } finally {
      this.#running = null;
      // A cancel request that is still in flight could otherwise cancel the clean-up.
      if (this.#interrupting) yield this.#interrupting;
    }
  }

  execute(statement: BoundStatement): Task<number> {
    return this.runInterruptibly((connection) => connection.execute(statement));
  }

  *rows(statement: BoundStatement, lazily: boolean, sink: (batch: Cells[]) => unknown): Task {
    const batches = this.connection.rows(statement, lazily);
    try {
      for (;;) {
        const next = yield* this.runInterruptibly(() => batches.next());
        if (next.done) return;
        yield* wait(sink(next.value));
      }
    } finally {
      yield* wait(batches.return());
    }
  }

  /** Gives the rows of a statement that has few. */
  read(statement: BoundStatement): Task<Cells[]> {
    return allRows((sink) => this.rows(statement, false, sink));
  }

  /** The connection must have been inspected since the application last used it. */
  *transaction<T>(uses: Pick<Requirements, "temporaryTables" | "tables" | "budget" | "memo">, work: Task<T>): Task<T> {
    const { connection, supervisor } = this;
    const deadline = uses.budget
      ? Math.min(supervisor.deadline ?? Infinity, Date.now() + uses.budget)
      : supervisor.deadline;
    const requirements = { resources: supervisor.limits.resources, deadline, ...uses };
    let failed = true;
    try {
      this.check();
      // Not interrupted, since the driver must know whether its transaction has begun.
      yield* wait(connection.begin(requirements));
      yield* this.runInterruptibly(() => connection.acquireLocks?.(requirements));
      const result = yield* work;
      failed = false;
      return result;
    } finally {
      yield* wait(connection.end(this.cleanup.splice(0), failed));
    }
  }

  /** A transaction for work that needs no plan. */
  *transactOnce<T>(temporaryTables: boolean, work: Task<T>): Task<T> {
    yield* wait(this.connection.inspect());
    return yield* this.transaction({ temporaryTables, tables: [] }, work);
  }

  #interrupt(): void {
    if (this.#running) this.#interrupting ??= interruptUntil(this.#running, () => this.connection.interrupt());
  }
}

/** Connects for the length of the work. */
export function* inSession<T>(
  platform: Platform,
  target: Target,
  supervisor: Supervisor,
  work: (session: Session) => Task<T>,
): Task<T> {
  const connection = yield* wait(platform.connect(target, supervisor));
  try {
    return yield* work(new Session(connection, supervisor));
  } finally {
    yield* wait(connection.release());
  }
}
