// The checking direction: each function takes what an operation was given, and returns it as what is needed or fails.
import type { Span } from "../diagnostics/span.js";
import type { ScalarType } from "../language/types.js";
import type { Context } from "./context.js";
import { describe } from "./describe.js";
import { widen } from "./expressions.js";
import type { Expression } from "./ir.js";
import type { Meaning, Operand, QueryMeaning } from "./meaning.js";
import { openAggAsValue } from "./rows.js";

/** `role` names the place, as in "the condition of `filter`". */
export function mismatch(context: Context, operand: Operand, role: string, wanted: string, hint?: string): never {
  if (operand.meaning.kind === "unknown") return context.abandon();
  const message = `${role} must be ${wanted}, but this is ${describe(operand.meaning)}`;
  return context.fail(operand.span, message, { hints: hint === undefined ? [] : [hint] });
}

function valueHint(meaning: Meaning): string | undefined {
  if (meaning.kind === "query") return "a query becomes a value through `size`, `exists` or `agg`";
  return meaning.kind === "row" ? `pick a column, as in \`.${meaning.labels[0]}\`` : undefined;
}

export function expectValue(context: Context, operand: Operand, role: string, wanted: string = "a value"): Expression {
  const meaning = openAggAsValue(context, operand);
  return meaning.kind === "value" ? meaning.expression : mismatch(context, operand, role, wanted, valueHint(meaning));
}

type Base = ScalarType["base"];

export interface Wanted {
  /** A bare null is taken for the first. */
  readonly bases: readonly [Base, ...Base[]];
  readonly words: string;
  readonly hints?: Readonly<Partial<Record<Base, string>>>;
}

export const aBool: Wanted = { bases: ["Bool"], words: "a Bool" };
export const anInt: Wanted = {
  bases: ["Int"],
  words: "an Int",
  hints: { Float: "convert it with `toInt`", Decimal: "convert it with `toInt`" },
};
export const aNumber: Wanted = { bases: ["Int", "Float", "Decimal"], words: "a number" };
export const aList: Wanted = { bases: ["List"], words: "a List" };
export const aString: Wanted = {
  bases: ["String"],
  words: "a String",
  hints: Object.fromEntries(
    ["Int", "Float", "Decimal", "Bool", "Date", "Timestamp", "Uuid"].map((base) => [
      base,
      "convert it with `toString`",
    ]),
  ),
};

/** A bare null stays as it is. */
export function expectOrNull(context: Context, operand: Operand, role: string, wanted: Wanted): Expression {
  const expression = expectValue(context, operand, role, wanted.words);
  const { base } = expression.type;
  if (base === "Null" || wanted.bases.includes(base)) return expression;
  return mismatch(context, operand, role, wanted.words, wanted.hints?.[base]);
}

export function expectType(context: Context, operand: Operand, role: string, wanted: Wanted): Expression {
  const expression = expectOrNull(context, operand, role, wanted);
  if (expression.type.base !== "Null") return expression;
  const [base] = wanted.bases;
  const element = { base: "Null", nullable: false } as const;
  return widen(context, expression, base === "List" ? { base, element, nullable: true } : { base, nullable: true });
}

export function expectCondition(context: Context, operand: Operand, role: string): Expression {
  const { meaning } = operand;
  if (meaning.kind === "row" && meaning.labels.length === 1) {
    return mismatch(context, operand, role, aBool.words, "write `==` to compare: `(label = value)` builds a row");
  }
  return expectType(context, operand, role, aBool);
}

export function expectQuery(context: Context, operand: Operand, role: string, hint?: string): QueryMeaning {
  const { meaning } = operand;
  if (meaning.kind === "query") return meaning;
  const isSeveral = meaning.kind === "tuple" && meaning.parts[0]?.meaning.kind === "query";
  return mismatch(context, operand, role, "a query", isSeveral ? "pick one of them, as in `._1`" : hint);
}

export function apply(context: Context, callee: Operand, operands: readonly Operand[], span: Span): Meaning {
  const { meaning } = callee;
  if (meaning.kind === "function") return meaning.call(operands, span);
  if (meaning.kind === "unknown") return context.abandon();
  return context.fail(callee.span, `only a function can be called, but this is ${describe(meaning)}`);
}
