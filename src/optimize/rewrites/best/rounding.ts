// A lesser Float sum may end up level with a greater one, and then the other columns decide. So `best` cannot drop a
// row for its sum alone while a path comes along. This finds where `leastFirst` can, with its margin.
import { at } from "../../../diagnostics/unreachable.js";
import { keysOf } from "../../../normalize/best.js";
import type { Best, Program, Recursion } from "../../../normalize/ir.js";
import { movingColumn } from "../../analysis/lineage.js";
import type { RuntimeChecks } from "../../analysis/signs.js";
import { soleEquation, usesIn } from "../../analysis/uses.js";
import { bestBy } from "./covering.js";
import { checksFor, pathGuardOf, usesWithout, type PathGuard } from "./path-guard.js";
import { hasNoNulls, judge } from "./readers.js";
import { grows } from "./search.js";

/** The readers need only the rows with each key's least value in the column at `index`. */
export interface RoundedSum {
  readonly index: number;
  readonly keys: readonly number[];
  readonly guard: PathGuard | undefined;
  readonly checks: RuntimeChecks;
}

export function roundedSumOf(program: Program, recursion: Recursion): RoundedSum | undefined {
  const relation = soleEquation(recursion)?.relation;
  if (!relation) return undefined;
  const found = pathGuardOf(recursion);
  const guard = typeof found === "object" ? found : undefined;
  const [uses, open] = [usesIn(program), usesWithout(program, recursion, guard)];
  const growing = [...relation.columns.keys()].filter((index) => grows(recursion, relation, index));
  for (const index of growing.filter((one) => at(relation.columns, one).type.base === "Float")) {
    const bySum = bestBy({ index, direction: "min", by: "value" });
    const allows = (tied: readonly number[]): boolean => {
      const { asked, obstacle } = judge(open, [relation], relation, { ...bySum, tied }, { ...bySum, ignored: tied });
      return asked && !obstacle;
    };
    const tied = growing.filter((one) => one !== index);
    if (!allows(tied) || !hasNoNulls(uses, relation, index)) continue;
    // A predecessor comes along as a path does.
    for (const key of keysOf(relation, { ...bySum, tied }))
      if (!guard?.pinned.includes(key) && allows([...tied, key])) tied.push(key);
    const wanted: Best = { ...bySum, tied };
    const checks = guard
      ? checksFor(uses, recursion, guard, wanted)
      : movingColumn(uses, recursion, relation, index, 1)?.checks;
    if (typeof checks === "object") return { index, keys: keysOf(relation, wanted), guard, checks };
  }
  return undefined;
}
