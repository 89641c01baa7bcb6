// A run that may never end gives no rows until it has ended, so that a stopped run never leaves a partial result.
import type { Row } from "../../language/types.js";
import { weigh, type Producer, type Sink } from "../connection/batches.js";
import type { Supervisor } from "./supervisor.js";
import { wait, type Task } from "../task.js";

/** Stores batches of rows, and gives them back in order. */
export interface Spool {
  /** What counts against the size limit. */
  readonly bytes: number;
  write(batch: readonly Row[]): void;
  read(sink: Sink): Task;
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
    *read(sink: Sink): Task {
      for (const batch of batches) yield* wait(sink(batch));
    },
    close() {},
  };
  return spool;
}

function* spooled(produce: Producer, supervisor: Supervisor, spool: Spool, sink: Sink): Task {
  try {
    yield* produce((batch) => {
      spool.write(batch);
      if (spool.bytes > (supervisor.limits.resources?.bytes ?? Infinity)) throw supervisor.stopForSize();
    });
    supervisor.complete();
    yield* spool.read(sink);
  } finally {
    spool.close();
  }
}

/** The batches as they come where the run is certain to end, and otherwise once it has ended. */
export function spooledIfUnbounded(
  produce: Producer,
  supervisor: Supervisor,
  spools: { createSpool(): Spool },
): Producer {
  return supervisor.limits.certainToEnd ? produce : (sink) => spooled(produce, supervisor, spools.createSpool(), sink);
}
