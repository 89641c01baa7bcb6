// R := base ⊕ step(R), as it is written: each round computes the whole next state from the last.
import type { Body, Recursion, Relation, Select } from "../../../normalize/ir.js";
import { scan } from "../../../normalize/scalars.js";
import { rangesIn, relationsOf, relationsRead } from "../../../normalize/walk.js";
import { intType } from "../../../language/types.js";
import type { Operation, PlanQuery, RecomputedRelation, Step } from "../plan.js";
import { unionAll } from "../../sql/recursion/common-table.js";
import { difference } from "../../sql/recursion/difference.js";
import { summarize } from "../summary.js";
import type { Workspace } from "./workspace.js";

/** The relations that these selects read, directly or through the recursion's locals. */
function readThroughLocals({ locals }: Recursion, selects: readonly Select[]): Set<Relation> {
  const read = new Set(selects.flatMap(rangesIn).map(({ relation }) => relation));
  for (const relation of read) {
    const local = locals.find((one) => relationsOf(one).includes(relation));
    if (local) for (const source of relationsRead(local)) read.add(source);
  }
  return read;
}

export function recomputeSteps(workspace: Workspace, recursion: Recursion, localSteps: () => Step[]): Step[] {
  const states = recursion.equations.map((equation) => {
    const { name, columns } = equation.relation;
    const table = (suffix: string): Relation => workspace.table(name + suffix, columns);
    const base = equation.base.length > 0 ? table("_base") : null;
    return { equation, base, current: table(""), next: table("_next"), saved: table("_saved") };
  });
  const copy = (to: Relation, from: Relation): Operation => workspace.materialize(to, unionAll(scan(from)));
  const differs = (a: Relation, b: Relation): PlanQuery => {
    const first: Body = { kind: "slice", select: difference(a, b), order: [], offset: 0n, limit: 1n };
    return workspace.query(first, [{ label: "balance", type: intType }]);
  };
  // Only the current state has the indexes that the step looks rows up in.
  const advance = (current: Relation, next: Relation): Operation[] => [
    workspace.iteration.usesIndexes
      ? copy(current, next)
      : { kind: "swap", table: workspace.nameOf(current), other: workspace.nameOf(next) },
    workspace.analyze(current),
  ];

  const start = states.flatMap(({ equation, base, current }) =>
    base
      ? [workspace.materialize(base, unionAll(...equation.base)), copy(current, base)]
      : [workspace.materialize(current, unionAll())],
  );
  for (const { equation, current } of states) workspace.keepIn(equation.relation, current);
  const prepare = workspace.scope.inRounds(recursion, localSteps);
  const relations = states.map(({ equation: { category, step }, base, current, next }): RecomputedRelation => {
    const body: Body = { kind: "union", arms: base ? [scan(base), ...step] : step, distinct: category === "set" };
    const read = readThroughLocals(recursion, step);
    return {
      compute: workspace.scope.inRounds(recursion, () => workspace.fill(next, body)),
      reads: states.flatMap(({ equation }, place) => (read.has(equation.relation) ? [place] : [])),
      changed: differs(current, next),
      advance: advance(current, next),
    };
  });
  const loop: Step = {
    kind: "recompute",
    fix: summarize(recursion.origin),
    prepare,
    relations,
    save: states.map(({ saved, current }) => copy(saved, current)),
    differsFromSaved: states.map(({ saved, current }) => differs(saved, current)),
  };
  return [...start, loop];
}
