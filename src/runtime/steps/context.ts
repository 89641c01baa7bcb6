// What the loops of a plan share.
import type { Fill, FixSummary, PlanQuery, RecomputeLoop, Step } from "../../codegen/plan/plan.js";
import type { LoopReport } from "../options.js";
import type { Task } from "../task.js";
import type { Binder, StepValues } from "../values/bind.js";
import type { ActionQueue, Outcome } from "./queue.js";
import type { StepTables } from "./swaps.js";

export type StepRunner = (context: StepContext, steps: readonly Step[]) => Task;

/** What only a plan with a recompute loop needs. recompute.ts has it, and a generated module gets it as an add-on. */
export interface Recomputation {
  swappable(tables: StepTables): StepTables;
  loop(context: StepContext, loop: RecomputeLoop, runAll: StepRunner): Task<LoopSize>;
}

/** What the steps run on. A step may leave actions in the queue. */
export interface StepContext {
  readonly queue: ActionQueue;
  readonly bind: Binder;
  readonly recomputation: Recomputation | undefined;
  /** Told of each round that changed something, with the number of rows that the `fix` then holds. It may throw. */
  onRound(fix: FixSummary, round: number, rows: number): void;
  readonly onLoop: ((loop: LoopReport) => void) | undefined;
}

export type LoopSize = Pick<LoopReport, "rounds" | "rows">;

/** Up to this size, a table costs less to read than to analyze, or than a round trip. */
export const fewRows = 500;

export function fill(
  { queue, bind }: StepContext,
  kind: "materialize" | "append",
  { table, query }: Fill,
  values?: StepValues,
): Outcome {
  return queue.add({ kind, table, query: bind(query, values) });
}

export function compare({ queue, bind }: StepContext, query: PlanQuery): Outcome {
  return queue.add({ kind: "compare", query: bind(query) });
}

export function total(outcomes: readonly Outcome[]): number {
  return outcomes.reduce((sum, { rows }) => sum + rows, 0);
}
