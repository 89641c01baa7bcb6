import type { Scalar } from "../../../normalize/ir.js";

export type ColumnScalar = Extract<Scalar, { kind: "column" }>;

/** The column that a scalar is in SQL, if any: a widening within one type changes nothing there. */
export function bareColumn(scalar: Scalar): ColumnScalar[] {
  if (scalar.kind === "column") return [scalar];
  if (scalar.kind !== "operation" || scalar.operator !== "widen") return [];
  return scalar.operands.filter(({ type }) => type.base === scalar.type.base).flatMap(bareColumn);
}
