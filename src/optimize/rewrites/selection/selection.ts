// σ(R) with R = B ∪ step(R) becomes σ(R′), where R′ derives only the rows that can pass σ.
// Side condition: every reader of R filters or joins it. Each method states the rest in its own file.
import { isRuleForm } from "../../../normalize/shape.js";
import { readersOf } from "../../analysis/demand.js";
import { endlessBeside } from "../../analysis/endless.js";
import { estimatesFor } from "../../analysis/selectivity.js";
import { usesIn } from "../../analysis/uses.js";
import { rewriteRecursions } from "../../edits/program.js";
import type { Rewrite } from "../../rewrite.js";
import { selectFor } from "./method.js";
import { obstacleTo } from "./obstacles.js";
import { selectThroughWaypoint } from "./waypoint.js";

export const selection: Rewrite = {
  name: "selection",
  apply(original, { target, note, decline }) {
    for (const definition of original.definitions) {
      if (definition.kind !== "recursion" || isRuleForm(definition)) continue;
      const reason = obstacleTo(original, definition, undefined);
      if (reason) decline(definition.origin, reason);
    }
    return rewriteRecursions(original, (recursion, program) => {
      const demands = readersOf(program, recursion, target.elementTypes).flatMap((reader) => reader.demands);
      if (demands.length === 0) return undefined;
      const estimates = estimatesFor(usesIn(program), recursion);
      const selected = selectFor(recursion, demands, estimates, target, endlessBeside(program, recursion));
      if (typeof selected === "object") {
        note(recursion.origin, selected.detail);
        return selected.definitions;
      }
      const reason = obstacleTo(program, recursion, selected);
      if (reason) decline(recursion.origin, reason);
      return undefined;
    });
  },
};

/** It runs after `bounds`, since both parts of the recursion that it splits may need a bound to end. */
export const pathSelection: Rewrite = {
  name: "selection",
  apply: (original, { target, note, decline }) =>
    rewriteRecursions(original, (recursion, program) => {
      const selected = selectThroughWaypoint(program, recursion, target);
      if (typeof selected === "string") decline(recursion.origin, selected);
      if (typeof selected !== "object") return undefined;
      note(recursion.origin, selected.detail);
      return selected.definitions;
    }),
};
