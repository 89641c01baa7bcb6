// Equality and order, exact whatever the user's columns are, and still served by their indexes.
import { at } from "../../../diagnostics/unreachable.js";
import { withNullability } from "../../../language/types.js";
import type { Fragment } from "../tree.js";
import type { Equality, Rule, Scope } from "./dialect.js";
import { call, compare } from "./fragments.js";
import { fromTruth, lightest, reusing, together } from "./operands.js";
import type { Operand } from "./syntax.js";

/** The bare column where that is exact, and otherwise the value. */
function plain(scope: Scope, operand: Operand): Fragment {
  return (scope.dialect.plainColumns.includes(operand.type.base) ? operand.stored : undefined) ?? operand.sql;
}

/** What the engine orders as the language orders the operand. */
export function orderKey(scope: Scope, operand: Operand): Fragment {
  return scope.dialect.orderings[operand.type.base]?.key(scope, operand) ?? plain(scope, operand);
}

export function compared(scope: Scope, left: Operand, symbol: string, right: Operand): Fragment {
  const sides = together([left, right], (operand) => plain(scope, operand));
  return compare(at(sides, 0), symbol, at(sides, 1));
}

export function ordered(symbol: string): Rule {
  return (scope, left, right) => {
    if (!scope.dialect.orderings[left.type.base]) return fromTruth(scope, compared(scope, left, symbol, right));
    return fromTruth(scope, compare(orderKey(scope, left), symbol, orderKey(scope, right)));
  };
}

function indexedTest(scope: Scope, equality: Equality, left: Operand, right: Operand): Fragment | undefined {
  const indexed = scope.dialect.indexed[left.type.base];
  if (left.stored) return indexed?.(scope, equality, left.stored, left, right);
  return right.stored && indexed?.(scope, equality, right.stored, right, left);
}

export function equal(scope: Scope, left: Operand, right: Operand): Omit<Operand, "type"> {
  const spelled = fromTruth(scope, compared(scope, left, "=", right));
  const test = indexedTest(scope, "equal", left, right);
  return test ? { ...spelled, test } : spelled;
}

/** Equality that takes nulls as equal, given the dialect's spelling for when both sides may be null. */
export function same(nullSafe: (scope: Scope, left: Operand, right: Operand) => Fragment): Rule {
  return (scope, left, right) => {
    const plainly = equal(scope, left, right);
    if (!left.type.nullable && !right.type.nullable) return plainly;
    const spelled = fromTruth(scope, nullSafe(scope, left, right));
    const bothNullable = left.type.nullable && right.type.nullable;
    const test = bothNullable
      ? indexedTest(scope, "same", left, right)
      : (plainly.test ?? plainly.truth ?? plainly.sql);
    return test ? { ...spelled, test } : spelled;
  };
}

export function sameBy(symbol: string): Rule {
  return same((scope, left, right) => compared(scope, left, symbol, right));
}

/** Picks among operands by their order, with `pick` working on what the engine orders rightly. */
export function picking(
  scope: Scope,
  operands: readonly Operand[],
  pick: (...ranked: Operand[]) => Fragment,
): Fragment {
  const ordering = scope.dialect.orderings[scope.type.base];
  if (!ordering) return pick(...operands);
  const rank = ordering.carry ?? ordering.key;
  const type = (operand: Operand): Operand["type"] => ({ base: "String", nullable: operand.type.nullable });
  return ordering.restore(
    scope,
    pick(...operands.map((operand) => ({ type: type(operand), sql: rank(scope, operand) }))),
  );
}

/** Where the engine's function gives null for any null, each nullable operand falls back on the others. */
function withoutNulls(operands: readonly Operand[]): Operand[] {
  const certain = operands.find(({ type }) => !type.nullable);
  return operands.map((operand, index) => {
    if (!operand.type.nullable) return operand;
    const others = certain ? [certain] : operands.filter((_, other) => other !== index);
    return { type: withNullability(operand.type, false), sql: call("COALESCE", operand.sql, ...others.map(lightest)) };
  });
}

export function extreme(which: "least" | "greatest"): Rule {
  return (scope, ...operands) => {
    const { extremes } = scope.dialect;
    return picking(scope, operands, (...ranked) => {
      if (extremes.skipNulls || !ranked.some(({ type }) => type.nullable))
        return call(extremes[which], ...together(ranked));
      return reusing(scope, ranked, (...shared) => call(extremes[which], ...together(withoutNulls(shared))));
    });
  };
}
