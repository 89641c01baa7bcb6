import {
  arrayText,
  asItIs,
  atomOf,
  cannotBind,
  requireFit,
  sqlTimestamp,
  type AtomBinders,
  type Bound,
  type FixedDecimal,
} from "../../codegen/bound-values.js";
import type { ScalarType, Value } from "../../language/types.js";

export const decimals: FixedDecimal = { engine: "DuckDB", whole: 20, scale: 18 };

const binders: AtomBinders = {
  Int: asItIs,
  // Unless it is told the type, the client binds a whole number as a BIGINT.
  Float: (value) => (Math.abs(Number(value)) < 2 ** 63 ? value : String(value)),
  Decimal: asItIs,
  Bool: asItIs,
  String: asItIs,
  Date: asItIs,
  Timestamp: (value) => sqlTimestamp(String(value)),
  Uuid: asItIs,
  Null: asItIs,
};

export function bind(value: NonNullable<Value>, type: ScalarType): Bound {
  requireFit(decimals, value, type, cannotBind);
  return typeof value === "object" ? arrayText(value, type, "[]") : binders[atomOf(type)](value);
}
