// Recognizes a closure that starts from every link. Its rounds handle each link many times over, so work on whole
// tables pays. A wrong guess costs speed, never correctness.
import type { Equation, Range, Recursion, Scalar, Select } from "../../normalize/ir.js";
import { columnsOf } from "../../normalize/scalars.js";
import { isLinear } from "../../normalize/shape.js";
import { freeAliases, replace, rowSubstitution } from "../../normalize/walk.js";
import { canFailPerRow, hasSubquery, isOperation, sameCondition } from "./conditions.js";
import { carriedColumns } from "./lineage.js";
import { soleEquation, type Uses } from "./uses.js";

export interface WholeClosure {
  readonly equation: Equation;
  /** The columns that every step hands on unchanged. There is one at least, and one other column. */
  readonly carried: readonly number[];
}

/** The conditions of an arm that test only this range, and that may be tested on all of its rows beforehand. */
export function filtersOn({ where }: Select, { alias }: Range): Scalar[] {
  return where.filter((one) => {
    const aliases = freeAliases([one]);
    return aliases.size === 1 && aliases.has(alias) && !hasSubquery(one) && !canFailPerRow(one);
  });
}

/** Whether a condition on one range says what another does on a range over the same relation. */
export function isSameFilter([a, aRange]: readonly [Scalar, Range], [b, bRange]: readonly [Scalar, Range]): boolean {
  return sameCondition(replace(a, rowSubstitution(aRange.alias, columnsOf(bRange))), b);
}

function keepsMostRows(condition: Scalar): boolean {
  if (isOperation(condition, "not")) return condition.operands.every((operand) => isOperation(operand, "isNull"));
  return isOperation(condition, "notEqual");
}

/** Whether a select scans all the rows of `links` that the step's own filters leave, directly or through a union. */
function scansLinks(uses: Uses, { ranges, where }: Select, step: Select, links: Range): boolean {
  const [range, ...others] = ranges;
  if (!range || others.length > 0) return false;
  if (range.relation !== links.relation) {
    const definition = uses.definition(range.relation);
    if (definition?.kind !== "view" || definition.body.kind !== "union" || !where.every(keepsMostRows)) return false;
    const overLinks = (arm: Select): boolean => arm.ranges[0]?.relation === links.relation;
    return definition.body.arms.some((arm) => overLinks(arm) && scansLinks(uses, arm, step, links));
  }
  const filters = filtersOn(step, links);
  return where.every(
    (one) => keepsMostRows(one) || filters.some((filter) => isSameFilter([one, range], [filter, links])),
  );
}

export function asWholeClosure(uses: Uses, recursion: Recursion): WholeClosure | undefined {
  const equation = soleEquation(recursion);
  if (equation?.category !== "set" || equation.best || !isLinear(recursion)) return undefined;
  const { relation, base, step } = equation;
  const isOther = (range: Range): boolean => range.relation !== relation;
  const startsEverywhere = (arm: Select): boolean =>
    arm.ranges.some(isOther) &&
    arm.ranges.filter(isOther).every((links) => base.some((start) => scansLinks(uses, start, arm, links)));
  if (step.length === 0 || !step.every(startsEverywhere)) return undefined;
  const carried = [...carriedColumns(recursion, relation).keys()];
  return carried.length > 0 && carried.length < relation.columns.length ? { equation, carried } : undefined;
}
