// Decimals on engines whose decimal type has a fixed scale. What does not fit is an error, and is never rounded.
import { Binding, explained, sql, type Fragment } from "../tree.js";
import type { SqlForms, Template, TemplateContext } from "./dialect.js";
import { cases, cast, compare, infix, numeral, plus, times } from "./fragments.js";
import { failingIf, reusing } from "./operands.js";
import { widen } from "./standard.js";
import type { Operand } from "./syntax.js";
import type { FixedDecimal } from "../../bound-values.js";

export function decimalType({ whole, scale }: FixedDecimal): string {
  return `DECIMAL(${whole + scale}, ${scale})`;
}

export function decimalLimit({ whole, scale }: FixedDecimal): string {
  return `rqlc: a Decimal needs more than ${whole} digits before the point or ${scale} after it`;
}

/** `digits` is the Decimal as the engine reads it exactly. */
export function decimalLiteral(fixed: FixedDecimal, decimal: string, digits: Fragment = numeral(decimal)): SqlForms {
  const value = cast(digits, decimalType(fixed));
  return /^-?\d{1,18}$/.test(decimal) ? { sql: value, integer: numeral(decimal) } : value;
}

export const widenInt: Template = widen((context, operand) => ({
  sql: cast(operand.sql, context.dialect.typeName(context.type)),
  integer: operand.sql,
}));

export function storedDecimal(context: TemplateContext, fixed: FixedDecimal, column: Fragment): Fragment {
  const value = cast(column, decimalType(fixed));
  return explained(
    failingIf(context, compare(column, "<>", value), decimalLimit(fixed), value),
    "fails where the cast would round",
  );
}

export interface DecimalParts {
  /** A computed value, made ready to be multiplied. */
  factor(value: Fragment): Fragment;
  /** Toward zero, with scale 0. */
  whole(value: Fragment): Fragment;
  /** The product of two fractions, exactly, and a test for whether it has too many digits. */
  fractionProduct(left: Fragment, right: Fragment): Readonly<{ product: Fragment; tooFine: Fragment }>;
}

/**
 * A plain product has twice the scale, which leaves no room before the point. In a·b = ⌊a⌋·b + {a}·⌊b⌋ + {a}·{b},
 * only the last term has it, and that one is less than 1.
 */
export function decimalProduct(
  context: TemplateContext,
  fixed: FixedDecimal,
  parts: DecimalParts,
  operands: readonly Operand[],
): Fragment {
  const wholeFactor = operands.find(({ integer }) => integer);
  const otherFactor = operands.find((operand) => operand !== wholeFactor);
  const ready = ({ constant, stored, sql: value }: Operand): Fragment =>
    constant || stored ? value : parts.factor(value);
  if (wholeFactor?.integer) return times(wholeFactor.integer, ready(otherFactor ?? wholeFactor));
  return reusing(context, operands, (first, second) => {
    const [left, right] = [ready(first), ready(second)];
    const fraction = (operand: Operand): Fragment => parts.factor(infix(operand.sql, "%", sql`1`, Binding.product));
    const { product, tooFine } = parts.fractionProduct(fraction(first), fraction(second));
    const coarse = plus(times(parts.whole(left), right), times(fraction(first), parts.whole(right)));
    const failure = context.dialect.fail(context, decimalLimit(fixed), left);
    return explained(
      cases([[tooFine, failure]], plus(coarse, cast(product, decimalType(fixed)))),
      "multiplies whole parts and fractions apart, so that no digit is lost",
    );
  });
}
