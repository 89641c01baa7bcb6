// R = B ∪ A ⋈ E with A = R ⋈ R becomes R = B ∪ R ⋈ R ⋈ E. The rows of A are never stored, and E can narrow its join. In
// a pointer analysis, such a relation can be most of what is derived.
// Side condition: nothing else reads A, R is a set whose conditions cannot fail on the rows that A's rules exclude, and
// A is not pruned to its best rows, which may be what ends the recursion. It is done where it was measured to pay:
// where A joins recursive rows with each other, and its reader joins it with tables only.
import type { Equation, Recursion, Select } from "../../normalize/ir.js";
import { rangesOver } from "../../normalize/shape.js";
import { relationsOf } from "../../normalize/walk.js";
import { inliningCanFail } from "../analysis/conditions.js";
import { armsIn, usesIn, type Use, type Uses } from "../analysis/uses.js";
import { rewriteRecursions } from "../edits/program.js";
import { inlined } from "../edits/selects.js";
import { strataOf } from "../edits/strata.js";
import type { Rewrite } from "../rewrite.js";

const mostArms = 4;
const mostRanges = 6;

function soleReader(uses: Uses, recursion: Recursion, { relation, base, step, best }: Equation): Use | undefined {
  if (best) return undefined;
  const [use, ...others] = uses.of(relation);
  if (!use || others.length > 0 || use.sink.kind !== "equation") return undefined;
  const own = new Set(relationsOf(recursion));
  const arms = [...base, ...step];
  const fits = (arm: Select): boolean =>
    arm.ranges.length + use.select.ranges.length - 1 <= mostRanges && !inliningCanFail(use.select, use.range, arm);
  const pays = step.some((arm) => rangesOver(arm, own).length > 1) && rangesOver(use.select, own).length === 1;
  return use.sink.equation.category === "set" && pays && arms.length <= mostArms && arms.every(fits) ? use : undefined;
}

export const unfold: Rewrite = {
  name: "unfold",
  apply: (original, { note }) =>
    rewriteRecursions(original, (recursion, program) => {
      const unfolded = new Set<Equation>();
      const changed = new Set<Equation>();
      const replacements = new Map<Select, Select[]>();
      for (const equation of recursion.equations) {
        const use = soleReader(usesIn(program), recursion, equation);
        if (use?.sink.kind !== "equation" || changed.has(equation) || unfolded.has(use.sink.equation)) continue;
        unfolded.add(equation);
        changed.add(use.sink.equation);
        const arms = armsIn(equation);
        replacements.set(
          use.select,
          arms.map((arm) => inlined(use.select, use.range, arm)),
        );
        note(recursion.origin, `does not store \`${equation.relation.name}\`, which only one rule reads`);
      }
      if (unfolded.size === 0) return undefined;
      const equations = recursion.equations
        .filter((equation) => !unfolded.has(equation))
        .map((equation) => ({ ...equation, step: equation.step.flatMap((arm) => replacements.get(arm) ?? [arm]) }));
      return strataOf({ ...recursion, equations });
    }),
};
