// Numbers on MariaDB and MySQL, whose casts wrap, clamp and round without an error.
import { smallestInt } from "../../../language/parse.js";
import { Binding, explained, sql, type Fragment } from "../../../codegen/sql/tree.js";
import { binary, checkedResult } from "../../../codegen/sql/expressions/arithmetic.js";
import type { OverflowCheck, Template, Templates } from "../../../codegen/sql/expressions/dialect.js";
import { decimalLimit, decimalType, type DecimalParts } from "../../../codegen/sql/expressions/fixed-decimals.js";
import { anyOf, call, cast, compare, infix, minus, plus, times } from "../../../codegen/sql/expressions/fragments.js";
import { failingIf, messages, reusing } from "../../../codegen/sql/expressions/operands.js";
import { decimals } from "../bind.js";
import {
  exactRoundings,
  placesOf,
  roundFloat,
  wholeBy,
  type RoundingOperator,
} from "../../../codegen/sql/expressions/rounding.js";

/** A BIGINT from an exact number, or an error. CAST AS SIGNED would wrap or clamp, and can give a 32-bit column. */
export function wholeNumber(decimal: Fragment): Fragment {
  return explained(
    infix(decimal, "DIV", sql`1`, Binding.product),
    "DIV 1 gives a BIGINT or fails, where a cast would clamp",
  );
}

export function wide(integer: Fragment): Fragment {
  return cast(integer, "DECIMAL(20)");
}

/** Past its digits a DECIMAL is clamped, with only a warning. */
export const decimalCheck: OverflowCheck = {
  apply(context, value) {
    const tooLarge = compare(call("ABS", value), ">=", `1${"0".repeat(decimals.whole)}`);
    return failingIf(context, tooLarge, decimalLimit(decimals), cast(value, decimalType(decimals)));
  },
  defers: () => true,
};

export const decimalParts: DecimalParts = {
  // A difference keeps its leading zeros, and a product makes room for them by dropping digits. Text has none.
  factor: (value) =>
    explained(cast(call("CONCAT", value), decimalType(decimals)), "by way of text, or the product could drop digits"),
  whole: (value) => call("TRUNCATE", value, "0"),
  fractionProduct(left, right) {
    const digits = (fraction: Fragment): Fragment =>
      sql`LENGTH(TRIM(TRAILING '0' FROM SUBSTRING_INDEX(${fraction}, '.', -1)))`;
    return {
      product: times(left, right),
      tooFine: compare(plus(digits(left), digits(right)), ">", String(decimals.scale)),
    };
  },
};

/** 0 - MIN gives MIN without an error. */
export const subtractInts: Template = (context, left, right) =>
  left.constant || (right.constant !== undefined && right.constant !== smallestInt)
    ? binary("-", Binding.sum)(context, left, right)
    : wholeNumber(minus(wide(left.sql), right.sql));

/** DIV would go by the Float's shortest digits rather than by its value. */
export const floatToInt: Template = (context, operand) =>
  reusing(context, [operand], ({ sql: value }) => {
    const outside = anyOf([
      compare(value, "<", "-9223372036854775808e0"),
      compare(value, ">=", "9223372036854775808e0"),
    ]);
    return failingIf(context, outside, messages.intOverflow, cast(call("TRUNCATE", value, "0"), "SIGNED"));
  });

/** The cast rounds the Float's shortest digits once. It would clamp a number that is too large. */
const floatToDecimal: Template = (context, number, places) =>
  reusing(context, [number], ({ sql: value }) => {
    const rounded = cast(cast(cast(value, "CHAR(40)"), `DECIMAL(65, ${placesOf(places)})`), decimalType(decimals));
    return failingIf(
      context,
      compare(call("ABS", value), ">=", `1e${decimals.whole}`),
      decimalLimit(decimals),
      rounded,
    );
  });

/** Until it is stored, a quotient of two of these Decimals has more than 30 places, which are cut and not rounded. */
const roundedQuotient: Template = (context, a, b, places) => {
  const [dividend, by] = [a, b].map((operand) => decimalParts.factor(operand.sql)) as [Fragment, Fragment];
  const quotient = infix(dividend, "/", call("NULLIF", by, "0"), Binding.product);
  return checkedResult(context, call("ROUND", quotient, places.sql));
};

export const roundings: Templates<RoundingOperator> = {
  ...exactRoundings,
  round: (context, number, places) => checkedResult(context, call("ROUND", number.sql, places.sql)),
  "round Float": roundFloat,
  toDecimal: floatToDecimal,
  roundedQuotient,
  floor: wholeBy("FLOOR"),
  ceil: wholeBy("CEILING"),
};
