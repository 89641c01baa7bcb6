import type { Recursion } from "../../../normalize/ir.js";
import type { Demand } from "../../analysis/demand.js";
import { mayGrowForever, rankedEnds } from "../../analysis/endless.js";
import { selectivity, selectivityAtEnds, type Estimates } from "../../analysis/selectivity.js";

/** Whether all these demands tie the near end, and the far end, to a few values: constants, or those of a short list. */
export function tiedEnds(recursion: Recursion, demands: readonly Demand[], estimates: Estimates): [boolean, boolean] {
  // Given values may be what keeps the walks off a cycle, so a join at the other end does not stand in for them.
  const [near, far] = rankedEnds(recursion, demands, estimates);
  if (mayGrowForever(recursion) && Math.max(near, far) === selectivity.constant)
    return [near === selectivity.constant, far === selectivity.constant];
  const isTiedAt = (end: 0 | 1): boolean =>
    demands.every(
      (demand) =>
        selectivityAtEnds(recursion, [demand], estimates)[end] >=
        (demand.ranges.length > 0 ? selectivity.filtered : selectivity.constant),
    );
  return [isTiedAt(0), isTiedAt(1)];
}
