// The loops of a plan. Only counts come back from the database; the rows stay in its work tables.
import {
  gainedParam,
  indexedParam,
  roundParam,
  type Fill,
  type FixSummary,
  type GrowLoop,
  type PlanQuery,
  type RecomputeLoop,
  type Step,
} from "../../codegen/plan/plan.js";
import { RqlError } from "../../diagnostics/error.js";
import { at, unreachable } from "../../diagnostics/unreachable.js";
import type { LoopReport } from "../options.js";
import type { Binder, StepValues } from "../values/bind.js";
import type { ActionQueue, Outcome } from "./queue.js";
import type { Task } from "../task.js";

/** What the steps run on. A step may leave actions in the queue. */
export interface StepContext {
  readonly queue: ActionQueue;
  readonly bind: Binder;
  /** Told of each round that changed something, with the number of rows that the `fix` then holds. It may throw. */
  onRound(fix: FixSummary, round: number, rows: number): void;
  readonly onLoop: ((loop: LoopReport) => void) | undefined;
}

type LoopSize = Pick<LoopReport, "rounds" | "rows">;

/** Up to this size, a table costs less to read than to analyze, or than a round trip. */
const fewRows = 500;

function fill(
  { queue, bind }: StepContext,
  kind: "materialize" | "append",
  { table, query }: Fill,
  values?: StepValues,
): Outcome {
  return queue.add({ kind, table, query: bind(query, values) });
}

function compare({ queue, bind }: StepContext, query: PlanQuery): Outcome {
  return queue.add({ kind: "compare", query: bind(query) });
}

function total(outcomes: readonly Outcome[]): number {
  return outcomes.reduce((sum, { rows }) => sum + rows, 0);
}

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

function oscillation({ name, place }: FixSummary, earlier: number, round: number): RqlError {
  return new RqlError(
    "stopped",
    `the fix \`${name}\` at ${place} oscillates: round ${round} gives the rows of round ${earlier} again, so it would never end. ` +
      "Its step takes rows away as others arrive, which relaxing P2 (monotonicity) allows.",
  );
}

/**
 * Brent's method finds a cycle of states with one saved state, which is replaced each time the rounds have doubled. A
 * state larger than all before it is not saved: a cycle soon gives no more of those, and most loops give nothing else.
 */
function* recompute(context: StepContext, loop: RecomputeLoop): Task<LoopSize> {
  const { queue } = context;
  const states = loop.relations.map((relation) => ({ ...relation, rows: 0, hasChanged: true, keptSize: false }));
  let saved = { round: 0, rows: -1 };
  let mostRows = -1;
  /** How the last round's state differs from a saved one of its size. The answer comes with the next round's counts. */
  let repeat: Readonly<{ of: number; differences: Outcome[] }> | null = null;
  for (let round = 1; ; round++) {
    yield* runAll(context, loop.prepare);
    const due = states.filter(({ reads }) => round === 1 || reads.some((read) => at(states, read).hasChanged));
    const computed = due.map((state) => {
      // States of different sizes differ. But the size of the first is not known, and waiting for one costs a round trip.
      const comparesNow = round === 1 || (queue.tables.batchSize > 1 && (state.rows <= fewRows || state.keptSize));
      const next = fill(context, "materialize", state.compute);
      return { state, next, difference: comparesNow ? compare(context, state.changed) : null };
    });
    yield* queue.flush();
    if (repeat && total(repeat.differences) === 0) throw oscillation(loop.fix, repeat.of, round - 1);
    for (const one of computed) {
      one.state.keptSize = one.next.rows === one.state.rows;
      one.state.rows = one.next.rows;
      if (one.state.keptSize) one.difference ??= compare(context, one.state.changed);
    }
    yield* queue.flush();
    for (const state of states) state.hasChanged = false;
    for (const { state, difference } of computed) state.hasChanged = difference?.rows !== 0;
    const rows = total(states);
    if (!states.some(({ hasChanged }) => hasChanged)) return { rounds: round - 1, rows };
    context.onRound(loop.fix, round, rows);
    for (const { hasChanged, advance } of states) if (hasChanged) yield* runAll(context, advance);
    const mayRepeat = rows === saved.rows;
    repeat = mayRepeat
      ? { of: saved.round, differences: loop.differsFromSaved.map((one) => compare(context, one)) }
      : null;
    if (rows > mostRows) mostRows = rows;
    else if (round >= 2 * saved.round) {
      yield* runAll(context, loop.save);
      saved = { round, rows };
    }
  }
}

function runLoop(context: StepContext, loop: GrowLoop | RecomputeLoop): Task<LoopSize> {
  return loop.kind === "grow" ? grow(context, loop) : recompute(context, loop);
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
      return queue.tables.swap(step.table, step.other);
    case "grow":
    case "recompute":
      return void (yield* (context.onLoop ? runTimedLoop : runLoop)(context, step));
    default:
      return unreachable(step);
  }
}
