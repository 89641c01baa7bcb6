import { getHeapStatistics } from "node:v8";
import type { Database } from "better-sqlite3";
import { weigh } from "../../../runtime/connection/batches.js";
import { DatabaseFailure, type Cells, type Requirements } from "../../../runtime/connection/connection.js";

/** Less than a row's share of the room, since a set keeps only some of the rows that its step derives. */
const bytesForDerivation = 25;
const callsBetweenClockReads = 256;
const unbounded: Requirements = { temporaryTables: false, tables: [], resources: null, deadline: null };

/**
 * Bounds one statement from inside, through `rqlc_guard`, which the steps of a `fix` that may never end call,
 * and `rqlc_in_time`, which every join calls in a run with a timeout.
 */
export class Guard {
  #requirements: Requirements = unbounded;
  #registered: boolean = false;
  #calls: number = 0;
  #bytes: number = 0;

  /** A run with bounds registers the function anew, since another copy of this module may have put its own there. */
  arm(database: Database, requirements: Requirements): void {
    this.#requirements = requirements;
    if (this.#registered && !requirements.resources && requirements.deadline === null) return;
    database.function("rqlc_guard", { varargs: true }, (length: unknown) => this.#derive(Number(length)));
    database.function("rqlc_in_time", () => (this.#checkClock(true), 1));
    this.#registered = true;
  }

  rest(): void {
    this.#requirements = unbounded;
  }

  nextStatement(): void {
    this.#bytes = 0;
  }

  /** All the rows at once, unless they would fill the heap. */
  gather(rows: Iterable<Cells>): Cells[] {
    const { heap_size_limit: limit, used_heap_size: used } = getHeapStatistics();
    // The engine's objects take some three times a row's weight.
    let free = this.#requirements.resources ? (limit - used) / 6 : Infinity;
    const all: Cells[] = [];
    for (const row of rows) {
      all.push(row);
      this.#checkClock();
      if ((free -= weigh(row)) < 0) throw new DatabaseFailure("out-of-resources", "the result does not fit in memory");
    }
    return all;
  }

  #derive(length: number): number {
    this.#bytes += bytesForDerivation + length;
    if (this.#bytes > (this.#requirements.resources?.bytes ?? Infinity))
      throw new DatabaseFailure("out-of-resources", "SQLite: too many rows");
    this.#checkClock(length > 1024);
    return 1;
  }

  #checkClock(now: boolean = false): void {
    if (!now && ++this.#calls % callsBetweenClockReads !== 0) return;
    if (Date.now() >= (this.#requirements.deadline ?? Infinity))
      throw new DatabaseFailure("timeout", "SQLite: out of time");
  }
}
