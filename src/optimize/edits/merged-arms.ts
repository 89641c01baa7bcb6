// σ[id = 1](R) ⊎ σ[id = 2](R) becomes σ[id = 1 || id = 2](R), which reads R once. A join with `values` gives such arms.
// Side condition: the arms differ in nothing but that literal, and no two have the same one, so no row meets both.
import { at } from "../../diagnostics/unreachable.js";
import type { Scalar, Select } from "../../normalize/ir.js";
import { alike, anyOf, equalitySides } from "../../normalize/scalars.js";
import { withAliases } from "../../normalize/walk.js";
import { isOperation } from "../analysis/conditions.js";

/** The column and the literal of `column == literal`, for a type whose different literals are never equal. */
function keyOf(condition: Scalar): [Scalar, Scalar] | undefined {
  return (isOperation(condition, "equal") ? equalitySides(condition) : []).find(
    ([column, value]) =>
      column.kind === "column" && value.kind === "literal" && ["Int", "String"].includes(column.type.base),
  );
}

/** An arm under the alias of `first`, if both read just the same derived relation. */
function alignedWith(first: Select, arm: Select): Select | undefined {
  if (first.ranges.length !== 1 || arm.ranges.length !== 1 || arm.where.length !== first.where.length) return undefined;
  const [own, other] = [at(first.ranges, 0), at(arm.ranges, 0)];
  if (own.relation !== other.relation || own.relation.table || own.source) return undefined;
  return withAliases(arm, new Map([[other.alias, own.alias]]));
}

/** All the arms of a union as one, or the arms as they are. */
export function mergedArms(arms: readonly Select[]): readonly Select[] {
  const [first] = arms;
  if (!first || arms.length === 1) return arms;
  const aligned = arms.flatMap((arm) => alignedWith(first, arm) ?? []);
  if (aligned.length < arms.length) return arms;
  const [place, ...more] = [...first.where.keys()].filter((index) =>
    aligned.some(({ where }) => !alike(at(where, index), at(first.where, index))),
  );
  if (place === undefined || more.length > 0) return arms;
  if (!aligned.every(({ outputs }) => outputs.every((one, index) => alike(one, at(first.outputs, index))))) return arms;

  const choices = aligned.map(({ where }) => at(where, place));
  const keys = choices.map(keyOf).filter((key) => key !== undefined);
  const isNew = ([column, value]: [Scalar, Scalar], index: number): boolean =>
    alike(column, at(keys, 0)[0]) && !keys.slice(0, index).some(([, earlier]) => alike(value, earlier));
  if (keys.length < choices.length || !keys.every(isNew)) return arms;
  return [{ ...first, where: first.where.with(place, anyOf(choices)) }];
}
