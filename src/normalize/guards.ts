// `if`, `&&`, `||` and `coalesce` compute an operand only where the earlier ones leave the answer open.
import { at } from "../diagnostics/unreachable.js";
import type { Operator } from "../typecheck/operators.js";
import { boolType } from "../values/types.js";
import type { Scalar, Select } from "./ir.js";
import { conjuncts, literal, not, operation } from "./scalars.js";
import { subqueriesIn } from "./walk.js";

function orElse(condition: Scalar, fallback: boolean): Scalar {
  return condition.type.nullable
    ? operation("coalesce", [condition, literal(fallback, boolType)], boolType)
    : condition;
}

/** The conditions under which the operand after these is computed. */
function guardsAfter(operator: Operator, earlier: readonly Scalar[]): Scalar[] {
  switch (operator) {
    case "if":
      if (earlier.length === 0) return [];
      return earlier.length === 1 ? conjuncts(at(earlier, 0)) : [not(orElse(at(earlier, 0), false))];
    case "and":
      return earlier.map((operand) => orElse(operand, true));
    case "or":
      return earlier.map((operand) => not(orElse(operand, false)));
    case "coalesce":
      return earlier.map((operand) => operation("isNull", [operand], boolType));
    default:
      return [];
  }
}

/** Changes the select of each outermost subquery, from left to right, given the conditions under which it is needed. */
export function mapGuarded(
  scalar: Scalar,
  guards: readonly Scalar[],
  change: (select: Select, guards: readonly Scalar[]) => Select,
): Scalar {
  if ("select" in scalar) return { ...scalar, select: change(scalar.select, guards) };
  if (scalar.kind !== "operation") return scalar;
  const operands: Scalar[] = [];
  for (const operand of scalar.operands) {
    const isPlain = subqueriesIn([operand]).length === 0;
    operands.push(
      isPlain ? operand : mapGuarded(operand, [...guards, ...guardsAfter(scalar.operator, operands)], change),
    );
  }
  return { ...scalar, operands };
}
