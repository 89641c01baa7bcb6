// SQLite keeps the written order of a CROSS JOIN, and chooses the order of a JOIN, which needs no ON. It does not know
// that a round's new rows or a slice's keys are few, and takes any recursive CTE to be larger than a table with a filter,
// which it then scans. So a join that should start from one of these is a CROSS JOIN, and no other join is.
import { equalitySides } from "../../../normalize/scalars.js";
import { freeAliases } from "../../../normalize/walk.js";
import { explainedItem } from "../../../codegen/sql/tree.js";
import type { JoinSite, Workaround } from "../../../codegen/workaround.js";

/** Whether a finished recursion comes first, and each other range is looked up by the rows before it and no constant. */
function startsFromRecursion({ writer, ranges: [first, ...others], select, inSubquery }: JoinSite): boolean {
  if (inSubquery || !first || !writer.scope.recursive.has(first.relation)) return false;
  const sides = select.where.flatMap(equalitySides);
  const before = new Set([first.alias]);
  return others.every(({ alias, on }) => {
    const keys = sides.flatMap(([own, key]) =>
      own.kind === "column" && own.alias === alias ? [[...freeAliases([key])]] : [],
    );
    const isLookedUp = keys.every((key) => key.length > 0) && keys.some((key) => key.every((one) => before.has(one)));
    before.add(alias);
    return on !== undefined || isLookedUp;
  });
}

const fixesOrder = "CROSS JOIN makes SQLite start from the few rows before it";

export const misjudgedJoinOrder: Workaround = {
  rewriteJoin(clauses, site) {
    const startsFromKeys = site.ranges.slice(0, 1).some(({ relation }) => site.writer.scope.sliceKeys.has(relation));
    const isOrdered =
      site.style.fromNewRows ||
      startsFromKeys ||
      (site.ranges.some(({ relation }) => relation.table) && startsFromRecursion(site));
    const join = isOrdered ? "CROSS JOIN" : "JOIN";
    const from = clauses.from.map((item, place) => {
      if (item.join === "LEFT JOIN") return item;
      return isOrdered && place > 0 ? explainedItem({ ...item, join }, fixesOrder) : { ...item, join };
    });
    return { ...clauses, from };
  },
};
