// Picks the method of selection that is likely to derive the fewest rows: carried-selection.ts, reverse.ts or
// magic-sets.ts.
import type { Recursion, Relation } from "../../../normalize/ir.js";
import { linearClosure } from "../../analysis/closure.js";
import { onColumns, type Demand } from "../../analysis/demand.js";
import { isUnguarded, mayGrowForever, rankedEnds } from "../../analysis/endless.js";
import { changingColumns } from "../../analysis/lineage.js";
import { selectivity, type Estimates } from "../../analysis/selectivity.js";
import { soleEquation } from "../../analysis/uses.js";
import { flipped } from "../../edits/closure-steps.js";
import type { RewriteTarget } from "../../rewrite.js";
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

/** Either end's condition may be what keeps the walks off a cycle, so this applies both. */
function selectAtBothEnds(
  recursion: Recursion,
  demands: readonly Demand[],
  estimates: Estimates,
  target: RewriteTarget,
  endless: ReadonlySet<Relation>,
): Selected | undefined {
  const carried = selectOnCarried(recursion, demands, estimates);
  const narrowed = carried?.definitions.find((one) => one.kind === "recursion");
  if (!carried || !narrowed) return undefined;
  // With keys for a carried column too, the search would follow those alone.
  const atFarEnd = demands.map((demand) => onColumns(demand, changingColumns(recursion, demand.self.relation)));
  const magic = selectByMagicSets(narrowed, atFarEnd, estimates, target, endless);
  if (typeof magic === "string") return undefined;
  return {
    definitions: [...carried.definitions.filter((one) => one !== narrowed), ...magic.definitions],
    detail: `${carried.detail}, and ${magic.detail}`,
  };
}

/** Gives the condition that fails, where the demands narrow an end and no method serves it. */
export function selectFor(
  recursion: Recursion,
  demands: readonly Demand[],
  estimates: Estimates,
  target: RewriteTarget,
  endless: ReadonlySet<Relation>,
): Selected | string | undefined {
  const [near, far] = rankedEnds(recursion, demands, estimates);
  const unguarded = isUnguarded(recursion, demands);
  // Some of a list's starts may lead into a cycle that only the far end's condition keeps the walks off.
  const startsFromFew = estimates.startsFromFew && !(unguarded && estimates.startsFromList);
  const needsBoth = far > near && !startsFromFew && mayGrowForever(recursion);
  const both = needsBoth ? selectAtBothEnds(recursion, demands, estimates, target, endless) : undefined;
  if (both && unguarded) return both;
  const search = (): Selected | string | undefined => {
    if (far <= near) return undefined;
    if (startsFromFew && !(estimates.descendsTree && far === selectivity.constant))
      return "the base already starts from given values, and a walk back from the wanted rows may cost more";
    return (
      both ??
      selectInReverse(recursion, demands, estimates) ??
      selectByMagicSets(recursion, demands, estimates, target, endless)
    );
  };
  const selected = selectAtFarEnd(recursion, demands, estimates, near) ?? search();
  return typeof selected === "object" ? selected : (selectOnCarried(recursion, demands, estimates) ?? selected);
}
