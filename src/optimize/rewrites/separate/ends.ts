import type { Recursion } from "../../../normalize/ir.js";
import type { Demand } from "../../analysis/demand.js";
import { selectivity, selectivityAtEnds, type Estimates } from "../../analysis/selectivity.js";

/** Whether all these demands tie the near end, and the far end, to a few values: constants, or those of a short list. */
export function tiedEnds(recursion: Recursion, demands: readonly Demand[], estimates: Estimates): [boolean, boolean] {
  const isTiedAt = (end: 0 | 1): boolean =>
    demands.every(
      (demand) =>
        selectivityAtEnds(recursion, [demand], estimates)[end] >=
        (demand.ranges.length > 0 ? selectivity.filtered : selectivity.constant),
    );
  return [isTiedAt(0), isTiedAt(1)];
}
