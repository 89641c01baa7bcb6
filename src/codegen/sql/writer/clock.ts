// SQLite on the application's connection cannot be interrupted, so a statement with a timeout has to read the clock
// itself. Each loop of each join does, or a filter that passes no row would keep it from ever doing so.
import type { Range, Scalar, Select } from "../../../normalize/ir.js";
import { columnOf } from "../../../normalize/scalars.js";
import { scalarsOf, visit } from "../../../normalize/walk.js";
import { sql, type Fragment } from "../tree.js";
import type { Operand } from "../expressions/syntax.js";
import type { Scope } from "./scope.js";

/** One that the select reads anyway if possible, so that an index which covers it still does. */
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
export function clockChecks(
  scope: Scope,
  select: Select,
  range: Range,
  write: (column: Scalar) => Operand,
): Fragment[] {
  const column = scope.options.timed && anyColumn(select, range);
  if (!column) return [];
  const { stored, sql: value } = write(column);
  return [sql`CASE WHEN random() & 31 THEN 1 WHEN rqlc_in_time() THEN 1 ELSE ${stored ?? value} END`];
}
