import {
  arrayText,
  asItIs,
  atomOf,
  cannotBind,
  sqlTimestamp,
  type AtomBinders,
  type Bound,
} from "../../codegen/bound-values.js";
import type { ScalarType, Value } from "../../language/types.js";

export const noNul = "PostgreSQL cannot hold the character NUL (U+0000) in a String";

const binders: AtomBinders = {
  Int: asItIs,
  Float: asItIs,
  Decimal: asItIs,
  Bool: asItIs,
  String: asItIs,
  Date: asItIs,
  Timestamp: (value) => sqlTimestamp(String(value)),
  Uuid: asItIs,
  Null: asItIs,
};

export function bind(value: NonNullable<Value>, type: ScalarType): Bound {
  const bound = typeof value === "object" ? arrayText(value, type, "{}") : binders[atomOf(type)](value);
  if (typeof bound === "string" && bound.includes("\0")) cannotBind(noNul);
  return bound;
}
