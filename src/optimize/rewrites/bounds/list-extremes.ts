// `exists(e in list where depth <= e)` becomes `depth <= max(list)`, which an engine computes once and not for each row.
// Side condition: the list mentions no row, and the test is not negated, since it is now null for an empty list.
import { at } from "../../../diagnostics/unreachable.js";
import { withNullability } from "../../../language/types.js";
import type { Scalar } from "../../../normalize/ir.js";
import { columnOf, test } from "../../../normalize/scalars.js";
import { freeAliases } from "../../../normalize/walk.js";
import { isColumn, isConstant, isOperation } from "../../analysis/conditions.js";

export function withListExtremes(condition: Scalar): Scalar {
  if (isOperation(condition, "or") || isOperation(condition, "and"))
    return { ...condition, operands: condition.operands.map(withListExtremes) };
  if (condition.kind !== "exists") return condition;
  const { ranges, where } = condition.select;
  const [range, comparison] = [ranges[0], where[0]];
  if (range?.source?.kind !== "elements" || !isConstant(range.source.list) || ranges.length > 1) return condition;
  if (comparison?.kind !== "operation" || where.length > 1) return condition;
  const { operator, operands } = comparison;
  if (operator !== "lessOrEqual" && operator !== "greaterOrEqual") return condition;
  const [value, element] = [at(operands, 0), columnOf(range, 0)];
  const isBound = isColumn(at(operands, 1), range.alias, 0) && !freeAliases([value]).has(range.alias);
  if (!isBound || element.type.base !== "Int") return condition;
  return test(operator, value, {
    kind: "subquery",
    aggregate: operator === "lessOrEqual" ? "max" : "min",
    select: { ranges, where: [], outputs: [element] },
    type: withNullability(element.type, true),
  });
}
