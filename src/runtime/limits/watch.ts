// The clock, the limits and the caller's signal of one run.
import { RqlError } from "../../diagnostics/error.js";
import { at } from "../../diagnostics/unreachable.js";
import { DatabaseFailure } from "../connection/connection.js";
import { breach, limitsOf, type Limits } from "./limits.js";
import type { ExecutionOptions } from "../options.js";
import { stoppedError, type Position, type Stop } from "./stops.js";

const tickMilliseconds = 200;
const longestTimer = 2 ** 31 - 1;

/** How long a stopped run may take to clean up, before its caller is told regardless. */
const graceMilliseconds = 800;

export class Watch {
  readonly limits: Limits;
  position: Position | null = null;
  /** Called when a stopped run has not ended within its grace. */
  onOverdue: () => void = () => {};
  readonly #stopper: AbortController = new AbortController();
  readonly #started: number = Date.now();
  #deadline: number | null;
  readonly #timer: NodeJS.Timeout | undefined;
  readonly #ticker: NodeJS.Timeout | undefined;
  readonly #stopListening: () => void;

  constructor(limits: Limits, { signal, onProgress }: ExecutionOptions) {
    this.limits = limits;
    const milliseconds = 1000 * (limits.seconds ?? Infinity);
    this.#deadline = milliseconds > longestTimer ? null : this.#started + milliseconds;
    if (this.#deadline !== null) this.#timer = setTimeout(() => this.#timeOut(), milliseconds);
    if (onProgress) this.#ticker = setInterval(() => this.#report(onProgress), tickMilliseconds).unref();
    const onAbort = (): void => void this.stop({ kind: "signal", reason: signal?.reason });
    signal?.addEventListener("abort", onAbort);
    this.#stopListening = () => signal?.removeEventListener("abort", onAbort);
    if (signal?.aborted) onAbort();
  }

  /** Fires when the run is stopped, with the error as its reason. */
  get signal(): AbortSignal {
    return this.#stopper.signal;
  }

  get deadline(): number | null {
    return this.#deadline;
  }

  /** The first stop is the one that counts. Gives its error. */
  stop(stop: Stop): unknown {
    if (!this.signal.aborted) this.#stopper.abort(stoppedError(stop, this.limits.fixes, this.position));
    return this.signal.reason;
  }

  /** `failure` is the engine's own complaint, which is all there is to tell where the size limit is lifted. */
  outgrown(failure: string = ""): unknown {
    const { room } = this.limits;
    return this.stop(room ? { kind: "room", rows: room.rows } : { kind: "exhausted", failure });
  }

  /** Reads the clock too, since no timer fires during synchronous work. */
  check(): void {
    if (this.#deadline !== null && Date.now() >= this.#deadline) this.#timeOut();
    this.signal.throwIfAborted();
  }

  onRound(position: Position): void {
    this.position = position;
    const stop = breach(this.limits, position);
    if (stop) throw this.stop(stop);
  }

  /** Rows are going out, and progress would get in their way. */
  quiet(): void {
    clearInterval(this.#ticker);
  }

  /** The result is complete, so only the caller's signal can stop the run now. */
  complete(): void {
    clearTimeout(this.#timer);
    this.#deadline = null;
  }

  dispose(): void {
    this.quiet();
    this.complete();
    this.#stopListening();
  }

  /** What the caller is told of an error. Once the run is stopped, a failure is only the effect of that. */
  explain(error: unknown): unknown {
    if (error instanceof DatabaseFailure) {
      if (error.kind === "timeout") this.#timeOut();
      if (error.kind === "out-of-room" && !this.limits.certainToEnd) this.outgrown(error.message);
    }
    if (this.signal.aborted) return this.signal.reason;
    return error instanceof DatabaseFailure ? new RqlError("database", error.message) : error;
  }

  #timeOut(): void {
    this.stop({ kind: "timeout", seconds: this.limits.seconds ?? 0 });
  }

  #report(onProgress: NonNullable<ExecutionOptions["onProgress"]>): void {
    const { fix = null, round = 0, rows = 0 } = this.position ?? {};
    try {
      onProgress({ fix, round, rows, seconds: (Date.now() - this.#started) / 1000 });
    } catch (error) {
      this.#stopper.abort(error);
    }
  }
}

/**
 * The batches of a piece of work, under a watch. A stop makes the work clean up even if nobody is reading from it,
 * and reaches the reader within the grace even if the work hangs.
 */
export async function* watched<T>(
  limits: Limits,
  options: ExecutionOptions,
  start: (watch: Watch) => AsyncGenerator<T, void>,
): AsyncGenerator<T, void> {
  const watch = new Watch(limits, options);
  const work = start(watch);
  let wake = (): void => {};
  let woundDown: Promise<unknown> | undefined;
  watch.signal.addEventListener("abort", () => {
    woundDown = new Promise<void>((resolve) => {
      const overdue = setTimeout(() => resolve(watch.onOverdue()), graceMilliseconds);
      const onEnd = (): void => resolve(clearTimeout(overdue));
      work.return().then(onEnd, onEnd);
    });
    wake();
    options.onStop?.(watch.signal.reason);
  });

  try {
    for (;;) {
      watch.check();
      const next = await new Promise<IteratorResult<T, void> | null>((resolve, reject) => {
        wake = () => resolve(null);
        work.next().then(resolve, reject);
      });
      watch.signal.throwIfAborted();
      if (!next || next.done) return;
      watch.quiet();
      yield next.value;
    }
  } catch (error) {
    throw watch.explain(error);
  } finally {
    await (woundDown ?? work.return().catch(() => {}));
    watch.dispose();
  }
}

/** The one result of work that has no limits, with its failures explained as a run's are. */
export async function unwatched<T>(start: (watch: Watch) => AsyncGenerator<T, void>): Promise<T> {
  const results: T[] = [];
  for await (const result of watched(limitsOf([], {}), {}, start)) results.push(result);
  return at(results, 0);
}
