// σ(R) with R = B ∪ step(R) becomes σ(R′), where R′ derives only the rows that can pass σ. This file picks the method
// that is likely to derive the fewest: carried-selection.ts, reverse.ts or magic-sets.ts.
// Side condition: every reader of R filters or joins it. Each method states the rest in its own file.
import type { Program, Recursion } from "../../../normalize/ir.js";
import { linearClosure } from "../../analysis/closure.js";
import { readersOf, type Demand } from "../../analysis/demand.js";
import { estimatesFor, selectivityAtEnds, type Estimates } from "../../analysis/selectivity.js";
import { soleEquation, usesIn } from "../../analysis/uses.js";
import { flipped } from "../../edits/closure-steps.js";
import { rewriteRecursions } from "../../edits/program.js";
import type { Rewrite, RewriteTarget } from "../../rewrite.js";
import { selectOnCarried } from "./carried-selection.js";
import { selectByMagicSets } from "./magic-sets.js";
import { selectInReverse } from "./reverse.js";
import type { Selected } from "./selected.js";

/** A closure can be grown at its other end, after which the columns that readers ask for are the carried ones. */
function selectAtFarEnd(
  recursion: Recursion,
  demands: readonly Demand[],
  estimates: Estimates,
  near: number,
): Selected | undefined {
  const equation = soleEquation(recursion);
  const composition = equation && linearClosure(equation);
  if (!composition || demands.some((demand) => estimates.through(demand, composition.farColumns) <= near))
    return undefined;
  const selected = selectOnCarried({ ...recursion, equations: [flipped(equation, composition)] }, demands, estimates);
  return selected && { ...selected, detail: `grows the closure at its other end, and ${selected.detail}` };
}

function select(recursion: Recursion, program: Program, target: RewriteTarget): Selected | undefined {
  const demands = readersOf(program, recursion).flatMap((reader) => reader.demands);
  if (demands.length === 0) return undefined;
  const estimates = estimatesFor(usesIn(program), recursion);
  const [near, far] = selectivityAtEnds(recursion, demands, estimates);
  const searches = far > near && !estimates.startsFromFew;
  return (
    selectAtFarEnd(recursion, demands, estimates, near) ??
    (searches ? selectInReverse(recursion, demands, estimates) : undefined) ??
    (searches ? selectByMagicSets(recursion, demands, estimates, target) : undefined) ??
    selectOnCarried(recursion, demands, estimates)
  );
}

export const selection: Rewrite = {
  name: "selection",
  apply: (original, { target, note }) =>
    rewriteRecursions(original, (recursion, program) => {
      const selected = select(recursion, program, target);
      if (selected) note(recursion.origin, selected.detail);
      return selected?.definitions;
    }),
};
