// R = B ∪ R∘R becomes R = B ∪ R∘B, which every engine runs as one plain statement, and which joins far fewer rows.
// Side condition: R is a set, since a bag counts each bracketing of a chain, and ∘ is associative (see closure.ts).
import type { Select } from "../../normalize/ir.js";
import { scan } from "../../normalize/scalars.js";
import { scalarsOf } from "../../normalize/walk.js";
import { doublingIn } from "../analysis/closure.js";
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

export const linearize: Rewrite = {
  name: "linearize",
  apply: (program, { note }) =>
    rewriteRecursions(program, (recursion) => {
      const equation = soleEquation(recursion);
      if (equation?.category !== "set") return undefined;
      const { relation } = equation;
      const [arm, ...more] = equation.step.filter((one) => !repeats(one));
      const composition = arm && more.length === 0 && doublingIn(arm, relation);
      if (!composition) return undefined;

      const edges = unionView({ name: `${relation.name}_base`, columns: relation.columns }, equation.base, true);
      const { select, far } = composition;
      const inPlace = isPlainJoin(equation.base) && !equation.base.some((one) => inliningCanFail(select, far, one));
      const base = inPlace ? equation.base : [scan(edges.relation, far.alias.name)];
      note(recursion.origin, `joins \`${relation.name}\` with its base instead of with itself`);
      return [edges, { ...recursion, equations: [{ ...equation, base, step: growingAt(composition, far, base) }] }];
    }),
};
