// An aggregate of no rows is a constant, and so is a subquery that only reads one:
//
//   let V = sum(σ[false] R) in (select V.sum) + x   becomes   x
//
// Side conditions: the grouping has no keys, and so has one row. The subquery takes that row as it is.
import { at } from "../../diagnostics/unreachable.js";
import { aggregateTraits } from "../../language/aggregates.js";
import { convertNumber } from "../../language/type-traits.js";
import type { Body, Relation, Scalar } from "../../normalize/ir.js";
import { conform, literal } from "../../normalize/scalars.js";

/** The row of a grouping without keys, where it has nothing to group. */
export function rowOverNothing({ columns }: Relation, { aggregates }: Extract<Body, { kind: "group" }>): Scalar[] {
  return aggregates.map((aggregate, index) => {
    const { type } = at(columns, index);
    const { overNoValues } = aggregateTraits[aggregate.function];
    if (overNoValues === "zero") return literal(convertNumber(0n, type.base), type);
    return literal(overNoValues === "empty" ? [] : null, type);
  });
}

/** The subquery's value, if it is a cell of one of these relations of one row. */
export function cellOf(rows: ReadonlyMap<Relation, readonly Scalar[]>, subquery: Scalar): Scalar | undefined {
  if (subquery.kind !== "subquery" || subquery.aggregate !== null || subquery.pick) return undefined;
  const { ranges, where, outputs } = subquery.select;
  const [[range, ...others], [output]] = [ranges, outputs];
  if (!range || others.length + where.length > 0 || output?.kind !== "column" || output.alias !== range.alias)
    return undefined;
  const cell = range.on ? undefined : rows.get(range.relation)?.[output.index];
  return cell && conform(cell, subquery.type);
}
