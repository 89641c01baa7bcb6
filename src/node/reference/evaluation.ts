import { getHeapStatistics } from "node:v8";
import type { FixSummary } from "../../codegen/plan/plan.js";
import { isStackOverflow } from "../../diagnostics/limits.js";
import { RqlError } from "../../diagnostics/error.js";
import { at, known } from "../../diagnostics/unreachable.js";
import type { HeapMeter } from "../../reference/budget.js";
import { evaluate } from "../../reference/evaluate.js";
import type { Fix, NamedQuery, Table } from "../../typecheck/ir.js";
import type { Row, Value } from "../../language/types.js";
import { inBatches } from "../../runtime/connection/batches.js";
import { exceededLimit, type Limits } from "../../runtime/limits/limits.js";
import { stoppedError, type FixProgress } from "../../runtime/limits/stops.js";

/** It is cloned as one object, which keeps the identity of the tables and fixes that its parts share. */
export interface Evaluation {
  readonly query: NamedQuery;
  readonly tables: ReadonlyMap<Table, readonly Row[]>;
  readonly params: ReadonlyMap<string, Value>;
  readonly summaries: ReadonlyMap<Fix, FixSummary>;
  readonly limits: Limits;
}

export interface Observer {
  onRound(fixProgress: FixProgress): void;
  poll(): void;
}

export type Batches = Generator<Row[], void>;

export const heap: HeapMeter = () => {
  const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
  return { used, limit };
};

/** Blocks this thread until it is done. */
export function evaluateHere({ query, tables, params, summaries, limits }: Evaluation, observer: Observer): Batches {
  const onRound = (fix: Fix, round: number, rows: number): void => {
    const fixProgress = { fix: known(summaries.get(fix)), round, rows };
    const stop = exceededLimit(limits, fixProgress);
    if (stop) throw stoppedError(stop, limits.fixes, fixProgress);
    observer.onRound(fixProgress);
  };
  try {
    const rows = evaluate(query, { tables, params, onRound, heap, poll: () => observer.poll() });
    return inBatches(rows.length, (index) => at(rows, index));
  } catch (error) {
    throw isStackOverflow(error) ? tooDeep() : error;
  }
}

export function tooDeep(): RqlError {
  return new RqlError("stopped", "the query is nested too deeply for the reference evaluator: run it on a database");
}
