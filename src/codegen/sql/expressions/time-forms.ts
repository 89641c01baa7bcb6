// A statement holds a Timestamp in the engine's type without a zone, in UTC. An emitted one may keep it in the type of
// the column that it comes from instead, since the application's driver reads the two types differently.
import { at } from "../../../diagnostics/unreachable.js";
import { storageOf } from "../../../language/storage.js";
import type { AtomType, ScalarType } from "../../../language/types.js";
import type { Fragment } from "../tree.js";
import { equal, ordered } from "./comparison.js";
import type { Template, TemplateContext, TypedTemplates } from "./dialect.js";
import { atom, elementOf, literalOf } from "./operands.js";
import type { Operand, TableCell } from "./syntax.js";

/** `zoned` is the engine's type for an instant. A column stands for its own type, where no declaration gives that. */
export type TimeForm = "utc" | "zoned" | TableCell;

type FormedType = AtomType & Readonly<{ form?: TimeForm }>;

export function holdsTimestamps(type: ScalarType): boolean {
  return elementOf(type).base === "Timestamp";
}

/** Whether `withTimeForms` gave the type a form, as it does throughout a statement that keeps some column's type. */
export function hasForm(type: ScalarType): boolean {
  return "form" in elementOf(type);
}

export function formOf(type: ScalarType): TimeForm {
  const element: FormedType = elementOf(type);
  return element.form ?? "utc";
}

export function withForm(type: ScalarType, form: TimeForm): ScalarType {
  if (!holdsTimestamps(type)) return type;
  const element: FormedType = { ...elementOf(type), form };
  return type.base === "List" ? { ...type, element } : element;
}

/** For an engine that calls the two types `timestamp` and `timestamptz`. */
export function storedForm(storage: string | undefined): "utc" | "zoned" | undefined {
  const name = storageOf(storage)?.name;
  return name === "timestamptz" ? "zoned" : name === "timestamp" ? "utc" : undefined;
}

/** The same, but a count since 1970 is an instant too. */
export function declaredForm(storage: string | undefined): "utc" | "zoned" {
  return storageOf(storage)?.encoding ? "zoned" : (storedForm(storage) ?? "utc");
}

/** How an engine changes one Timestamp's form, whatever the session's zone. */
export interface TimeConversions {
  toUtc(value: Fragment, from: Exclude<TimeForm, "utc">): Fragment;
  toZoned(utc: Fragment): Fragment;
}

export function convertedTime(conversions: TimeConversions, value: Fragment, from: TimeForm, to: TimeForm): Fragment {
  if (from === to) return value;
  const utc = from === "utc" ? value : conversions.toUtc(value, from);
  return to === "zoned" ? conversions.toZoned(utc) : utc;
}

/** A `widen` may change the form of a Timestamp, or of those in a list. */
export function changingForms(convert: Template, general: Template): TypedTemplates<"widen"> {
  const widen: Template = (context, operand) =>
    (formOf(operand.type) === formOf(context.type) ? general : convert)(context, operand);
  return { "widen Timestamp": widen, "widen List": widen };
}

export type Comparison = "equal" | "notEqual" | "same" | "less" | "lessOrEqual" | "greater" | "greaterOrEqual";

/** The comparisons of Timestamps, each made by `adapt` from the general one. */
export function timestampComparisons(
  general: Readonly<Record<"notEqual" | "same", Template>>,
  adapt: (template: Template) => Template,
): TypedTemplates<Comparison> {
  return {
    "equal Timestamp": adapt(equal),
    "notEqual Timestamp": adapt(general.notEqual),
    "same Timestamp": adapt(general.same),
    "less Timestamp": adapt(ordered("<")),
    "lessOrEqual Timestamp": adapt(ordered("<=")),
    "greater Timestamp": adapt(ordered(">")),
    "greaterOrEqual Timestamp": adapt(ordered(">=")),
  };
}

function columnForm({ stored, storage }: Operand): TimeForm | undefined {
  return stored && storedForm(storage);
}

function commonForm(operands: readonly Operand[]): TimeForm {
  const ofColumns = operands.flatMap((operand) => columnForm(operand) ?? []);
  const forms = ofColumns.length > 0 ? ofColumns : operands.map(({ type }) => formOf(type));
  if (forms.includes("zoned")) return "zoned";
  return forms.every((form) => form === forms[0]) ? at(forms, 0) : "utc";
}

/** Compares in the type of a column whose storage is known, which then stays bare, so that its index can serve. */
export function inCommonForm(conversions: TimeConversions, template: Template): Template {
  const converted = (context: TemplateContext, operand: Operand, form: TimeForm): Operand => {
    const type = withForm(atom("Timestamp", operand.type.nullable), form);
    if (operand.constant !== undefined) return literalOf(context, operand.constant, type);
    if (operand.stored && columnForm(operand) === form) return { type, sql: operand.stored, stored: operand.stored };
    return { type, sql: convertedTime(conversions, operand.sql, formOf(operand.type), form) };
  };
  return (context, ...operands) => {
    const form = commonForm(operands);
    return template(context, ...operands.map((operand) => converted(context, operand, form)));
  };
}
