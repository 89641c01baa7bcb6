// A bound's proof may assume something of the data, such as that no cost is negative. This writes the conditions that
// test such assumptions at run time. Where it can, it tests only the table rows that the recursion joins.
import type { Definition, Program, Recursion, Scalar } from "../../../normalize/ir.js";
import { anyOf, exists, test } from "../../../normalize/scalars.js";
import { mapSubqueries, relationsRead, withFreshAliases } from "../../../normalize/walk.js";
import type { RuntimeCheck, RuntimeChecks } from "../../analysis/signs.js";
import { dependentsOf } from "../../analysis/uses.js";
import { projectOnKeys, type KeyProjection } from "../../edits/key-projection.js";
import { restricted } from "../../edits/selects.js";
import type { RewriteTarget } from "../../rewrite.js";

export interface CheckWriter {
  /** A condition that is true if the check fails. */
  readonly failure: (check: RuntimeCheck) => Scalar;
  /** What the conditions for these checks read. */
  readonly definitions: (checks: RuntimeChecks) => Definition[];
}

function projectionIn(program: Program, recursion: Recursion, target: RewriteTarget): KeyProjection | undefined {
  // The projection would be a reader without a bound, and an earlier recursion may need one to end.
  const others = program.definitions.filter((one) => one.kind === "recursion" && one !== recursion);
  const earlier = dependentsOf(program, others);
  if (!target.setRecursion || relationsRead(recursion).some((read) => earlier.has(read))) return undefined;
  return projectOnKeys(recursion);
}

export function checkWriter(program: Program, recursion: Recursion, target: RewriteTarget): CheckWriter {
  const projection = projectionIn(program, recursion, target);
  return {
    failure({ failed, site }) {
      if (!projection || !site) return failed;
      const { ranges, where, outputs } = projection.project(site.arm, [site.violation]);
      return test("and", failed, exists({ ranges, where: [...where, ...outputs] }));
    },
    definitions(checks) {
      if (!projection) return [];
      // On data that passes every check, the projection has no rows to start from.
      const failed = anyOf(checks.flatMap((check) => (check.site ? [check.failed] : [])));
      const equations = projection.recursion.equations.map((equation) => ({
        ...equation,
        base: equation.base.map((arm) => restricted(arm, [mapSubqueries(failed, withFreshAliases)])),
      }));
      return [{ ...projection.recursion, equations }];
    },
  };
}
