// Says, for `explain`, what keeps a reader's filter out of a recursion.
import type { Program, Recursion, Scalar } from "../../../normalize/ir.js";
import { isRuleForm } from "../../../normalize/shape.js";
import { canFailPerRow, columnsMentioned } from "../../analysis/conditions.js";
import { readersOf, type Demand } from "../../analysis/demand.js";
import { computedColumns } from "../../analysis/lineage.js";
import { columnsTiedToConstants, estimatesFor, selectivity } from "../../analysis/selectivity.js";
import { usesIn, type Use, type Uses } from "../../analysis/uses.js";
import { labelsOf } from "../../rewrite.js";

function namesValues({ range, select }: Use): boolean {
  return select.where.flatMap(columnsTiedToConstants).some(({ alias }) => alias === range.alias);
}

function isFilteredAfterLimit(uses: Uses, { sink }: Use): boolean {
  return sink.kind === "view" && sink.body.kind === "slice" && uses.of(sink.relation).some(namesValues);
}

/**
 * Undefined where no reader filters a column that the steps copy: a computed column is for `bounds` and waypoint.ts.
 * `ofMethod` is the condition that failed in the method which was tried, if one was.
 */
export function obstacleTo(program: Program, recursion: Recursion, ofMethod: string | undefined): string | undefined {
  const uses = usesIn(program);
  const readers = readersOf(program, recursion);
  const demands = readers.flatMap((reader) => reader.demands);
  const { through } = estimatesFor(uses, recursion);
  const copied = ({ self: { relation } }: Demand): Set<number> => {
    const computed = computedColumns(recursion, relation);
    return new Set([...relation.columns.keys()].filter((index) => !computed.has(index)));
  };
  const levels = demands.map((demand) =>
    Math.max(selectivity.none, ...[...copied(demand)].map((index) => through(demand, new Set([index])))),
  );
  if (!isRuleForm(recursion)) {
    const isAsked = levels.includes(selectivity.constant);
    return isAsked ? "the step reads the recursion other than by a join, so each round matters" : undefined;
  }
  if (levels.some((level) => level >= selectivity.filtered)) {
    if (levels.includes(selectivity.none))
      return "another reader, or one side of an `||`, has no filter or join that narrows it";
    return (
      ofMethod ?? "the readers' conditions do not all narrow one column that the steps carry or can walk back from"
    );
  }
  for (const demand of demands) {
    const columnsIn = (one: Scalar): number[] => [...columnsMentioned([one], demand.self.alias)];
    const isOnCopies = (one: Scalar): boolean => columnsIn(one).every((index) => copied(demand).has(index));
    const failing = demand.where.filter((one) => canFailPerRow(one) && isOnCopies(one)).flatMap(columnsIn);
    if (failing.length > 0)
      return `the condition on ${labelsOf(demand.self.relation, new Set(failing))} could overflow on a row that it never saw`;
  }
  return readers.some(({ use }) => isFilteredAfterLimit(uses, use)) ? "a `limit` comes before the filter" : undefined;
}
