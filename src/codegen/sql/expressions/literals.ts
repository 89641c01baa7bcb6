// Literals and bound values, as far as dialects agree on them.
import { RqlError } from "../../../diagnostics/error.js";
import type { ScalarType, Value } from "../../../language/types.js";
import { joined, sql, type Fragment } from "../tree.js";
import type { TemplateContext, SqlForms } from "./dialect.js";
import { cast, numeral } from "./fragments.js";
import { elementOf, withoutCast, literalOf } from "./operands.js";

export function isList(value: Value): value is readonly Value[] {
  return Array.isArray(value);
}

/** A literal that needs its cast only where nothing beside it has the type. */
export function castLiteral(context: TemplateContext, bare: Fragment): SqlForms {
  return { sql: cast(bare, context.dialect.typeName(context.type)), bare };
}

/** With an exponent, which makes it a double rather than a decimal. */
export function floatNumeral(value: number): Fragment {
  const text = String(value).replace("+", "");
  return numeral(text.includes("e") ? text : `${text}e0`);
}

/** `2026-01-31 12:00:00.25` */
export function sqlTimestamp(timestamp: string): string {
  return timestamp.replace("T", " ").slice(0, -1);
}

/** A native array, opened by `ARRAY[` or `[`. */
export function arrayLiteral(context: TemplateContext, opening: string, elements: readonly Value[]): Fragment {
  const items = elements.map((element) => withoutCast(literalOf(context, element, elementOf(context.type))));
  return cast(sql`${opening}${joined(items, ", ")}]`, context.dialect.typeName(context.type));
}

/** The text that PostgreSQL and DuckDB read as an array, given its brackets. */
export function arrayText(elements: readonly Value[], type: ScalarType, brackets: "{}" | "[]"): string {
  const items = elements.map((element) => {
    if (typeof element !== "string") return element === null ? "NULL" : String(element);
    return `"${elementOf(type).base === "Timestamp" ? sqlTimestamp(element) : element.replace(/["\\]/g, "\\$&")}"`;
  });
  return brackets.charAt(0) + items.join(",") + brackets.charAt(1);
}

export function cannotBind(message: string): never {
  throw new RqlError("usage", message);
}
