// Arithmetic in standard SQL, with the dialect's checks.
import { at } from "../../../diagnostics/unreachable.js";
import { Binding, sql, sqlAt, tight, type Fragment } from "../tree.js";
import type { Check, Rule, Scope, Spelled } from "./dialect.js";
import { call, infix, minus, plus } from "./fragments.js";
import { lightest, reusingValue, together } from "./operands.js";
import type { Operand } from "./syntax.js";

/** An operand of further arithmetic, without its check where the check on the result covers it. */
export function term(scope: Scope, operand: Operand): Fragment {
  const deferred = scope.dialect.checks[scope.type.base]?.defers(scope.type) ?? true;
  return (deferred ? operand.unchecked : undefined) ?? operand.sql;
}

/**
 * The result of arithmetic, checked as the dialect needs. Where it may be the Float -0, adding zero makes it 0.
 */
export function settled(scope: Scope, value: Fragment, mayBeMinusZero = false): Spelled {
  const check: Check | undefined = scope.dialect.checks[scope.type.base];
  if (check) return { sql: reusingValue(scope, value, (shared) => check.apply(scope, shared)), unchecked: value };
  return mayBeMinusZero && scope.type.base === "Float" ? { sql: plus(value, sql`0`), unchecked: value } : value;
}

export function binary(symbol: string, binding: Binding): Rule {
  return (scope, ...operands) => {
    const terms = together(operands, (operand) => term(scope, operand));
    const mayBeMinusZero = binding === Binding.product || operands.every(({ unchecked }) => unchecked);
    return settled(scope, infix(at(terms, 0), symbol, at(terms, 1), binding), mayBeMinusZero);
  };
}

/** A divisor that is null where it is zero. An infinite one would hide its overflow, so it is always checked. */
export function divisor(operand: Operand): Fragment {
  return operand.constant ? lightest(operand) : call("NULLIF", operand.sql, "0");
}

/** Whether dividing by the operand can overflow or meet MIN % -1. */
export function mayBeMinusOne({ constant }: Operand): boolean {
  return constant === undefined || constant === -1n;
}

export function division(symbol: string, canOverflow: (right: Operand) => boolean = () => true): Rule {
  return (scope, left, right) => {
    const value = infix(term(scope, left), symbol, divisor(right), Binding.product);
    return left.unchecked || canOverflow(right) ? settled(scope, value, true) : value;
  };
}

export const negate: Rule = (scope, operand) => settled(scope, sqlAt(Binding.unary)`-${tight(term(scope, operand))}`);

/** Subtracting from zero gives no -0. */
export const negateFloat: Rule = (_, operand) => minus(sql`0`, operand.sql);
