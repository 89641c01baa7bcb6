// SQLite on the application's connection cannot be interrupted, so a statement with a timeout has to read the clock
// itself. Each loop of each join does, or a filter that passes no row would keep it from ever doing so.
import { at } from "../../../diagnostics/unreachable.js";
import type { Range, Scalar, Select } from "../../../normalize/ir.js";
import { columnOf } from "../../../normalize/scalars.js";
import { scalarsOf, visit } from "../../../normalize/walk.js";
import { explained, sql, type Fragment } from "../../../codegen/sql/tree.js";
import type { JoinSite, Workaround } from "../../../codegen/workaround.js";

/** A column of the range: if possible one that the select reads anyway, so that a covering index still covers it. */
function anyColumn(select: Select, range: Range): Scalar | undefined {
  let found: Scalar | undefined;
  for (const scalar of scalarsOf(select)) {
    visit(scalar, (one) => one.kind === "column" && one.alias === range.alias && (found ??= one));
  }
  return found ?? (select.ranges.length > 1 ? columnOf(range, 0) : undefined);
}

/**
 * The condition for one range's loop, if one is needed. It always holds, and calls out of SQLite for one row in 32.
 * The column only ties it to that loop. It is never computed, which might fail for a row that a filter drops.
 */
function clockChecks({ select, writer }: JoinSite, range: Range): Fragment[] {
  const column = anyColumn(select, range);
  if (!column) return [];
  const { stored, sql: value } = writer.operand(column);
  return [
    explained(
      sql`CASE WHEN random() & 31 THEN 1 WHEN rqlc_in_time() THEN 1 ELSE ${stored ?? value} END`,
      "always true, and now and then fails if the time is up",
    ),
  ];
}

export const uninterruptibleStatement: Workaround = {
  rewriteJoin({ from, where }, site) {
    const innerRanges = site.select.ranges.filter(({ on }) => !on);
    return {
      from: from.map((item, index) => {
        const range = at(site.ranges, index);
        return range.on ? { ...item, on: [...clockChecks(site, range), ...item.on] } : item;
      }),
      where: [...innerRanges.flatMap((range) => clockChecks(site, range)), ...where],
    };
  },
};
