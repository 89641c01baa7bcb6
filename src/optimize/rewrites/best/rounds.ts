// Finds the criteria that only count a row's round, as a number of hops does. Comparing them then takes no work.
import { at } from "../../../diagnostics/unreachable.js";
import type { Criterion, Recursion, Scalar } from "../../../normalize/ir.js";
import { alike } from "../../../normalize/scalars.js";
import { isLinear } from "../../../normalize/shape.js";
import { isColumn, isOperation } from "../../analysis/conditions.js";
import { soleEquation } from "../../analysis/uses.js";
import { additiveArmsOf } from "./additive.js";
import { ownRange } from "./path-guard.js";

const areAlike = (scalars: readonly Scalar[]): boolean => scalars.every((one) => alike(one, at(scalars, 0)));

/** Whether the rows of one round all tie in the criterion, and are worse in it than those of the rounds before. */
export function countsRounds(recursion: Recursion, { index, direction, by }: Criterion): boolean {
  const equation = isLinear(recursion) ? soleEquation(recursion) : undefined;
  if (!equation || direction !== "min" || by === "elements") return false;
  const starts = equation.base.map(({ outputs }) => at(outputs, index));
  if (by === "length") {
    const lengths = starts.map((one) => (isOperation(one, "list") ? one.operands.length : undefined));
    const addsOne = equation.step.every((arm) => {
      const path = at(arm.outputs, index);
      const isLonger = path.kind === "operation" && ["append", "prepend"].includes(path.operator);
      return isLonger && isColumn(at(path.operands, 0), ownRange(equation, arm).alias, index);
    });
    return addsOne && lengths.every((one) => one !== undefined && one === lengths[0]);
  }
  const increments = additiveArmsOf(equation, index, [])?.map(({ increment }) => increment);
  const isPositive = (one: Scalar): boolean =>
    one.kind === "literal" && typeof one.value === "bigint" && one.value > 0n;
  const isConstant = ({ kind }: Scalar): boolean => kind === "literal" || kind === "param";
  return increments?.every(isPositive) === true && areAlike(increments) && starts.every(isConstant) && areAlike(starts);
}
