// Builds the selects and views that rewrites are made of.
import type { Range, Relation, Scalar, Select, View } from "../../normalize/ir.js";
import { replaceIn, rowSubstitution, withFreshAliases } from "../../normalize/walk.js";

export function unionView(relation: Relation, arms: readonly Select[], distinct: boolean): View {
  return { kind: "view", relation, body: { kind: "union", arms, distinct } };
}

/** Adds conditions to a select, and the ranges that they need. */
export function restricted(select: Select, where: readonly Scalar[], ranges: readonly Range[] = []): Select {
  return { ...select, ranges: [...ranges, ...select.ranges], where: [...select.where, ...where] };
}

/** Puts a copy of `source` in place of a range that is not left-joined. */
export function inlined(select: Select, range: Range, source: Select): Select {
  const { ranges, where, outputs } = withFreshAliases(source);
  const replaced = replaceIn(select, rowSubstitution(range.alias, outputs));
  return {
    ranges: replaced.ranges.flatMap((one) => (one.alias === range.alias ? ranges : [one])),
    where: [...replaced.where, ...where],
    outputs: replaced.outputs,
  };
}
