// Dates and Timestamps that are stored as a count of seconds, milliseconds or microseconds since 1970 in UTC.
import type { Encoding } from "../../../language/storage.js";
import type { ScalarType } from "../../../language/types.js";
import type { TemplateContext } from "../expressions/dialect.js";
import { anyOf, compare, infix, minus, numeral, plus } from "../expressions/fragments.js";
import { applied } from "../expressions/operands.js";
import { formOf, withForm, type TimeForm } from "../expressions/time-forms.js";
import type { Operand } from "../expressions/syntax.js";
import { Binding, type Fragment } from "../tree.js";
import type { Conversion } from "./conversion.js";

/** An engine's functions for counts of time. */
export interface UnixTimeSyntax {
  /** A Date or a Timestamp in UTC, as the context's type says, from a count of `unit` microseconds. */
  moment(context: TemplateContext, count: Fragment, unit: bigint): Fragment;
  /** A Date or Timestamp as a 64-bit count of microseconds. */
  microseconds(context: TemplateContext, moment: Operand): Fragment;
  /** The operator that divides integers. */
  readonly quotient: string;
  /** For an engine whose integer column may hold something else. */
  isNoInteger?(cell: Fragment): Fragment;
}

/** In microseconds, as are the lengths and times below. */
const units: Partial<Record<Encoding, bigint>> = { seconds: 1_000_000n, milliseconds: 1000n, microseconds: 1n };

export const oneDay = 86_400_000_000n;

/** The starts of the years 1 and 10000. */
export const firstMoment = -719_162n * oneDay;
export const endOfTime = 2_932_897n * oneDay;

/** Undefined where the column is no count of time. */
export function timeUnit(encoding: Encoding | undefined, { base }: ScalarType): bigint | undefined {
  return encoding && (base === "Date" || base === "Timestamp") ? units[encoding] : undefined;
}

function microsecondsOf(text: string): bigint {
  const [whole = "", fraction = ""] = text.replace("Z", "").split(".");
  return BigInt(Date.parse(whole.includes("T") ? `${whole}Z` : whole)) * 1000n + BigInt(fraction.padEnd(6, "0"));
}

/** An emitted statement may hold a Timestamp in a type with a zone. */
function inForm(context: TemplateContext, moment: Operand, form: TimeForm): Operand {
  return formOf(moment.type) === form ? moment : applied(context, "widen", [moment], withForm(moment.type, form));
}

export function unixTime(
  syntax: UnixTimeSyntax,
  encoding: Encoding | undefined,
  type: ScalarType,
): Conversion | undefined {
  const unit = timeUnit(encoding, type);
  if (unit === undefined) return undefined;
  const isDate = type.base === "Date";

  /** Division rounds toward zero, so it is done on the time since the year 1, which is never negative. */
  function countOf(context: TemplateContext, value: Operand, rounding: "down" | "up"): Fragment {
    const [size, { constant }] = [unit ?? 1n, value];
    const shift = -firstMoment + (rounding === "up" ? size - 1n : 0n);
    if (typeof constant === "string") return numeral((microsecondsOf(constant) + shift) / size + firstMoment / size);
    const exact = syntax.microseconds(context, inForm(context, value, "utc"));
    const divided = (dividend: Fragment): Fragment => infix(dividend, syntax.quotient, numeral(size), Binding.product);
    if (size === 1n) return exact;
    return isDate ? divided(exact) : minus(divided(plus(exact, numeral(shift))), numeral(-firstMoment / size));
  }

  const isMisfit = (cell: Fragment): Fragment =>
    anyOf([
      ...(syntax.isNoInteger ? [syntax.isNoInteger(cell)] : []),
      compare(cell, "NOT BETWEEN", `${firstMoment / unit} AND ${endOfTime / unit - 1n}`),
      // An application that stores local midnight means another day than UTC has, east of Greenwich.
      ...(isDate ? [compare(infix(cell, "%", numeral(oneDay / unit), Binding.product), "<>", "0")] : []),
    ]);

  return {
    read(context, cell) {
      const utc = { type: withForm(context.type, "utc"), sql: syntax.moment(context, cell, unit) };
      return inForm(context, utc, formOf(context.type)).sql;
    },
    misfit: { test: isMisfit, expected: `${isDate ? "midnight UTC" : "a Timestamp"} in ${encoding} since 1970` },
    key: {
      form: `${encoding} since 1970`,
      ordered: true,
      encode: (context, value) => countOf(context, value, "down"),
      range: (context, cell, symbol, value) =>
        compare(cell, symbol, countOf(context, value, symbol === "<" || symbol === ">=" ? "up" : "down")),
    },
  };
}
