// The types and literals that Soufflé can hold. Any other is refused.
import type { ScalarType, Value, BaseType } from "../../language/types.js";
import { nullCell, nonNullCell, type Cell } from "./cells.js";
import { refuse, warn, type DatalogContext } from "./context.js";
import { apply, constant } from "./tree.js";

/** Why Datalog cannot hold a type; null where it can. */
const lacking: Readonly<Record<BaseType, string | null>> = {
  Int: null,
  Bool: null,
  String: null,
  Date: null,
  Uuid: null,
  Null: null,
  Float: "Soufflé's floats may have only 32 bits, and would give other numbers",
  Decimal: "Soufflé has no exact fractions",
  Timestamp: "Soufflé has no times",
  List: "Soufflé has no lists",
};

export function requireType({ span }: DatalogContext, { base }: ScalarType): void {
  const reason = lacking[base];
  if (reason) refuse(span, `a ${base} cannot be written in Datalog: ${reason}`);
}

export function literalCell(context: DatalogContext, value: Value, type: ScalarType): Cell {
  if (value === null) return nullCell(type);
  if (typeof value !== "bigint") {
    if (/[\0-\x06\x0e-\x1f]/.test(String(value))) refuse(context.span, "Soufflé cannot spell this control character");
    return nonNullCell(constant(String(value)));
  }
  if (-(2n ** 31n) < value && value < 2n ** 31n) return nonNullCell(constant(value));
  // As a bare numeral, a 32-bit Soufflé could take it for a float.
  warn(context, `${value} needs a Soufflé that was built with 64-bit numbers; another stops with an error`);
  return nonNullCell(apply("to_number", constant(String(value))));
}
