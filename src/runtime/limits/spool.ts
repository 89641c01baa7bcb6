// A run that may never end gives no rows until it has ended, so that a stopped run never leaves a partial result.
import type { Row } from "../../language/types.js";
import { weigh, type Batches } from "../connection/batches.js";
import type { Supervisor } from "./supervisor.js";

/** Stores batches of rows, and gives them back in order. */
export interface Spool {
  /** What counts against the size limit. */
  readonly bytes: number;
  write(batch: readonly Row[]): void;
  read(): AsyncIterable<readonly Row[]> | Iterable<readonly Row[]>;
  close(): void;
}

export function memorySpool(): Spool {
  const batches: (readonly Row[])[] = [];
  const spool = {
    bytes: 0,
    write(batch: readonly Row[]): void {
      batches.push(batch);
      spool.bytes += weigh(batch);
    },
    read: () => batches,
    close() {},
  };
  return spool;
}

async function* spooled(batches: Batches, supervisor: Supervisor, createSpool: () => Spool): Batches {
  const spool = createSpool();
  try {
    for await (const batch of batches) {
      spool.write(batch);
      if (spool.bytes > (supervisor.limits.resources?.bytes ?? Infinity)) throw supervisor.stopForSize();
    }
    supervisor.complete();
    yield* spool.read();
  } finally {
    spool.close();
  }
}

/** The batches as they come where the run is certain to end, and otherwise once it has ended. */
export function spooledIfUnbounded(batches: Batches, supervisor: Supervisor, createSpool: () => Spool): Batches {
  return supervisor.limits.certainToEnd ? batches : spooled(batches, supervisor, createSpool);
}
