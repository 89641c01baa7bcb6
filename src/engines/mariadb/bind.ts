import {
  asItIs,
  atomOf,
  cannotBind,
  requireFit,
  type AtomBinders,
  type Bound,
  type FixedDecimal,
} from "../../codegen/bound-values.js";
import type { ScalarType, Value } from "../../language/types.js";
import { valueToJson } from "../../language/format.js";

export const decimals: FixedDecimal = { engine: "MariaDB or MySQL", whole: 34, scale: 30 };

export interface JsonStyle {
  /** Whether JSON_QUOTE writes `\u001F` for `\u001f`. */
  readonly upperCaseEscapes: boolean;
}

export const mariadbJson: JsonStyle = { upperCaseEscapes: true };

/** A list in the spelling that the engine's own JSON_QUOTE gives. */
export function listJson(style: JsonStyle, list: Value, type: ScalarType): string {
  const json = valueToJson(list, type);
  return style.upperCaseEscapes
    ? json.replace(/\\(?:u(....)|.)/g, (escape, digits?: string) => (digits ? `\\u${digits.toUpperCase()}` : escape))
    : json;
}

const binders: AtomBinders = {
  Int: asItIs,
  Float: asItIs,
  Decimal: asItIs,
  Bool: Number,
  String: asItIs,
  Date: asItIs,
  // The `T` stays, which tells emitted SQL that this is no local time.
  Timestamp: (value) => String(value).slice(0, -1),
  Uuid: asItIs,
  Null: asItIs,
};

export function bind(style: JsonStyle, value: NonNullable<Value>, type: ScalarType): Bound {
  requireFit(decimals, value, type, cannotBind);
  return typeof value === "object" ? listJson(style, value, type) : binders[atomOf(type)](value);
}
