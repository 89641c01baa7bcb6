import type { Bound } from "../../codegen/bound-values.js";
import type { ScalarType, Value } from "../../language/types.js";
import { valueToJson } from "../../language/format.js";

export function bind(value: NonNullable<Value>, type: ScalarType): Bound {
  if (typeof value === "object") return valueToJson(value, type);
  if (typeof value === "boolean") return value ? 1n : 0n;
  return type.base === "Timestamp" ? String(value).slice(0, -1) : value;
}
