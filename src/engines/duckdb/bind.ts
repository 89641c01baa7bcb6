import {
  arrayText,
  cannotBind,
  requireFit,
  sqlTimestamp,
  type Bound,
  type FixedDecimal,
} from "../../codegen/bound-values.js";
import type { ScalarType, Value } from "../../language/types.js";

export const decimals: FixedDecimal = { engine: "DuckDB", whole: 20, scale: 18 };

export function bind(value: NonNullable<Value>, type: ScalarType): Bound {
  requireFit(decimals, value, type, cannotBind);
  if (typeof value === "object") return arrayText(value, type, "[]");
  return type.base === "Timestamp" ? sqlTimestamp(String(value)) : value;
}
