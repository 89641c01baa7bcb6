// A Timestamp's text has many spellings, but each starts with its local date, which is within a day of the date in UTC.
// So an index can narrow a comparison down to a few days, and the exact test decides the rest. It also skips cells that
// are no time at all, which a plain declaration promises to report, so only a column whose storage is known gets this.
import { explained, sql, type Fragment } from "../../../codegen/sql/tree.js";
import type { Template, TypedTemplates } from "../../../codegen/sql/expressions/dialect.js";
import { allOf, call, compare, concatenation } from "../../../codegen/sql/expressions/fragments.js";
import { equal, ordered, sameBy } from "../../../codegen/sql/expressions/comparison.js";
import { testOf, typed } from "../../../codegen/sql/expressions/operands.js";
import type { Operand } from "../../../codegen/sql/expressions/syntax.js";
import type { Comparison } from "../../../codegen/sql/expressions/time-forms.js";

type Side = "lower" | "upper";

function withinDays(column: Fragment, side: Side, other: Operand): Fragment {
  // Another column's date is local too.
  const [time, days] = other.indexKey && other.stored ? [other.stored, "2"] : [other.sql, "1"];
  const day = call("date", call("substr", time, "1", "10"), `'${side === "lower" ? "-" : "+"}${days} days'`);
  if (side === "lower") return compare(column, ">=", day);
  return compare(column, "<", concatenation([call("COALESCE", day, "'9999-12-31'"), sql`'~'`]));
}

/** The exact test is slow. SQLite's own reading of a time is right to a millisecond, or else null. */
function roughly(column: Fragment, side: Side, other: Operand): Fragment {
  const time = (other.indexKey && other.stored) ?? other.sql;
  const limit = sql`julianday(${time}) ${side === "lower" ? "-" : "+"} 0.00001`;
  const test = compare(call("julianday", column), side === "lower" ? ">" : "<", limit);
  return explained(compare(test, "IS NOT", "0"), "spares the exact test for times that are clearly outside");
}

/** `sides` are those on which the right operand bounds the left. */
function narrowed(template: Template, ...sides: Side[]): Template {
  const opposite = sides.map((side) => (side === "lower" ? "upper" : "lower"));
  const rangeOf = (one: Operand, its: readonly Side[], other: Operand): Fragment[] => {
    const column = one.indexKey && one.stored;
    const why = "for an index, the days on which such a time can fall in any zone";
    return column
      ? its.flatMap((side) => [explained(withinDays(column, side, other), why), roughly(column, side, other)])
      : [];
  };
  return (context, left, right) => {
    const exact = typed(template(context, left, right), context.type);
    const ranges = [...rangeOf(left, sides, right), ...rangeOf(right, opposite, left)];
    const checks = [left, right].flatMap(({ indexKey }) => indexKey?.check ?? []);
    return ranges.length > 0 ? { ...exact, test: allOf([...checks, ...ranges, testOf(context, exact)]) } : exact;
  };
}

const same = sameBy("IS");

export const timestampComparisons: TypedTemplates<Comparison> = {
  "equal Timestamp": narrowed(equal, "lower", "upper"),
  "same Timestamp": (context, left, right) =>
    (left.type.nullable && right.type.nullable ? same : narrowed(same, "lower", "upper"))(context, left, right),
  "less Timestamp": narrowed(ordered("<"), "upper"),
  "lessOrEqual Timestamp": narrowed(ordered("<="), "upper"),
  "greater Timestamp": narrowed(ordered(">"), "lower"),
  "greaterOrEqual Timestamp": narrowed(ordered(">="), "lower"),
};
