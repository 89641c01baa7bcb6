// Writes the checks that a bound's proof leaves to the data, so that only rows which the recursion can join count.
import type { Definition, Program, Recursion, Scalar } from "../../../normalize/ir.js";
import { anyOf, exists, test } from "../../../normalize/scalars.js";
import { mapSubqueries, relationsRead, withFreshAliases } from "../../../normalize/walk.js";
import { restricted } from "../../edit.js";
import { reachableKeys, type Reachable } from "../../analysis/reachable.js";
import type { Target } from "../../rewrite.js";
import type { RuntimeCheck, RuntimeChecks } from "../../analysis/signs.js";
import { dependentsOf } from "../../analysis/uses.js";

export interface CheckWriter {
  /** A condition that is true if the check fails. */
  readonly failure: (check: RuntimeCheck) => Scalar;
  /** What the conditions for these checks read. */
  readonly definitions: (checks: RuntimeChecks) => Definition[];
}

function reachableIn(program: Program, recursion: Recursion, target: Target): Reachable | undefined {
  // The projection would be a reader without a bound, and an earlier recursion may need one to end.
  const others = program.definitions.filter((one) => one.kind === "recursion" && one !== recursion);
  const earlier = dependentsOf(program, others);
  if (!target.setRecursion || relationsRead(recursion).some((read) => earlier.has(read))) return undefined;
  return reachableKeys(recursion);
}

export function checkWriter(program: Program, recursion: Recursion, target: Target): CheckWriter {
  const reachable = reachableIn(program, recursion, target);
  return {
    failure({ failed, site }) {
      if (!reachable || !site) return failed;
      const { ranges, where, outputs } = reachable.project(site.arm, [site.violation]);
      return test("and", failed, exists({ ranges, where: [...where, ...outputs] }));
    },
    definitions(checks) {
      if (!reachable) return [];
      // On data that passes every check, the projection has no rows to start from.
      const failed = anyOf(checks.flatMap((check) => (check.site ? [check.failed] : [])));
      const equations = reachable.recursion.equations.map((equation) => ({
        ...equation,
        base: equation.base.map((arm) => restricted(arm, [mapSubqueries(failed, withFreshAliases)])),
      }));
      return [{ ...reachable.recursion, equations }];
    },
  };
}
