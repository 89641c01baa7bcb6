// `run` checks a param before it binds it. An application that binds an emitted statement does not, so the SQL must.
import { unreachable } from "../../../diagnostics/unreachable.js";
import { explained, type Fragment } from "../tree.js";
import type { TemplateContext } from "./dialect.js";
import { decimalLimit } from "./fixed-decimals.js";
import { quoted } from "./fragments.js";
import { elementOf, failingIf } from "./operands.js";
import type { FixedDecimal } from "../../bound-values.js";

/** A regular expression for a time that is followed by an offset or by a zone's name. */
export const zonePattern = ":[0-9. ]+([+-]|[A-Za-z]{3})";

/** The text that a cast to the type would change without an error, as a regular expression. */
function misread(
  { type }: TemplateContext,
  fixed?: FixedDecimal,
): Readonly<{ pattern: string; message: string }> | undefined {
  const { base } = elementOf(type);
  switch (base) {
    case "Timestamp":
      return { pattern: ":[0-9.]+ *[+-][0:]*[1-9]", message: "rqlc: a Timestamp param must be in UTC" };
    case "Decimal": {
      if (!fixed) return undefined;
      const pattern = `[.][0-9]{${fixed.scale}}0*[1-9]|(^|[^.0-9])0*[1-9][0-9]{${fixed.whole}}`;
      return { pattern, message: decimalLimit(fixed) };
    }
    case "Int":
    case "Float":
    case "Bool":
    case "String":
    case "Date":
    case "Uuid":
    case "Null":
      return undefined;
    default:
      return unreachable(base);
  }
}

/** A param's value, or an error. `matches` searches what was bound, as text. */
export function checkedParam(
  context: TemplateContext,
  value: Fragment,
  matches: (pattern: Fragment) => Fragment,
  fixed?: FixedDecimal,
): Fragment {
  const fault = context.purpose === "emit" ? misread(context, fixed) : undefined;
  return fault
    ? explained(
        failingIf(context, matches(quoted(fault.pattern)), fault.message, value),
        "fails on a value that the cast would change",
      )
    : value;
}
