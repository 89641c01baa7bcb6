// The ways to write "one of these values" (`in` a list, `in values(…)`, `||`), brought into one form.
import { at } from "../../diagnostics/unreachable.js";
import { withNullability, type AtomName } from "../../language/types.js";
import { rangeOverElements } from "../../normalize/elements.js";
import type { Scalar } from "../../normalize/ir.js";
import { allOf, anyOf, columnOf, conjuncts, exists, test } from "../../normalize/scalars.js";
import { hasSubquery, isConstant, isOperation } from "./conditions.js";

/** A list of at most this many elements becomes a comparison with each. */
const mostComparisons = 32;

/** The conditions of which one must be true for this one to be. */
export function disjuncts(condition: Scalar): Scalar[] {
  return isOperation(condition, "or") ? condition.operands.flatMap(disjuncts) : [condition];
}

function membership(list: Scalar, value: Scalar, elementTypes: readonly AtomName[]): Scalar | undefined {
  if (hasSubquery(value) || list.type.base !== "List") return undefined;
  if (isOperation(list, "list") && list.operands.length <= mostComparisons) {
    const elements = list.operands.filter((one) => one.kind !== "literal" || one.value !== null);
    return elements.length > 0 ? anyOf(elements.map((element) => test("equal", value, element))) : undefined;
  }
  const { base } = list.type.element;
  if (!isConstant(list) || isConstant(value) || !elementTypes.some((type) => type === base)) return undefined;
  const element = rangeOverElements(list, false);
  return exists({ ranges: [element], where: [test("equal", value, columnOf(element, 0))] });
}

/**
 * A condition that is true of the same rows, with its choices as equalities under `||` and `exists`. It may be null
 * where the original is false, or the reverse, so it must not be negated. A param's list, or a long one, is taken apart only if its elements have one of `elementTypes`.
 */
export function withEqualities(condition: Scalar, elementTypes: readonly AtomName[] = []): Scalar {
  const inner = (one: Scalar): Scalar => withEqualities(one, elementTypes);
  if (condition.kind === "exists") {
    const where = condition.select.where.map(inner).flatMap(conjuncts);
    return condition.select.ranges.length === 0
      ? allOf(where)
      : { ...condition, select: { ...condition.select, where } };
  }
  if (condition.kind !== "operation") return condition;
  const { operator, operands } = condition;
  if (operator === "and" || operator === "or") return test(operator, ...operands.map(inner));
  if (operator === "contains") return membership(at(operands, 0), at(operands, 1), elementTypes) ?? condition;
  const last = operands.at(-1);
  const nullIsFalse = operator === "coalesce" && operands.length === 2 && last?.kind === "literal" && !last.value;
  return nullIsFalse ? inner(at(operands, 0)) : condition;
}

/** The condition that is true where this one is false or null. */
export function isNotTrue(condition: Scalar): Scalar {
  const type = withNullability(condition.type, false);
  const known: Scalar = condition.type.nullable
    ? { kind: "operation", operator: "coalesce", operands: [condition, anyOf([])], type }
    : condition;
  return test("not", known);
}
