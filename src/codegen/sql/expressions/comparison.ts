// Equality and order, exact whatever the user's columns are, and still served by their indexes.
import { at } from "../../../diagnostics/unreachable.js";
import { withNullability } from "../../../language/types.js";
import type { Fragment } from "../tree.js";
import type { Equality, Template, TemplateContext } from "./dialect.js";
import { call, compare } from "./fragments.js";
import { areOrdinary, inferredFrom } from "./known-columns.js";
import { fromTruth, withoutCast, reusing, withCommonType, handlingOf } from "./operands.js";
import type { Operand } from "./syntax.js";

/** The bare column where that is exact, and otherwise the value. */
function plain(context: TemplateContext, operand: Operand): Fragment {
  const isExact = operand.ordinary ?? handlingOf(context, operand.type).comparesAsStored;
  return (isExact ? operand.stored : undefined) ?? operand.sql;
}

/** An expression that the engine sorts in the order that the language gives the operand. */
export function orderKey(context: TemplateContext, operand: Operand): Fragment {
  return handlingOf(context, operand.type).ordering?.key(context, operand) ?? plain(context, operand);
}

export function compared(context: TemplateContext, left: Operand, symbol: string, right: Operand): Fragment {
  const sides = withCommonType([left, right], (operand) => plain(context, operand));
  return compare(inferredFrom(right, left) ?? at(sides, 0), symbol, inferredFrom(left, right) ?? at(sides, 1));
}

export function ordered(symbol: string): Template {
  return (context, left, right) => {
    if (!handlingOf(context, left.type).ordering) return fromTruth(context, compared(context, left, symbol, right));
    return fromTruth(context, compare(orderKey(context, left), symbol, orderKey(context, right)));
  };
}

function indexedTest(
  context: TemplateContext,
  equality: Equality,
  left: Operand,
  right: Operand,
): Fragment | undefined {
  const indexed = handlingOf(context, left.type).indexedEquality;
  if (left.stored) return indexed?.(context, equality, left.stored, left, right);
  return right.stored && indexed?.(context, equality, right.stored, right, left);
}

export function equal(context: TemplateContext, left: Operand, right: Operand): Omit<Operand, "type"> {
  const spelled = fromTruth(context, compared(context, left, "=", right));
  const test = areOrdinary(left, right) ? undefined : indexedTest(context, "equal", left, right);
  return test ? { ...spelled, test } : spelled;
}

/** Equality that takes nulls as equal, given the dialect's spelling for when both sides may be null. */
export function same(nullSafe: (context: TemplateContext, left: Operand, right: Operand) => Fragment): Template {
  return (context, left, right) => {
    const plainly = equal(context, left, right);
    if (!left.type.nullable && !right.type.nullable) return plainly;
    const spelled = fromTruth(context, nullSafe(context, left, right));
    const bothNullable = left.type.nullable && right.type.nullable;
    const test = bothNullable
      ? indexedTest(context, "same", left, right)
      : (plainly.test ?? plainly.truth ?? plainly.sql);
    return test ? { ...spelled, test } : spelled;
  };
}

export function sameBy(symbol: string): Template {
  return same((context, left, right) => compared(context, left, symbol, right));
}

/** Picks among operands by their order, with `pick` working on their sort keys where the type needs them. */
export function picking(
  context: TemplateContext,
  operands: readonly Operand[],
  pick: (...ranked: Operand[]) => Fragment,
): Fragment {
  const ordering = handlingOf(context, context.type).ordering;
  if (!ordering) return pick(...operands);
  const { rewriteText = (key) => key } = context;
  const rank = (operand: Operand): Fragment => rewriteText((ordering.carry ?? ordering.key)(context, operand));
  const type = (operand: Operand): Operand["type"] => ({ base: "String", nullable: operand.type.nullable });
  return ordering.restore(context, pick(...operands.map((operand) => ({ type: type(operand), sql: rank(operand) }))));
}

/** Where the engine's function gives null for any null, each nullable operand falls back on the others. */
function withoutNulls(operands: readonly Operand[]): Operand[] {
  const certain = operands.find(({ type }) => !type.nullable);
  return operands.map((operand, index) => {
    if (!operand.type.nullable) return operand;
    const others = certain ? [certain] : operands.filter((_, other) => other !== index);
    return {
      type: withNullability(operand.type, false),
      sql: call("COALESCE", operand.sql, ...others.map(withoutCast)),
    };
  });
}

export function extreme(which: "least" | "greatest"): Template {
  return (context, ...operands) => {
    const { extremes } = context.dialect;
    return picking(context, operands, (...ranked) => {
      if (extremes.skipNulls || !ranked.some(({ type }) => type.nullable))
        return call(extremes[which], ...withCommonType(ranked));
      return reusing(context, ranked, (...shared) => call(extremes[which], ...withCommonType(withoutNulls(shared))));
    });
  };
}
