// Holds back the rows of a run that may never end, until it has.
import { randomUUID } from "node:crypto";
import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { deserialize, getHeapStatistics, serialize } from "node:v8";
import { RqlError } from "../diagnostics/error.js";
import type { Row } from "../language/types.js";
import { weigh } from "../runtime/connection/batches.js";
import { fileProblem } from "./files/file-problem.js";
import type { Supervisor } from "../runtime/limits/supervisor.js";

type Batches = AsyncGenerator<readonly Row[], void>;

/** A file with no name, which nothing can leave behind. */
class Spool {
  bytes: number = 0;
  readonly #lengths: number[] = [];
  #descriptor: number | undefined;

  write(batch: readonly Row[]): void {
    const buffer = serialize(batch);
    try {
      if (this.#descriptor === undefined) {
        const path = join(tmpdir(), `rqlc-${randomUUID()}`);
        this.#descriptor = openSync(path, "wx+", 0o600);
        unlinkSync(path);
      }
      writeFileSync(this.#descriptor, buffer);
    } catch (error) {
      throw new RqlError(
        "stopped",
        `cannot keep the result in ${tmpdir()} until it is complete: ${fileProblem(error)}`,
      );
    }
    this.#lengths.push(buffer.length);
    this.bytes += buffer.length;
  }

  async *read(): Batches {
    let offset = 0;
    for (const length of this.#lengths) {
      const buffer = Buffer.allocUnsafe(length);
      offset += readSync(this.#descriptor as number, buffer, 0, length, offset);
      yield deserialize(buffer) as Row[];
      await nextTurn();
    }
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
  }
}

async function* onceComplete(batches: Batches, supervisor: Supervisor): Batches {
  // The engine's objects take some three times a row's weight, so this is a tenth of the heap.
  let free = Math.min(getHeapStatistics().heap_size_limit / 30, 64_000_000);
  const held: (readonly Row[])[] = [];
  const spool = new Spool();
  try {
    for await (const batch of batches) {
      if (free >= 0) free -= weigh(batch);
      if (free >= 0) held.push(batch);
      else spool.write(batch);
      if (spool.bytes > (supervisor.limits.resources?.bytes ?? Infinity)) throw supervisor.stopForSize();
    }
    supervisor.complete();
    for (let batch = held.shift(); batch; batch = held.shift()) yield batch;
    yield* spool.read();
  } finally {
    spool.close();
  }
}

/** The batches as they come where the run is certain to end, and otherwise once it has ended. */
export function bufferedIfUnbounded(batches: Batches, supervisor: Supervisor): Batches {
  return supervisor.limits.certainToEnd ? batches : onceComplete(batches, supervisor);
}
