// Stops a run at its timeout, at a limit or on the caller's signal, and reports its progress.
import { causedBy, databaseError } from "../../diagnostics/cause.js";
import { withFacts } from "../../diagnostics/facts.js";
import { DatabaseFailure } from "../connection/connection.js";
import { exceededLimit, noLimits, type Limits } from "./limits.js";
import type { ExecutionOptions } from "../options.js";
import { stoppedError, type FixProgress, type Stop } from "./stops.js";
import { unref, type Timer } from "../timers.js";
import { isPromise, perform, type Task } from "../task.js";

const tickMilliseconds = 200;
const longestTimer = 2 ** 31 - 1;

/** How long a stopped run may take to clean up, before its caller is told regardless. */
const graceMilliseconds = 800;

/** How a run learns that it is stopped. */
export type Stops = Pick<Supervisor, "signal" | "onStop">;

export class Supervisor {
  readonly limits: Limits;
  readonly onLoop: ExecutionOptions["onLoop"];
  fixProgress: FixProgress | null = null;
  /** Called when a stopped run has not ended within the grace period. The stop waits for a promise that it gives. */
  onOverdue: () => void | Promise<void> = () => {};
  /** Holds the error, once the run is stopped. */
  #stopped: { readonly reason: unknown } | undefined;
  readonly #listeners: ((reason: unknown) => void)[] = [];
  #signal: AbortSignal | undefined;
  readonly #started: number = Date.now();
  #deadline: number | null;
  readonly #timer: Timer | undefined;
  readonly #ticker: Timer | undefined;
  #overdue: Timer | undefined;
  readonly #stopListening: () => void;

  constructor(limits: Limits, { signal, onProgress, onLoop }: ExecutionOptions) {
    this.limits = limits;
    this.onLoop = onLoop;
    const milliseconds = 1000 * (limits.seconds ?? Infinity);
    this.#deadline = milliseconds > longestTimer ? null : this.#started + milliseconds;
    if (this.#deadline !== null) this.#timer = setTimeout(() => this.#timeOut(), milliseconds);
    if (onProgress) this.#ticker = unref(setInterval(() => this.#report(onProgress), tickMilliseconds));
    const onAbort = (): void => void this.stop({ kind: "signal", reason: signal?.reason });
    signal?.addEventListener("abort", onAbort);
    this.#stopListening = () => signal?.removeEventListener("abort", onAbort);
    if (signal?.aborted) onAbort();
  }

  /** Fires when the run is stopped, with the error as its reason. `onStop` costs a small run much less. */
  get signal(): AbortSignal {
    if (this.#signal) return this.#signal;
    const controller = new AbortController();
    this.onStop((reason) => controller.abort(reason));
    return (this.#signal = controller.signal);
  }

  /** Calls the listener with the error, at once if the run is stopped already. */
  onStop(listener: (reason: unknown) => void): void {
    if (this.#stopped) listener(this.#stopped.reason);
    else this.#listeners.push(listener);
  }

  throwIfStopped(): void {
    if (this.#stopped) throw this.#stopped.reason;
  }

  get deadline(): number | null {
    return this.#deadline;
  }

  /** Gives the error to throw, which is that of the first stop. */
  stop(stop: Stop): unknown {
    return this.#abort(stoppedError(stop, this.limits.fixes, this.fixProgress));
  }

  /** `failure` is the engine's own message, which is reported where the size limit is lifted. */
  stopForSize(failure: string = ""): unknown {
    const { resources } = this.limits;
    return this.stop(resources ? { kind: "size", rows: resources.rows } : { kind: "exhausted", failure });
  }

  /** Reads the clock too, since no timer fires during synchronous work. */
  check(): void {
    if (this.#deadline !== null && Date.now() >= this.#deadline) this.#timeOut();
    this.throwIfStopped();
  }

  onRound(fixProgress: FixProgress): void {
    this.fixProgress = fixProgress;
    const stop = exceededLimit(this.limits, fixProgress);
    if (stop) throw this.stop(stop);
  }

  /** Settles as the work does, or with nothing once a stop has waited for it for the grace period. */
  withinGrace<T>(work: Promise<T>): Promise<T | void> {
    return new Promise((resolve, reject) => {
      this.onStop(() => (this.#overdue = setTimeout(() => resolve(this.onOverdue()), graceMilliseconds)));
      work.then(resolve, reject);
    });
  }

  /** Called at the first rows, since a progress line would be mixed up with them. */
  endProgress(): void {
    clearInterval(this.#ticker);
  }

  /** The result is complete, so only the caller's signal can stop the run now. */
  complete(): void {
    clearTimeout(this.#timer);
    this.#deadline = null;
  }

  dispose(): void {
    this.endProgress();
    this.complete();
    clearTimeout(this.#overdue);
    this.#stopListening();
  }

  /** What the caller is told of an error. After a stop, a failure is only its side effect, so the stop is reported. */
  explain(error: unknown): unknown {
    if (this.#stopped) return this.#stopped.reason;
    if (!(error instanceof DatabaseFailure)) return error;
    const { kind, message, cause } = error;
    if (kind === "timeout") return causedBy(this.#timeOut() as Error, cause);
    if (kind === "out-of-resources" && !this.limits.certainToEnd)
      return causedBy(this.stopForSize(message) as Error, cause);
    return withFacts(databaseError(message, cause), { overflow: kind === "range" });
  }

  #abort(reason: unknown): unknown {
    this.#stopped ??= { reason };
    for (const listener of this.#listeners.splice(0)) listener(reason);
    return this.#stopped.reason;
  }

  #timeOut(): unknown {
    return this.stop({ kind: "timeout", seconds: this.limits.seconds ?? 0 });
  }

  #report(onProgress: NonNullable<ExecutionOptions["onProgress"]>): void {
    const { fix = null, round = 0, rows = 0 } = this.fixProgress ?? {};
    try {
      onProgress({ fix, round, rows, seconds: (Date.now() - this.#started) / 1000 });
    } catch (error) {
      this.#abort(error);
    }
  }
}

/**
 * The batches of a piece of work, under a Supervisor. A stop makes the work clean up even if nobody is reading from it,
 * and reaches the reader within the grace period even if the work hangs.
 */
export async function* supervised<T>(
  limits: Limits,
  options: ExecutionOptions,
  start: (supervisor: Supervisor) => AsyncGenerator<T, void>,
): AsyncGenerator<T, void> {
  const supervisor = new Supervisor(limits, options);
  const work = start(supervisor);
  let wake = (): void => {};
  let cleanedUp: Promise<unknown> | undefined;
  supervisor.onStop((reason) => {
    // Nobody may read on, so the timers are cleared here too.
    cleanedUp = supervisor.withinGrace(work.return().catch(() => {})).then(() => supervisor.dispose());
    wake();
    options.onStop?.(reason);
  });

  try {
    for (;;) {
      supervisor.check();
      const next = await new Promise<IteratorResult<T, void> | null>((resolve, reject) => {
        wake = () => resolve(null);
        work.next().then(resolve, reject);
      });
      supervisor.throwIfStopped();
      if (!next || next.done) return;
      supervisor.endProgress();
      yield next.value;
    }
  } catch (error) {
    throw supervisor.explain(error);
  } finally {
    await (cleanedUp ?? work.return().catch(() => {}));
    supervisor.dispose();
  }
}

/** The same for work that has one result. */
export function* supervisedOnce<T>(
  limits: Limits,
  options: ExecutionOptions,
  work: (supervisor: Supervisor) => Task<T>,
): Task<T> {
  const supervisor = new Supervisor(limits, options);
  try {
    supervisor.check();
    const started = perform(work(supervisor));
    const result = isPromise(started) ? yield supervisor.withinGrace(started) : started;
    supervisor.check();
    return result as T;
  } catch (error) {
    throw supervisor.explain(error);
  } finally {
    supervisor.dispose();
  }
}

/** Runs work that has no limits and one result, such as reading the catalog. It fails with the same errors as a run. */
export async function withoutLimits<T>(work: (supervisor: Supervisor) => Task<T>): Promise<T> {
  return perform(supervisedOnce(noLimits, {}, work));
}
