import { arrayText, cannotBind, sqlTimestamp, type Bound } from "../../codegen/bound-values.js";
import type { ScalarType, Value } from "../../language/types.js";

export const noNul = "PostgreSQL cannot hold the character NUL (U+0000) in a String";

export function bind(value: NonNullable<Value>, type: ScalarType): Bound {
  const bound = typeof value === "object" ? arrayText(value, type, "{}") : value;
  if (typeof bound === "string" && bound.includes("\0")) cannotBind(noNul);
  return type.base === "Timestamp" ? sqlTimestamp(String(bound)) : bound;
}
