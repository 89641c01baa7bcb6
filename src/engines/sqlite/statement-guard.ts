import { DatabaseFailure, type StatementLimits } from "../../runtime/connection/connection.js";

/** Less than a row's share of the size limit, since a set keeps only some of the rows that its step derives. */
const bytesForDerivation = 25;
const callsBetweenClockReads = 256;
const unbounded: StatementLimits = { resources: null, deadline: null };

/**
 * Bounds one statement from inside, through `rqlc_guard`, which the steps of a `fix` that may never end call,
 * and `rqlc_in_time`, which every join calls in a run with a timeout.
 */
export class StatementGuard {
  #limits: StatementLimits = unbounded;
  /** What `rqlc_in_time` gives. It tells this guard from that of another copy of rqlc, which may define the same names. */
  readonly id: number = 2 + Math.floor(Math.random() * 2 ** 30);
  #calls: number = 0;
  #bytes: number = 0;

  /** They must not be defined as deterministic, or SQLite could call them only once. */
  readonly functions: Readonly<Record<string, (length?: unknown) => number>> = {
    rqlc_guard: (length) => this.#derive(Number(length)),
    rqlc_in_time: () => (this.checkClock(true), this.id),
  };

  /** Gives the limits that held until now. */
  arm(limits: StatementLimits): StatementLimits {
    const before = this.#limits;
    this.#limits = limits;
    return before;
  }

  disarm(): StatementLimits {
    return this.arm(unbounded);
  }

  nextStatement(): void {
    this.#bytes = 0;
  }

  /** Reads the clock only now and then, unless `now`. */
  checkClock(now: boolean = false): void {
    if (!now && ++this.#calls % callsBetweenClockReads !== 0) return;
    if (Date.now() >= (this.#limits.deadline ?? Infinity)) throw new DatabaseFailure("timeout", "SQLite: out of time");
  }

  #derive(length: number): number {
    this.#bytes += bytesForDerivation + length;
    if (this.#bytes > (this.#limits.resources?.bytes ?? Infinity))
      throw new DatabaseFailure("out-of-resources", "SQLite: too many rows");
    this.checkClock(length > 1024);
    return 1;
  }
}
