// The equation that defines `fix`, as it is written: R := bases ⊕ step(R), from R = bases, until nothing changes.
import { RqlError } from "../diagnostics/error.js";
import { at } from "../diagnostics/unreachable.js";
import type { Fix, FixRelation } from "../typecheck/ir.js";
import { describeFix } from "./budget.js";
import type { EvaluationContext, Rows } from "./context.js";
import { eachRow } from "./joins.js";
import { bagOf, setOf, stored } from "./queries.js";
import { sameBag } from "./rows.js";

type State = readonly Rows[];

function sameState(a: State, b: State): boolean {
  return (
    a.every((rows, index) => rows.length === at(b, index).length) &&
    a.every((rows, index) => sameBag(rows, at(b, index)))
  );
}

/** base ⊕ step, for the rows that the parameters hold now. */
function nextRows({ parameter, base, step }: FixRelation, context: EvaluationContext): () => Rows {
  const start = stored(context.query(base));
  // ⊕ drops a set's duplicates in any case, so the step's own `distinct` would only double the work.
  const streams = [start, eachRow(step.kind === "distinct" ? step.source : step, context)];
  if (step.category === "bag") return () => bagOf(streams, context);
  const slot = context.slots.relation(parameter);
  return () => setOf(streams, context, slot.current.length).rows;
}

function oscillation(fix: Fix, period: number): RqlError {
  return new RqlError(
    "stopped",
    `stopped ${describeFix(fix)}: it oscillates, with the same rows again after ${period} rounds, so it has no result. ` +
      "It relaxes P2 (monotonicity), which lets a round take away what an earlier one found.",
  );
}

export function fixClosure(fix: Fix, context: EvaluationContext): () => State {
  const bases = fix.relations.map(({ base }) => context.query(base));
  const steps = fix.relations.map((relation) => nextRows(relation, context));
  const slots = fix.relations.map(({ parameter }) => context.slots.relation(parameter));

  const iterate = (start: State): State => {
    // Brent's method: comparing with the state of the last round numbered by a power of two finds every cycle.
    let saved = { state: start, round: 0 };
    for (let state = start, round = 1; ; round++) {
      slots.forEach((slot, index) => (slot.current = at(state, index)));
      const next = steps.map((step) => step());
      if (sameState(next, state)) return next;
      if (sameState(next, saved.state)) {
        if (!context.inputs.onOscillation) throw oscillation(fix, round - saved.round);
        return context.inputs.onOscillation(state, next);
      }
      if (round >= 2 * saved.round) saved = { state: next, round };
      const size = next.reduce((rows, { length }) => rows + length, 0);
      context.inputs.onRound(fix, round, size);
      context.budget.spend(steps.length);
      state = next;
    }
  };

  return () => {
    const start = bases.map((base) => base());
    context.budget.running.push(fix);
    try {
      return iterate(start);
    } finally {
      context.budget.running.pop();
    }
  };
}
