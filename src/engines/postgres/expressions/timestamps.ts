// Timestamps, from columns of `timestamp` and `timestamptz`. None of this SQL depends on the session's zone.
import { storageOf } from "../../../language/storage.js";
import { Binding, explained, sql, sqlAt, tight, type Fragment } from "../../../codegen/sql/tree.js";
import { sqlTimestamp } from "../../../codegen/bound-values.js";
import type { SqlForms, Template, TemplateContext } from "../../../codegen/sql/expressions/dialect.js";
import { call, cases, cast, compare, minus, plus, quoted } from "../../../codegen/sql/expressions/fragments.js";
import { castLiteral } from "../../../codegen/sql/expressions/literals.js";
import { elementOf } from "../../../codegen/sql/expressions/operands.js";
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
import { mapped } from "./text.js";

/** Turns either of the two types into the other. */
function atUtc(value: Fragment): Fragment {
  return sqlAt(Binding.product)`${tight(value)} AT TIME ZONE 'UTC'`;
}

/** 'epoch' takes the value's type, with or without a zone. */
function fromEitherType(value: Fragment): Fragment {
  const utc = plus(sql`TIMESTAMP 'epoch'`, minus(value, sql`'epoch'`));
  return explained(utc, "in UTC, whether the column is a timestamp or a timestamptz");
}

const conversions: TimeConversions = {
  toUtc: (value, from) => (from === "zoned" ? atUtc(value) : fromEitherType(value)),
  toZoned: atUtc,
};

export function keptTimeForm(storage: string | undefined): "utc" | "zoned" | "own" {
  return storage === undefined ? "own" : declaredForm(storage);
}

/** `text` is null for the null literal. */
export function timestampLiteral(context: TemplateContext, text: string | null): SqlForms {
  const form = formOf(context.type);
  if (typeof form === "object")
    return { sql: sql`(SELECT ${form.column} FROM ${form.table} LIMIT 0)`, bare: sql`NULL` };
  if (text === null) return castLiteral(context, sql`NULL`);
  // Beside a `timestamp` the zone is ignored, and beside a `timestamptz` it is obeyed.
  const bare = quoted(`${sqlTimestamp(text)}+00`);
  return { sql: form === "zoned" ? sql`TIMESTAMPTZ ${bare}` : sql`TIMESTAMP ${quoted(sqlTimestamp(text))}`, bare };
}

/** An application may bind a time in any zone, as `pg` does for a JavaScript Date. */
export function emittedTimestampParam({ type }: TemplateContext, placeholder: Fragment): Fragment {
  const form = formOf(type);
  // A builder binds each mention apart, and postgres.js 3 would pass one that is typed as a time through a Date.
  const text = cast(placeholder, "text");
  const value = cases(
    [[compare(text, "~", quoted(zonePattern)), convertedTime(conversions, cast(text, "timestamptz"), "zoned", form)]],
    convertedTime(conversions, cast(text, "timestamp"), "utc", form),
  );
  return explained(value, "a time that names no zone is in UTC");
}

/** A recursive CTE refuses a first arm whose type has a precision or a domain, unless the other arms' has the same. */
function hasBaseType(storage: string | undefined): boolean {
  const parsed = storageOf(storage);
  return parsed !== undefined && parsed.size.length === 0 && !parsed.domain;
}

/** A column of Timestamps, or of lists of them. */
export function storedTimestamps(context: TemplateContext, column: Fragment): Fragment {
  const { type, storage, dialect } = context;
  if (formOf(type) !== "utc") return column;
  const form = storedForm(storage);
  // A run goes on where the column has gained a precision since it was declared.
  if (form === "utc")
    return hasBaseType(storage) && context.purpose === "emit" ? column : cast(column, dialect.typeName(type));
  const toUtc = form ? atUtc : fromEitherType;
  return type.base === "List" ? mapped(context, { type, sql: column }, (element) => toUtc(element.sql)) : toUtc(column);
}

export const timestampAnchor: Template = (_, { sql: value, type, constant, stored, storage }) =>
  formOf(type) === "utc" || constant !== undefined || (stored && hasBaseType(storage))
    ? value
    : explained(call("COALESCE", value, "NULL"), "drops any precision from the type, which all arms must share");

/** A Timestamp, or a list of them, in the form of the context's type. */
export function inContextForm(context: TemplateContext, operand: Operand): Fragment {
  const [from, to] = [formOf(operand.type), formOf(context.type)];
  const convert = ({ sql: value }: Operand): Fragment => convertedTime(conversions, value, from, to);
  return from === to || operand.type === elementOf(operand.type) ? convert(operand) : mapped(context, operand, convert);
}

/**
 * A time in UTC, in the type of a column that may be either. The planner reduces the CASE to a constant of that type.
 * The rest is added in hours, since a `timestamptz` counts days by the session's zone.
 */
function inTypeOf(column: Fragment, utc: Fragment): Fragment {
  const epoch = cases([[sql`FALSE`, column]], "'epoch'");
  const hours = sql`make_interval(hours => 24 * (${minus(cast(utc, "date"), sql`DATE 'epoch'`)}))`;
  const value = plus(plus(epoch, hours), cast(cast(utc, "time"), "interval"));
  return explained(value, "in the type of the column, with or without a zone, so that its index can serve");
}

/** Leaves a column bare wherever that is exact. */
export function comparingTimestamps(template: Template): Template {
  const isUnknown = ({ stored, storage }: Operand): boolean => stored !== undefined && storage === undefined;
  const bare = ({ type, stored, sql: value }: Operand): Operand => ({ type, sql: stored ?? value });
  const beside = (column: Operand, other: Operand): Operand => ({
    ...other,
    sql: inTypeOf(bare(column).sql, other.sql),
  });
  return (context, left, right) => {
    if (isUnknown(left) && right.invariant) return template(context, bare(left), beside(left, right));
    if (isUnknown(right) && left.invariant) return template(context, beside(right, left), bare(right));
    return inCommonForm(conversions, template)(context, left, right);
  };
}
