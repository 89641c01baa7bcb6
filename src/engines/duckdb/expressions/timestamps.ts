// Timestamps, from columns with and without a zone. A cast between the two would go by the session's zone.
import { explained, sql, type Fragment } from "../../../codegen/sql/tree.js";
import { sqlTimestamp } from "../../../codegen/bound-values.js";
import type { Template, TemplateContext } from "../../../codegen/sql/expressions/dialect.js";
import { call, cases, cast, quoted } from "../../../codegen/sql/expressions/fragments.js";
import { zonePattern } from "../../../codegen/sql/expressions/placeholders.js";
import type { Operand } from "../../../codegen/sql/expressions/syntax.js";
import {
  convertedTime,
  formOf,
  inCommonForm,
  storedForm,
  type TimeConversions,
} from "../../../codegen/sql/expressions/time-forms.js";
import { mapped } from "./lists.js";

function toUtc(value: Fragment): Fragment {
  return call("make_timestamp", call("epoch_us", value));
}

const conversions: TimeConversions = { toUtc, toZoned: (utc) => call("make_timestamptz", call("epoch_us", utc)) };

/** A column of an unknown type may count in nanoseconds or in seconds, and so is always converted. */
export function keptTimeForm(storage: string | undefined): "utc" | "zoned" {
  return storedForm(storage) ?? "utc";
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
export function inContextForm(context: TemplateContext, { type, sql: value }: Operand): Fragment {
  const [from, to] = [formOf(type), formOf(context.type)];
  const convert = (one: Fragment): Fragment => convertedTime(conversions, one, from, to);
  return from === to || type.base !== "List" ? convert(value) : mapped(context, value, convert);
}

export function comparingTimestamps(template: Template): Template {
  return inCommonForm(conversions, template);
}
