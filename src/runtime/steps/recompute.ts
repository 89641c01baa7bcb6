// The loop that computes a `fix` anew in each round, since its step may also take rows away.
import type { FixSummary, RecomputeLoop } from "../../codegen/plan/plan.js";
import { RqlError } from "../../diagnostics/error.js";
import { at } from "../../diagnostics/unreachable.js";
import type { Task } from "../task.js";
import {
  compare,
  fewRows,
  fill,
  total,
  type LoopSize,
  type Recomputation,
  type StepContext,
  type StepRunner,
} from "./context.js";
import type { Outcome } from "./queue.js";
import { swappable } from "./swaps.js";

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
function* recompute(context: StepContext, loop: RecomputeLoop, runAll: StepRunner): Task<LoopSize> {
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

export const recomputation: Recomputation = { swappable, loop: recompute };
