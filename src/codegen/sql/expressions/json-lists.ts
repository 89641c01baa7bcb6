// Lists on engines without arrays are JSON text in one spelling, so that equal lists are equal texts.
import { sql, type Fragment } from "../tree.js";
import type { Ordering, TemplateContext } from "./dialect.js";
import { call } from "./fragments.js";
import { reusing, textOf } from "./operands.js";
import type { Operand } from "./syntax.js";

export type Concatenate = (...parts: Fragment[]) => Fragment;

/** An element's JSON, or null where it is null. `quote` makes the JSON of a String. */
export function elementJson(
  context: TemplateContext,
  element: Operand,
  concatenate: Concatenate,
  quote: (text: Fragment) => Fragment,
): Fragment {
  const text = textOf(context, element);
  if (element.type.base === "String") return quote(text);
  return ["Int", "Float", "Bool", "Null"].includes(element.type.base) ? text : concatenate(sql`'"'`, text, sql`'"'`);
}

export function orNullWord({ type }: Operand, json: Fragment): Fragment {
  return type.nullable || type.base === "Null" ? call("COALESCE", json, "'null'") : json;
}

/**
 * An order by a text key from which the value cannot be told, so `min` and `least` carry the value after a space.
 * A key has only characters that sort after the space.
 */
export function keyedOrdering(key: Ordering["key"], concatenate: Concatenate, restore: Ordering["restore"]): Ordering {
  return {
    key,
    carry: (context, operand) =>
      reusing(context, [operand], (shared) => concatenate(key(context, shared), sql`' '`, shared.sql)),
    restore,
  };
}
