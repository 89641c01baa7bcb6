// SQLite has no limit on the rows of a recursion, so a `fix` that may never end could fill the disk. Each join of its
// step calls the driver's function `rqlc_guard` with the length of the row that it derives, and that function fails
// once the rows are too many or the time is up.
import type { Scalar, Select } from "../../../normalize/ir.js";
import { columnOf } from "../../../normalize/scalars.js";
import { visit } from "../../../normalize/walk.js";
import { explained, joined, sql, type Fragment } from "../../../codegen/sql/tree.js";
import { isLong } from "../../../codegen/sql/writer/long-columns.js";
import type { Workaround } from "../../../codegen/workaround.js";

/** The columns of its own ranges that a select's long outputs are made of, once for each use. */
function longColumnsIn({ ranges, outputs }: Select): Scalar[] {
  const own = new Set(ranges.map(({ alias }) => alias));
  const found: Scalar[] = [];
  for (const output of outputs.filter(({ type }) => isLong(type))) {
    visit(output, (one) => one.kind === "column" && own.has(one.alias) && isLong(one.type) && found.push(one));
  }
  return found;
}

export const unboundedRecursion: Workaround = {
  addConditions({ writer, select, inSubquery }) {
    const { guarded, options } = writer.scope;
    if (!guarded || options.purpose !== "run" || inSubquery || select.ranges.length === 0) return { where: [] };
    const cell = (column: Scalar): Fragment => {
      const { stored, sql: value } = writer.operand(column);
      return stored ?? value;
    };
    const lengths = longColumnsIn(select).map((column) => sql`coalesce(length(${cell(column)}), 0)`);
    const size = lengths.length > 0 ? joined(lengths, " + ") : sql`0`;
    // A column of each range makes the call wait for the innermost loop.
    const cells = select.ranges.map((range) => cell(columnOf(range, 0)));
    return {
      where: [
        explained(
          sql`rqlc_guard(${joined([size, ...cells], ", ")})`,
          "always true, until the recursion passes its limit of rows or time",
        ),
      ],
    };
  },
};
