// Timestamps, from columns with and without a zone. A cast between the two would go by the session's zone.
import { explained, sql, type Fragment } from "../../../codegen/sql/tree.js";
import { sqlTimestamp } from "../../../codegen/bound-values.js";
import type { Template, TemplateContext } from "../../../codegen/sql/expressions/dialect.js";
import { call, cases, cast, quoted } from "../../../codegen/sql/expressions/fragments.js";
import { reusing } from "../../../codegen/sql/expressions/operands.js";
import { zonePattern } from "../../../codegen/sql/expressions/placeholders.js";
import type { Operand } from "../../../codegen/sql/expressions/syntax.js";
import {
  convertedTime,
  declaredForm,
  formOf,
  inCommonForm,
  storedForm,
  type TimeConversions,
} from "../../../codegen/sql/expressions/time-forms.js";
import { mapped } from "./lists.js";

/** An infinite time has no count of microseconds, but its cast is the same in every zone. */
function rebuilt(type: "TIMESTAMP" | "TIMESTAMPTZ", value: Fragment): Fragment {
  const finite = call(`make_${type.toLowerCase()}`, call("epoch_us", value));
  return explained(
    call("COALESCE", finite, cast(value, type)),
    "the same instant in any zone, and the cast keeps infinity",
  );
}

const toUtc = (value: Fragment): Fragment => rebuilt("TIMESTAMP", value);

const conversions: TimeConversions = { toUtc, toZoned: (utc) => rebuilt("TIMESTAMPTZ", utc) };

/** A column of an unknown type may count in nanoseconds or in seconds, and so is always converted. */
export function keptTimeForm(storage: string | undefined): "utc" | "zoned" {
  return declaredForm(storage);
}

export function timestampLiteral({ type }: TemplateContext, text: string): Fragment {
  return formOf(type) === "zoned"
    ? sql`TIMESTAMPTZ ${quoted(`${sqlTimestamp(text)}+00`)}`
    : sql`TIMESTAMP ${quoted(sqlTimestamp(text))}`;
}

/** An application may bind a time in any zone, as text or in either type. */
export function emittedTimestampParam({ type }: TemplateContext, placeholder: Fragment): Fragment {
  const form = formOf(type);
  const hasZone = call("regexp_matches", cast(placeholder, "VARCHAR"), quoted(zonePattern));
  const value = cases(
    [[hasZone, convertedTime(conversions, cast(placeholder, "TIMESTAMPTZ"), "zoned", form)]],
    convertedTime(conversions, cast(placeholder, "TIMESTAMP"), "utc", form),
  );
  return explained(value, "a time that names no zone is in UTC");
}

export function storedTimestamp({ type, storage }: TemplateContext, column: Fragment): Fragment {
  return storedForm(storage) === formOf(type) ? column : toUtc(column);
}

/** A Timestamp, or a list of them, in the form of the context's type. */
export function inContextForm(context: TemplateContext, operand: Operand): Fragment {
  const [from, to] = [formOf(operand.type), formOf(context.type)];
  const convert = (one: Fragment): Fragment => convertedTime(conversions, one, from, to);
  if (from === to) return operand.sql;
  if (operand.type.base === "List") return mapped(context, operand.sql, convert);
  return reusing(context, [operand], ({ sql: value }) => convert(value));
}

export function comparingTimestamps(template: Template): Template {
  return inCommonForm(conversions, template);
}
