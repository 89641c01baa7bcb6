// The steps that add something to a column of the one row that they read.
import { at } from "../../../diagnostics/unreachable.js";
import type { Equation, Range, Scalar, Select } from "../../../normalize/ir.js";
import { columnsMentioned, isColumn, isOperation } from "../../analysis/conditions.js";

/** An arm of the step, the one row of the relation that it reads, and what it adds to that row's value. */
export interface AdditiveArm {
  readonly arm: Select;
  readonly own: Range;
  readonly increment: Scalar;
}

/** Undefined unless every arm adds an amount that depends on no column of its row but the `keys`. */
export function additiveArmsOf(
  { relation, step }: Equation,
  index: number,
  keys: readonly number[],
): AdditiveArm[] | undefined {
  const arms = step.flatMap((arm) => {
    const [own, ...more] = arm.ranges.filter((range) => range.relation === relation);
    const sum = at(arm.outputs, index);
    if (!own || more.length > 0 || !isOperation(sum, "add")) return [];
    const increment = sum.operands.find((one) =>
      [...columnsMentioned([one], own.alias)].every((it) => keys.includes(it)),
    );
    const addsToValue = sum.operands.some((one) => one !== increment && isColumn(one, own.alias, index));
    return increment && addsToValue ? [{ arm, own, increment }] : [];
  });
  return arms.length === step.length ? arms : undefined;
}
