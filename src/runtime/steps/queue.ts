// Actions on work tables wait until a loop needs a count, so that a whole round can go in one round trip.
import { at } from "../../diagnostics/unreachable.js";
import type { StepTables } from "./swaps.js";
import type { BoundAction } from "./work-tables.js";
import type { Task } from "../task.js";

/** `rows` is set once the action has been carried out. */
export interface Outcome {
  rows: number;
}

/** Told the most rows that one query has just put into a table. It throws to stop the run. */
type FillListener = (rows: number) => Task;

export class ActionQueue {
  readonly tables: StepTables;
  readonly #onFill: FillListener;
  readonly #waiting: (Outcome & { readonly action: BoundAction })[] = [];

  constructor(tables: StepTables, onFill: FillListener) {
    this.tables = tables;
    this.#onFill = onFill;
  }

  add(action: BoundAction): Readonly<Outcome> {
    const outcome = { action: this.tables.swaps?.resolve(action) ?? action, rows: 0 };
    this.#waiting.push(outcome);
    return outcome;
  }

  *flush(): Task {
    while (this.#waiting.length > 0) {
      const batch = this.#waiting.splice(0, this.tables.batchSize);
      const counts = yield* this.tables.apply(batch.map(({ action }) => action));
      batch.forEach((outcome, index) => (outcome.rows = at(counts, index)));
      yield* this.#onFill(Math.max(...counts));
    }
  }
}
