import { randomUUID } from "node:crypto";
import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { deserialize, getHeapStatistics, serialize } from "node:v8";
import { RqlError } from "../diagnostics/error.js";
import type { Row } from "../language/types.js";
import { weigh, type Sink } from "../runtime/connection/batches.js";
import { fileProblem } from "./files/file-problem.js";
import type { Spool } from "../runtime/limits/spool.js";
import { wait, type Task } from "../runtime/task.js";

let weightInMemory: number | undefined;

/** Keeps the first batches in memory, and the rest in a file that is unlinked at once, so that none is left behind. */
export class FileSpool implements Spool {
  bytes: number = 0;
  /** JavaScript's objects take some three times a row's weight, so this is a tenth of the heap. */
  #freeWeight: number = (weightInMemory ??= Math.min(getHeapStatistics().heap_size_limit / 30, 64_000_000));
  readonly #inMemory: (readonly Row[])[] = [];
  readonly #lengths: number[] = [];
  #descriptor: number | undefined;
  readonly #pause: () => unknown;

  /** `pause` comes between the batches that are read from the file, so that a signal can be heard. */
  constructor(pause: () => unknown = nextTurn) {
    this.#pause = pause;
  }

  write(batch: readonly Row[]): void {
    if (this.#freeWeight >= 0) this.#freeWeight -= weigh(batch);
    if (this.#freeWeight >= 0) return void this.#inMemory.push(batch);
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

  *read(sink: Sink): Task {
    for (let batch = this.#inMemory.shift(); batch; batch = this.#inMemory.shift()) yield* wait(sink(batch));
    let offset = 0;
    for (const length of this.#lengths) {
      const buffer = Buffer.allocUnsafe(length);
      offset += readSync(this.#descriptor as number, buffer, 0, length, offset);
      yield* wait(sink(deserialize(buffer) as Row[]));
      yield* wait(this.#pause());
    }
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
  }
}
