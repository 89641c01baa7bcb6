// The operations on values. `operator-traits.ts` explains the fields, and `reference/operators.ts` computes each one.
import { at, known, unreachable } from "../diagnostics/unreachable.js";
import type { OperatorTraits, ValueMovement } from "./operator-traits.js";
import type { ScalarType } from "./types.js";

const table = {
  add: {
    notation: { form: "infix", symbol: "+" },
    signature: { kind: "unified", operands: "number", result: "first" },
    nulls: "if-any",
    isLazy: false,
    canFail: true,
    makesValues: true,
    movement: { kind: "value", as: "sum" },
    algebra: "associative-commutative",
  },
  subtract: {
    notation: { form: "infix", symbol: "-" },
    signature: { kind: "unified", operands: "number", result: "first" },
    nulls: "if-any",
    isLazy: false,
    canFail: true,
    makesValues: true,
    movement: { kind: "value", as: "difference" },
    algebra: "none",
  },
  multiply: {
    notation: { form: "infix", symbol: "*" },
    signature: { kind: "unified", operands: "number", result: "first" },
    nulls: "if-any",
    isLazy: false,
    canFail: true,
    makesValues: true,
    movement: { kind: "value", as: "product" },
    algebra: "associative-commutative",
  },
  /** The checker widens Decimal operands to Float. */
  divide: {
    notation: { form: "infix", symbol: "/" },
    signature: { kind: "unified", operands: "number", result: "first" },
    nulls: "if-any-or-zero-divisor",
    isLazy: false,
    canFail: true,
    makesValues: true,
    movement: { kind: "value", as: "quotient" },
    algebra: "none",
  },
  remainder: {
    notation: { form: "infix", symbol: "%" },
    signature: { kind: "unified", operands: "Int", result: "first" },
    nulls: "if-any-or-zero-divisor",
    isLazy: false,
    canFail: false,
    makesValues: true,
    movement: { kind: "unknown" },
    algebra: "none",
  },
  negate: {
    notation: { form: "prefix", symbol: "-" },
    signature: { kind: "separate", operands: ["number"], result: "first" },
    nulls: "if-any",
    isLazy: false,
    canFail: true,
    makesValues: true,
    movement: { kind: "value", as: "negation" },
    algebra: "none",
  },
  abs: {
    notation: { form: "call", parameters: "number", summary: "The number without its sign." },
    signature: { kind: "separate", operands: ["number"], result: "first" },
    nulls: "if-any",
    isLazy: false,
    canFail: true,
    makesValues: true,
    movement: { kind: "value", as: "magnitude" },
    algebra: "none",
  },
  /** Inside lists, nulls are equal to each other. */
  equal: {
    notation: { form: "infix", symbol: "==" },
    signature: { kind: "unified", operands: "any", result: "Bool" },
    nulls: "if-any",
    isLazy: false,
    canFail: false,
    makesValues: false,
    movement: { kind: "unknown" },
    algebra: "none",
  },
  notEqual: {
    notation: { form: "infix", symbol: "!=" },
    signature: { kind: "unified", operands: "any", result: "Bool" },
    nulls: "if-any",
    isLazy: false,
    canFail: false,
    makesValues: false,
    movement: { kind: "unknown" },
    algebra: "none",
  },
  /** False is less than true. Inside lists, nulls come after all else. */
  less: {
    notation: { form: "infix", symbol: "<" },
    signature: { kind: "unified", operands: "any", result: "Bool" },
    nulls: "if-any",
    isLazy: false,
    canFail: false,
    makesValues: false,
    movement: { kind: "comparison", side: -1, strict: true },
    algebra: "none",
  },
  lessOrEqual: {
    notation: { form: "infix", symbol: "<=" },
    signature: { kind: "unified", operands: "any", result: "Bool" },
    nulls: "if-any",
    isLazy: false,
    canFail: false,
    makesValues: false,
    movement: { kind: "comparison", side: -1, strict: false },
    algebra: "none",
  },
  greater: {
    notation: { form: "infix", symbol: ">" },
    signature: { kind: "unified", operands: "any", result: "Bool" },
    nulls: "if-any",
    isLazy: false,
    canFail: false,
    makesValues: false,
    movement: { kind: "comparison", side: 1, strict: true },
    algebra: "none",
  },
  greaterOrEqual: {
    notation: { form: "infix", symbol: ">=" },
    signature: { kind: "unified", operands: "any", result: "Bool" },
    nulls: "if-any",
    isLazy: false,
    canFail: false,
    makesValues: false,
    movement: { kind: "comparison", side: 1, strict: false },
    algebra: "none",
  },
  /** Equality that takes nulls as equal. */
  same: {
    notation: { form: "special" },
    signature: { kind: "unified", operands: "any", result: "Bool" },
    nulls: "never",
    isLazy: false,
    canFail: false,
    makesValues: false,
    movement: { kind: "unknown" },
    algebra: "none",
  },
  /** Of two or more operands, as `or` is. */
  and: {
    notation: { form: "infix", symbol: "&&" },
    signature: { kind: "unified", operands: "Bool", result: "Bool" },
    nulls: "if-undecided",
    isLazy: true,
    canFail: false,
    makesValues: false,
    movement: { kind: "logic", side: 1 },
    algebra: "associative-commutative",
  },
  or: {
    notation: { form: "infix", symbol: "||" },
    signature: { kind: "unified", operands: "Bool", result: "Bool" },
    nulls: "if-undecided",
    isLazy: true,
    canFail: false,
    makesValues: false,
    movement: { kind: "logic", side: 1 },
    algebra: "associative-commutative",
  },
  not: {
    notation: { form: "prefix", symbol: "!" },
    signature: { kind: "separate", operands: ["Bool"], result: "Bool" },
    nulls: "if-any",
    isLazy: false,
    canFail: false,
    makesValues: false,
    movement: { kind: "logic", side: -1 },
    algebra: "none",
  },
  /** Condition, then, else. A null condition picks else. */
  if: {
    notation: { form: "special" },
    signature: { kind: "special" },
    nulls: "if-picked",
    isLazy: true,
    canFail: false,
    makesValues: false,
    movement: { kind: "value", as: "branch" },
    algebra: "none",
  },
  least: {
    notation: { form: "call", parameters: "a, b, …", summary: "The smallest argument that is not null." },
    signature: { kind: "unified", operands: "any", result: "first" },
    nulls: "if-all",
    isLazy: false,
    canFail: false,
    makesValues: false,
    movement: { kind: "value", as: "minimum" },
    algebra: "associative-commutative",
  },
  greatest: {
    notation: { form: "call", parameters: "a, b, …", summary: "The largest argument that is not null." },
    signature: { kind: "unified", operands: "any", result: "first" },
    nulls: "if-all",
    isLazy: false,
    canFail: false,
    makesValues: false,
    movement: { kind: "value", as: "maximum" },
    algebra: "associative-commutative",
  },
  coalesce: {
    notation: { form: "call", parameters: "a, b, …", summary: "The first argument that is not null." },
    signature: { kind: "unified", operands: "any", result: "first" },
    nulls: "if-all",
    isLazy: true,
    canFail: false,
    makesValues: false,
    movement: { kind: "value", as: "first-not-null" },
    algebra: "none",
  },
  isNull: {
    notation: { form: "call", parameters: "value", summary: "Whether the value is null." },
    signature: { kind: "separate", operands: ["any"], result: "Bool" },
    nulls: "never",
    isLazy: false,
    canFail: false,
    makesValues: false,
    movement: { kind: "unknown" },
    algebra: "none",
  },
  /** To the expression's own type: a number as `widensTo` allows, and Null and List[Null] to any. */
  widen: {
    notation: { form: "special" },
    signature: { kind: "special" },
    nulls: "if-any",
    isLazy: false,
    canFail: false,
    makesValues: false,
    movement: { kind: "value", as: "conversion" },
    algebra: "none",
  },
  /** It counts as unable to fail, as `widen` does, though a Decimal beyond 1.8e308 is too large for both. */
  toFloat: {
    notation: { form: "call", parameters: "number", summary: "The nearest Float." },
    signature: { kind: "separate", operands: ["number"], result: "Float" },
    nulls: "if-any",
    isLazy: false,
    canFail: false,
    makesValues: true,
    movement: { kind: "value", as: "conversion" },
    algebra: "none",
  },
  toInt: {
    notation: { form: "call", parameters: "number", summary: "The number cut toward zero." },
    signature: { kind: "separate", operands: ["number"], result: "Int" },
    nulls: "if-any",
    isLazy: false,
    canFail: true,
    makesValues: true,
    movement: { kind: "value", as: "conversion" },
    algebra: "none",
  },
  toString: {
    notation: { form: "call", parameters: "value", summary: "The value as JSON output shows it, without quotes." },
    signature: { kind: "separate", operands: ["any"], result: "String" },
    nulls: "if-any",
    isLazy: false,
    canFail: false,
    makesValues: true,
    movement: { kind: "unknown" },
    algebra: "none",
  },
  stringConcat: {
    notation: { form: "call", parameters: "a, b, …", summary: "The strings, one after the other." },
    signature: { kind: "separate", operands: ["String"], result: "String" },
    nulls: "if-any",
    isLazy: false,
    canFail: false,
    makesValues: true,
    movement: { kind: "extension", of: "each" },
    algebra: "associative",
  },
  stringContains: {
    notation: { form: "call", parameters: "text, part", summary: "Whether the part is in the text." },
    signature: { kind: "separate", operands: ["String"], result: "Bool" },
    nulls: "if-any",
    isLazy: false,
    canFail: false,
    makesValues: false,
    movement: { kind: "unknown" },
    algebra: "none",
  },
  startsWith: {
    notation: { form: "call", parameters: "text, prefix", summary: "Whether the text starts so." },
    signature: { kind: "separate", operands: ["String"], result: "Bool" },
    nulls: "if-any",
    isLazy: false,
    canFail: false,
    makesValues: false,
    movement: { kind: "unknown" },
    algebra: "none",
  },
  /** The code points at the positions p with from <= p < from + count. */
  substring: {
    notation: { form: "call", parameters: "text, from, count", summary: "Some code points, counted from 1." },
    signature: { kind: "separate", operands: ["String", "Int"], result: "String" },
    nulls: "if-any",
    isLazy: false,
    canFail: false,
    makesValues: true,
    movement: { kind: "unknown" },
    algebra: "none",
  },
  /** Unicode's simple mapping, as in `upper`: one code point to one, whatever stands around it. */
  lower: {
    notation: { form: "call", parameters: "text", summary: "The text in lower case." },
    signature: { kind: "separate", operands: ["String"], result: "String" },
    nulls: "if-any",
    isLazy: false,
    canFail: false,
    makesValues: true,
    movement: { kind: "unknown" },
    algebra: "none",
  },
  upper: {
    notation: { form: "call", parameters: "text", summary: "The text in upper case." },
    signature: { kind: "separate", operands: ["String"], result: "String" },
    nulls: "if-any",
    isLazy: false,
    canFail: false,
    makesValues: true,
    movement: { kind: "unknown" },
    algebra: "none",
  },
  length: {
    notation: { form: "call", parameters: "value", summary: "The code points of a String, or the elements of a List." },
    signature: { kind: "separate", operands: ["sequence"], result: "Int" },
    nulls: "if-any",
    isLazy: false,
    canFail: false,
    makesValues: true,
    movement: { kind: "value", as: "magnitude" },
    algebra: "none",
  },
  /** Leaving the years 0001 to 9999 is an error. */
  addDays: {
    notation: { form: "call", parameters: "date, days", summary: "A Date or a Timestamp, moved by whole days." },
    signature: { kind: "separate", operands: ["moment", "Int"], result: "first" },
    nulls: "if-any",
    isLazy: false,
    canFail: true,
    makesValues: true,
    movement: { kind: "value", as: "shift" },
    algebra: "none",
  },
  /** `[a, b, …]`, whose elements may be null. */
  list: {
    notation: { form: "special" },
    signature: { kind: "special" },
    nulls: "never",
    isLazy: false,
    canFail: false,
    makesValues: true,
    movement: { kind: "unknown" },
    algebra: "none",
  },
  append: {
    notation: { form: "call", parameters: "list, value", summary: "The list with the value at its end." },
    signature: { kind: "list-and-element", result: "first" },
    nulls: "if-first",
    isLazy: false,
    canFail: false,
    makesValues: true,
    movement: { kind: "extension", of: "first" },
    algebra: "none",
  },
  prepend: {
    notation: { form: "call", parameters: "list, value", summary: "The list with the value at its start." },
    signature: { kind: "list-and-element", result: "first" },
    nulls: "if-first",
    isLazy: false,
    canFail: false,
    makesValues: true,
    movement: { kind: "extension", of: "first" },
    algebra: "none",
  },
  /** A null element matches nothing. */
  contains: {
    notation: { form: "call", parameters: "list, value", summary: "Whether the value is in the list." },
    signature: { kind: "list-and-element", result: "Bool" },
    nulls: "if-any",
    isLazy: false,
    canFail: false,
    makesValues: false,
    movement: { kind: "unknown" },
    algebra: "none",
  },
} as const satisfies Readonly<Record<string, OperatorTraits>>;

/** The checker wraps operands in `widen`, so from there on the operands that must have one type do. */
export type Operator = keyof typeof table;

/** The operators whose entries have these fields, so that a `switch` or a record can be total over just them. */
export type OperatorWith<Fields> = { [Name in Operator]: (typeof table)[Name] extends Fields ? Name : never }[Operator];

export type LazyOperator = OperatorWith<{ isLazy: true }>;

/** Those that are null wherever an operand is. */
export type StrictOperator = OperatorWith<{ nulls: "if-any" | "if-any-or-zero-divisor" }>;

type InfixSymbol = (typeof table)[OperatorWith<{ notation: { form: "infix" } }>]["notation"]["symbol"];

export const operators: Readonly<Record<Operator, OperatorTraits>> = table;

export const operatorNames = Object.keys(table) as readonly Operator[];

const bySymbol: ReadonlyMap<string, Operator> = new Map(
  operatorNames.flatMap((name) => {
    const { notation } = operators[name];
    return notation.form === "infix" ? [[notation.symbol, name]] : [];
  }),
);

export function infixOperator(symbol: InfixSymbol): Operator {
  return known(bySymbol.get(symbol));
}

export function isLazy(operator: Operator): operator is LazyOperator {
  return operators[operator].isLazy;
}

export function isStrict(operator: Operator): operator is StrictOperator {
  const { nulls } = operators[operator];
  return nulls === "if-any" || nulls === "if-any-or-zero-divisor";
}

/** Whether operands of these types may give a null. */
export function mayGiveNull(operator: Operator, operands: readonly ScalarType[]): boolean {
  const { nulls } = operators[operator];
  switch (nulls) {
    case "if-any":
    case "if-undecided":
      return operands.some(({ nullable }) => nullable);
    case "if-any-or-zero-divisor":
      return true;
    case "if-all":
      return operands.every(({ nullable }) => nullable);
    case "if-first":
      return at(operands, 0).nullable;
    case "if-picked":
      return operands.slice(1).some(({ nullable }) => nullable);
    case "never":
      return false;
    default:
      return unreachable(nulls);
  }
}

/** Null where the operator says nothing of its result's sign or order. */
export function valueMovementOf(operator: Operator): ValueMovement | null {
  const { movement } = operators[operator];
  return movement.kind === "value" ? movement.as : null;
}
