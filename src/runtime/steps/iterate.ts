// The loops of a plan. Only counts come back from the database; the rows stay in its work tables.
import {
  gainedParam,
  indexedParam,
  roundParam,
  type Fill,
  type GrowLoop,
  type PlanQuery,
  type RecomputeLoop,
  type Step,
} from "../../codegen/plan/plan.js";
import { known, unreachable } from "../../diagnostics/unreachable.js";
import { compare, fewRows, fill, total, type LoopSize, type StepContext } from "./context.js";
import type { Task } from "../task.js";

function* grow(context: StepContext, { fix, locals = [], relations }: GrowLoop): Task<LoopSize> {
  const { queue } = context;
  const none = { rows: 0 };
  const states = relations.map((relation) => {
    // A loop inside another runs many times, and finds the rows that it left.
    if (relation.delta) queue.add({ kind: "clear", table: relation.delta.table });
    const gained = fill(context, "materialize", { table: relation.table, query: relation.seed });
    return { ...relation, rows: 0, gained, gainedBefore: 0, rowsWhenAnalyzed: relation.delta ? 0 : fewRows / 2 };
  });
  for (let round = 0; ; round++) {
    yield* queue.flush();
    const gains = states.map(({ gained }) => gained.rows);
    if (!gains.some(Boolean)) return { rounds: Math.max(round - 1, 0), rows: total(states) };
    for (const state of states) state.rows += state.gained.rows;
    if (round > 0) context.onRound(fix, round, total(states));
    const values = new Map(gains.map((rows, place) => [gainedParam(place), BigInt(rows)]));
    values.set(roundParam, BigInt(round));
    for (const state of states) {
      // After two rounds that added nothing, the delta is empty already.
      if (state.delta && state.gained.rows + state.gainedBefore > 0) fill(context, "materialize", state.delta, values);
      if (state.rows > 2 * state.rowsWhenAnalyzed) {
        queue.add({ kind: "analyze", table: state.table });
        state.rowsWhenAnalyzed = state.rows;
      }
    }
    for (const local of locals) {
      fill(context, "materialize", local, values);
      queue.add({ kind: "analyze", table: local.table });
    }
    for (const state of states) {
      const { table, newRows: query, reads } = state;
      state.gainedBefore = state.gained.rows;
      state.gained = reads.some((read) => gains[read]) ? fill(context, "append", { table, query }, values) : none;
    }
  }
}

function runLoop(context: StepContext, loop: GrowLoop | RecomputeLoop): Task<LoopSize> {
  return loop.kind === "grow" ? grow(context, loop) : known(context.recomputation).loop(context, loop, runAll);
}

function* runTimedLoop(context: StepContext, loop: GrowLoop | RecomputeLoop): Task {
  // What waits in the queue is not this loop's work.
  yield* context.queue.flush();
  const started = performance.now();
  const size = yield* runLoop(context, loop);
  context.onLoop?.({ fix: loop.fix, ...size, seconds: (performance.now() - started) / 1000 });
}

function* snapshot(context: StepContext, copies: readonly Fill[], indexChecks: readonly PlanQuery[] = []): Task {
  const { queue, bind } = context;
  const found = indexChecks.map((check) => compare(context, check));
  yield* queue.flush();
  const values = new Map(found.map(({ rows }, place) => [indexedParam(place), BigInt(rows)]));
  yield* queue.tables.snapshot(copies.map(({ table, query }) => ({ table, query: bind(query, values) })));
}

function* runAll(context: StepContext, steps: readonly Step[]): Task {
  for (const step of steps) yield* runStep(context, step);
}

export function* runStep(context: StepContext, step: Step): Task {
  const { queue } = context;
  switch (step.kind) {
    case "materialize":
      return void fill(context, "materialize", step);
    case "snapshot":
      return yield* snapshot(context, step.copies, step.indexChecks);
    case "analyze":
      return void queue.add(step);
    case "swap":
      return known(queue.tables.swaps).swap(step.table, step.other);
    case "grow":
    case "recompute":
      return void (yield* (context.onLoop ? runTimedLoop : runLoop)(context, step));
    default:
      return unreachable(step);
  }
}
