import { asItIs, atomOf, type AtomBinders, type Bound } from "../../codegen/bound-values.js";
import type { ScalarType, Value } from "../../language/types.js";
import { valueToJson } from "../../language/format.js";

const binders: AtomBinders = {
  Int: asItIs,
  Float: asItIs,
  Decimal: asItIs,
  Bool: BigInt,
  String: asItIs,
  Date: asItIs,
  Timestamp: (value) => String(value).slice(0, -1),
  Uuid: asItIs,
  Null: asItIs,
};

export function bind(value: NonNullable<Value>, type: ScalarType): Bound {
  return typeof value === "object" ? valueToJson(value, type) : binders[atomOf(type)](value);
}
