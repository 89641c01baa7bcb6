// R := base ⊕ step(R), as it is written: each round computes the whole next state from the last.
import type { Body, Recursion, Relation } from "../../../normalize/ir.js";
import { scan } from "../../../normalize/scalars.js";
import { intType } from "../../../language/types.js";
import type { Operation, PlanQuery, Step } from "../plan.js";
import { unionAll } from "../../sql/recursion/common-table.js";
import { difference } from "../../sql/recursion/difference.js";
import { summarize } from "../summary.js";
import type { Workspace } from "./workspace.js";

export function recomputeSteps(workspace: Workspace, recursion: Recursion, localSteps: () => Step[]): Step[] {
  const states = recursion.equations.map((equation) => {
    const { name, columns } = equation.relation;
    const table = (suffix: string): Relation => workspace.table(name + suffix, columns);
    return { equation, base: table("_base"), current: table(""), next: table("_next"), saved: table("_saved") };
  });
  const copy = (to: Relation, from: Relation): Operation => workspace.materialize(to, unionAll(scan(from)));
  const differs = (a: Relation, b: Relation): PlanQuery => {
    const first: Body = { kind: "slice", select: difference(a, b), order: [], offset: 0n, limit: 1n };
    return workspace.query(first, [{ label: "balance", type: intType }]);
  };

  const start = states.flatMap(({ equation, base, current }) => [
    workspace.materialize(base, unionAll(...equation.base)),
    copy(current, base),
  ]);
  for (const { equation, current } of states) workspace.keepIn(equation.relation, current);
  const prepare = workspace.scope.inRounds(recursion, localSteps);
  const compute = states.map(({ equation: { category, step }, base, next }) => {
    const body: Body = { kind: "union", arms: [scan(base), ...step], distinct: category === "set" };
    return workspace.scope.inRounds(recursion, () => workspace.fill(next, body));
  });
  const loop: Step = {
    kind: "recompute",
    fix: summarize(recursion.origin),
    prepare,
    compute,
    changed: states.map(({ current, next }) => differs(current, next)),
    advance: states.flatMap(({ current, next }) => [copy(current, next), workspace.analyze(current)]),
    save: states.map(({ saved, current }) => copy(saved, current)),
    differsFromSaved: states.map(({ saved, current }) => differs(saved, current)),
  };
  return [...start, loop];
}
