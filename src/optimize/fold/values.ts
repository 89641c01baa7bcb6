// What an operation on constants gives. The reference evaluator has its own code for this, and so can judge it.
import { at } from "../../diagnostics/unreachable.js";
import { addDays, addMonths, daysBetween } from "../../language/calendar.js";
import * as decimal from "../../language/decimal.js";
import { valueToJson, valueToText } from "../../language/format.js";
import type { Operator } from "../../language/operators.js";
import { convertNumber, isNumber } from "../../language/type-traits.js";
import type { ScalarType, Value } from "../../language/types.js";

/** `from` is the first operand's type, and `to` the result's. Undefined leaves the operation to the engine. */
type Compute = (operands: readonly Value[], from: ScalarType, to: ScalarType) => Value | undefined;

/** What every engine can take as a literal. An engine refuses any other, even in a branch that no row takes. */
const writable = { decimalDigits: 15, length: 1000, smallestFloat: 1e-300 } as const;

function isWritable(value: Value, { base }: ScalarType): boolean {
  if (typeof value === "bigint") return BigInt.asIntN(64, value) === value;
  if (typeof value === "number")
    return value === 0 || (Number.isFinite(value) && Math.abs(value) > writable.smallestFloat);
  if (value === null || typeof value === "boolean") return true;
  if (base !== "Decimal") return value.length <= writable.length;
  const { whole, scale } = decimal.decimalDigits(String(value));
  return whole + scale <= writable.decimalDigits;
}

function arithmetic(
  ints: (a: bigint, b: bigint) => Value,
  floats: (a: number, b: number) => Value,
  decimals: (a: string, b: string) => Value | undefined,
): Compute {
  return ([a, b]) => {
    if (typeof a === "bigint") return ints(a, b as bigint);
    return typeof a === "number" ? floats(a, b as number) : decimals(a as string, b as string);
  };
}

/** Negative, zero or positive. JavaScript orders text as the language does only below the surrogates. */
function order(a: Value, b: Value, { base }: ScalarType): number | undefined {
  if (a === null || b === null || base === "List") return undefined;
  if (base === "Decimal") return decimal.compareDecimals(String(a), String(b));
  if (base === "Timestamp")
    return order(String(a).slice(0, -1), String(b).slice(0, -1), { base: "String", nullable: false });
  if (base === "String" && /[\ud800-\uffff]/.test(String(a) + String(b))) return undefined;
  return a < b ? -1 : Number(a > b);
}

function ordered(holds: (order: number) => boolean): Compute {
  return (operands, from) => {
    const found = order(at(operands, 0), at(operands, 1), from);
    return found === undefined ? undefined : holds(found);
  };
}

function extreme(side: 1 | -1): Compute {
  return (operands, _, to) => {
    let best: Value = null;
    for (const value of operands.filter((one) => one !== null)) {
      const found = best === null ? side : order(value, best, to);
      if (found === undefined) return undefined;
      if (found * side > 0) best = value;
    }
    return best;
  };
}

function areSame([a = null, b = null]: readonly Value[], type: ScalarType): boolean {
  return valueToJson(a, type) === valueToJson(b, type);
}

function onText(compute: (...texts: string[]) => Value | undefined): Compute {
  return (operands) => compute(...operands.map(String));
}

/** Another letter's other case may be one that the database's encoding lacks. */
function onAscii(compute: (text: string) => Value): Compute {
  return onText((text) => (/^[ -~]*$/.test(text) ? compute(text) : undefined));
}

const converted: Compute = ([a], from, to) =>
  isNumber(from.base) ? convertNumber(a as bigint | number | string, to.base) : undefined;

const listIn = (value: Value | undefined): readonly Value[] => value as readonly Value[];

/** Only an operator that is not strict is given nulls. */
const computations: Partial<Record<Exclude<Operator, "toString">, Compute>> = {
  add: arithmetic(
    (a, b) => a + b,
    (a, b) => a + b,
    decimal.addDecimals,
  ),
  subtract: arithmetic(
    (a, b) => a - b,
    (a, b) => a - b,
    decimal.subtractDecimals,
  ),
  multiply: arithmetic(
    (a, b) => a * b,
    (a, b) => a * b,
    (a, b) => (decimal.productFits(a, b) ? decimal.multiplyDecimals(a, b) : undefined),
  ),
  divide: arithmetic(
    (a, b) => (b === 0n ? null : a / b),
    (a, b) => (b === 0 ? null : a / b),
    () => undefined,
  ),
  remainder: ([a, b]) => (b === 0n ? null : (a as bigint) % (b as bigint)),
  negate: arithmetic(
    (a) => -a,
    (a) => -a,
    decimal.negateDecimal,
  ),
  abs: arithmetic((a) => (a < 0n ? -a : a), Math.abs, decimal.absDecimal),
  widen: (operands, from, to) =>
    from.base === to.base && to.base !== "List" ? operands[0] : converted(operands, from, to),
  toFloat: converted,
  equal: areSame,
  same: areSame,
  notEqual: (operands, from) => !areSame(operands, from),
  less: ordered((found) => found < 0),
  lessOrEqual: ordered((found) => found <= 0),
  greater: ordered((found) => found > 0),
  greaterOrEqual: ordered((found) => found >= 0),
  least: extreme(-1),
  greatest: extreme(1),
  not: ([a]) => !a,
  isNull: ([a]) => a === null,
  stringConcat: onText((...texts) => texts.join("")),
  stringContains: onText((text, part) => text.includes(part)),
  startsWith: onText((text, part) => text.startsWith(part)),
  endsWith: onText((text, part) => text.endsWith(part)),
  lower: onAscii((text) => text.toLowerCase()),
  upper: onAscii((text) => text.toUpperCase()),
  trim: onAscii((text) => text.trim()),
  length: ([a]) => BigInt(Array.from(listIn(a)).length),
  addDays: ([moment, days]) => addDays(moment as string, days as bigint),
  addMonths: ([moment, months]) => addMonths(moment as string, months as bigint),
  daysBetween: onText((from, to) => daysBetween(from, to)),
  year: onText((moment) => BigInt(moment.slice(0, 4))),
  month: onText((moment) => BigInt(moment.slice(5, 7))),
  day: onText((moment) => BigInt(moment.slice(8, 10))),
  toDate: onText((moment) => moment.slice(0, 10)),
  startOfMonth: onText((moment) => `${moment.slice(0, 7)}-01`),
  list: (operands) => operands,
  contains: ([list, value = null]) => listIn(list).includes(value),
};

/** Undefined where the operation fails, or gives what some engine has no literal for. It then stays as it is. */
export function computed(
  operator: Operator,
  operands: readonly Value[],
  from: ScalarType,
  to: ScalarType,
): Value | undefined {
  const value =
    operator === "toString" ? valueToText(at(operands, 0), from) : computations[operator]?.(operands, from, to);
  if (value === undefined || !isWritable(value, to)) return undefined;
  return value === 0 ? 0 : value; // A Float has no negative zero.
}
