// DuckDB 1.5 turns the first rows by a `row_number` with one sort key into an aggregate. That ends in an internal error
// where the window's input is filtered by both a lower and an upper bound, and before 1.5.6 it may lose rows with a null
// key. A second sort key rules it out. The aggregate is several times faster, so it stays where neither can happen.
import { at } from "../../../diagnostics/unreachable.js";
import type { Scalar, Select } from "../../../normalize/ir.js";
import { explained, sql } from "../../../codegen/sql/tree.js";
import type { Workaround } from "../../../codegen/workaround.js";

const bounds: readonly string[] = ["less", "lessOrEqual", "greater", "greaterOrEqual"];

/** A subquery may hold any number. */
function boundsIn(scalar: Scalar): number {
  if ("select" in scalar) return Infinity;
  if (scalar.kind !== "operation") return 0;
  return scalar.operands.reduce((sum, operand) => sum + boundsIn(operand), Number(bounds.includes(scalar.operator)));
}

/** DuckDB follows the key back to where it comes from, and a CTE may be filtered in any way. */
function isSafe({ ranges, where }: Select, key: Scalar): boolean {
  const source = ranges.find(({ alias }) => key.kind === "column" && alias === key.alias);
  if (key.type.nullable || !source?.relation.table || source.on) return false;
  return where.reduce((sum, condition) => sum + boundsIn(condition), 0) <= 1;
}

export const firstRowsAggregate: Workaround = {
  rewriteNumberingOrder(terms, select, order) {
    if (terms.length !== 1 || order.every(({ index }) => isSafe(select, at(select.outputs, index)))) return terms;
    return [...terms, explained(sql`0`, "the constant key keeps DuckDB from a faulty rewrite of this window")];
  },
};
