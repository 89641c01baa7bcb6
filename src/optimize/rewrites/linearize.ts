// R = B ∪ R∘R becomes R = B ∪ R∘B, which every engine runs as one plain statement, and which joins far fewer rows.
// Side condition: R is a set, since a bag counts each bracketing of a chain, and ∘ is associative (see closure.ts).
import { at } from "../../diagnostics/unreachable.js";
import type { Equation, Select } from "../../normalize/ir.js";
import { scan } from "../../normalize/scalars.js";
import { isLinear } from "../../normalize/shape.js";
import { scalarsOf } from "../../normalize/walk.js";
import { doublingIn, type Composition } from "../analysis/closure.js";
import { hasSubquery, inliningCanFail, isColumn } from "../analysis/conditions.js";
import { soleEquation } from "../analysis/uses.js";
import { growingAt } from "../edits/closure-steps.js";
import { rewriteRecursions } from "../edits/program.js";
import { unionView } from "../edits/selects.js";
import type { Rewrite } from "../rewrite.js";

/** An arm that only repeats rows of the relation adds nothing to a set. */
function repeats({ ranges: [range, ...more], outputs }: Select): boolean {
  return range !== undefined && more.length === 0 && outputs.every((one, index) => isColumn(one, range.alias, index));
}

/** Such a base is read in place, so that the step can use the indexes of its tables. */
function isPlainJoin([arm, ...more]: readonly Select[]): boolean {
  if (!arm || more.length > 0 || arm.ranges.length === 0) return false;
  return arm.ranges.every(({ on }) => !on) && !scalarsOf(arm).some(hasSubquery);
}

/** The composition that is the whole step, or the condition that fails. */
function doublingOf({ relation, category, step }: Equation): Composition | string {
  if (category !== "set") return "a bag counts each way to bracket a chain";
  const [arm, ...more] = step.filter((one) => !repeats(one));
  if (!arm || more.length > 0) return "the step has further rules";
  return doublingIn(arm, relation);
}

export const linearize: Rewrite = {
  name: "linearize",
  apply: (program, { note, decline }) =>
    rewriteRecursions(program, (recursion) => {
      if (isLinear(recursion)) return undefined;
      const equation = at(recursion.equations, 0);
      const composition = soleEquation(recursion) ? doublingOf(equation) : "the recursion is mutual";
      if (typeof composition === "string") {
        decline(recursion.origin, composition);
        return undefined;
      }
      const { relation } = equation;

      const edges = unionView({ name: `${relation.name}_base`, columns: relation.columns }, equation.base, true);
      const { select, far } = composition;
      const inPlace = isPlainJoin(equation.base) && !equation.base.some((one) => inliningCanFail(select, far, one));
      const base = inPlace ? equation.base : [scan(edges.relation, far.alias.name)];
      note(recursion.origin, `joins \`${relation.name}\` with its base instead of with itself`);
      return [edges, { ...recursion, equations: [{ ...equation, base, step: growingAt(composition, far, base) }] }];
    }),
};
