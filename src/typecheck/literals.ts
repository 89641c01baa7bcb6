import { quote } from "../diagnostics/wording.js";
import type { Literal } from "../parser/syntax.js";
import { unreachable } from "../diagnostics/unreachable.js";
import { fitsInt, largestInt, smallestInt } from "../language/parse.js";
import type { Value } from "../language/types.js";
import type { CheckContext } from "./context.js";
import { literal } from "./expressions.js";
import type { Expression } from "./ir.js";

function valueOf(context: CheckContext, { type, text, span }: Literal): Value {
  switch (type) {
    case "Int": {
      const digits = text.replace(/^(-?)0+(?=\d)/, "$1");
      if (digits.length <= 20 && fitsInt(BigInt(digits))) return BigInt(digits);
      return context.fail(span, `${quote(text)} does not fit in an Int`, {
        notes: [`an Int lies between ${smallestInt} and ${largestInt}`],
        hints: ['add `.0` for a Float, or write `decimal("…")`'],
      });
    }
    case "Float":
      // Adding zero turns -0 into 0.
      return Number.isFinite(Number(text))
        ? Number(text) + 0
        : context.fail(span, `${quote(text)} is too large for a Float`);
    case "String":
      return text;
    case "Bool":
      return text === "true";
    case "Null":
      return null;
    default:
      return unreachable(type);
  }
}

export function checkLiteral(context: CheckContext, term: Literal): Expression {
  return literal(context, valueOf(context, term), { base: term.type, nullable: term.type === "Null" }, term.span);
}
