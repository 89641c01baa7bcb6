// How values are written for a placeholder. The runtime imports this file, so it imports no part of the SQL generator.
import { RqlError } from "../diagnostics/error.js";
import { decimalDigits } from "../language/decimal.js";
import type { AtomName, ScalarType, Value } from "../language/types.js";

/** What a driver binds to a placeholder. */
export type Bound = bigint | number | boolean | string | null;

/** How an engine binds a single value of each type. A new type has to be answered for by every engine. */
export type AtomBinders = Readonly<Record<AtomName, (value: NonNullable<Bound>) => Bound>>;

/** For a type whose `Value` the engine reads rightly. */
export function asItIs(value: NonNullable<Bound>): Bound {
  return value;
}

export function atomOf(type: ScalarType): AtomName {
  return (type.base === "List" ? type.element : type).base;
}

/** `2026-01-31 12:00:00.25` */
export function sqlTimestamp(timestamp: string): string {
  return timestamp.replace("T", " ").slice(0, -1);
}

/** The text that PostgreSQL and DuckDB read as an array, given its brackets. */
export function arrayText(elements: readonly Value[], type: ScalarType, brackets: "{}" | "[]"): string {
  const items = elements.map((element) => {
    if (typeof element !== "string") return element === null ? "NULL" : String(element);
    return `"${atomOf(type) === "Timestamp" ? sqlTimestamp(element) : element.replace(/["\\]/g, "\\$&")}"`;
  });
  return brackets.charAt(0) + items.join(",") + brackets.charAt(1);
}

export function cannotBind(message: string): never {
  throw new RqlError("usage", message);
}

export interface FixedDecimal {
  readonly engine: string;
  /** Digits before and after the point. */
  readonly whole: number;
  readonly scale: number;
}

/** Whether every value of a decimal column with this precision and scale fits. */
export function fitsFixed(
  { whole, scale }: FixedDecimal,
  [precision = Infinity, digits = 0]: readonly number[],
): boolean {
  return precision - digits <= whole && digits <= scale;
}

/** Calls `reject` with the reason if a Decimal, or one in a list, does not fit. */
export function requireFit(
  fixed: FixedDecimal,
  value: Value,
  type: ScalarType,
  reject: (reason: string) => never,
): void {
  if (atomOf(type) !== "Decimal") return;
  for (const decimal of [value].flat()) {
    if (typeof decimal !== "string") continue;
    const { whole, scale } = decimalDigits(decimal);
    if (whole <= fixed.whole && scale <= fixed.scale) continue;
    reject(
      `${fixed.engine} holds a Decimal with up to ${fixed.whole} digits before the point and ${fixed.scale} after it, so it cannot hold ${decimal}`,
    );
  }
}
