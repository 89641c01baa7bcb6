// Results come in batches of a bounded size, each read only when it is asked for.
import { concatenated, type Cells } from "./connection.js";
import { unref } from "../timers.js";
import type { Row } from "../../language/types.js";
import type { Task } from "../task.js";

export type Batches = AsyncGenerator<readonly Row[], void>;

/** Takes each batch. The next is not read until the promise that it may give has settled. */
export type Sink<T = Row> = (batch: readonly T[]) => unknown;

/** Work that gives its rows to a sink. */
export type Producer<T = Row> = (sink: Sink<T>) => Task;

export function* allRows<T>(produce: Producer<T>): Task<T[]> {
  const batches: (readonly T[])[] = [];
  yield* produce((batch) => batches.push(batch));
  return concatenated(batches);
}

/** In the units of `weigh`. A batch of wide rows has few of them. */
export const batchWeight = 256 * 1024;

/** Roughly a row's bytes. */
export function weigh(cells: readonly unknown[]): number {
  let weight = 16;
  for (let index = 0; index < cells.length; index++) {
    const cell = cells[index];
    weight += typeof cell === "string" ? 16 + cell.length : Array.isArray(cell) ? weigh(cell) : 16;
  }
  return weight;
}

/** Takes rows only as each batch is asked for. */
export function* inBatches<T extends readonly unknown[]>(
  count: number,
  rowAt: (index: number) => T,
): Generator<T[], void> {
  for (let index = 0; index < count;) {
    const batch: T[] = [];
    for (let weight = 0; weight < batchWeight && index < count; index++) {
      const row = rowAt(index);
      batch.push(row);
      weight += weigh(row);
    }
    yield batch;
  }
}

/** A request to stop can reach the engine before the statement does, so it is repeated. */
export async function interruptUntil(work: Promise<unknown>, interrupt: () => Promise<void>): Promise<void> {
  const settled = work.then(
    () => true,
    () => true,
  );
  const pause = (): Promise<boolean> => new Promise((resolve) => unref(setTimeout(resolve, 50, false)));
  do await interrupt();
  while (!(await Promise.race([settled, pause()])));
}

export interface RowSource {
  /** Sends the statement, and settles after its last row. */
  start(onRow: (cells: Cells) => void): Promise<unknown>;
  pause(): void;
  resume(): void;
  interrupt(): Promise<void>;
}

/** Pauses the source while a full batch waits, which holds the server back in turn. */
export async function* pullBatches(source: RowSource): AsyncGenerator<Cells[], void> {
  let batch: Cells[] = [];
  let weight = 0;
  let state = "running" as "running" | "abandoned" | "ended";
  let wake = (): void => {};
  const work = source.start((cells) => {
    if (state === "abandoned") return;
    batch.push(cells);
    weight += weigh(cells);
    if (weight < batchWeight) return;
    source.pause();
    wake();
  });
  const onEnd = (): void => {
    state = "ended";
    wake();
  };
  work.then(onEnd, onEnd);

  try {
    while (state === "running") {
      if (weight < batchWeight) await new Promise<void>((resolve) => (wake = resolve));
      if (state !== "running") break;
      const full = batch;
      [batch, weight] = [[], 0];
      source.resume();
      yield full;
    }
    await work;
    if (batch.length > 0) yield batch;
  } finally {
    const unfinished = state === "running";
    state = "abandoned";
    source.resume();
    if (unfinished) await interruptUntil(work, () => source.interrupt());
  }
}
