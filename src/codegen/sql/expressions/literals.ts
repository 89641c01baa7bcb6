// Literals and bound values, as far as dialects agree on them.
import type { Value, ScalarType } from "../../../language/types.js";
import { joined, sql, type Fragment } from "../tree.js";
import type { SqlForms, TemplateContext } from "./dialect.js";
import { cast, numeral } from "./fragments.js";
import { elementOf, literalOf, withoutCast } from "./operands.js";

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

/** An array constructor, after the dialect's own `opening`, cast to the context's type. */
export function arrayLiteral(context: TemplateContext, opening: string, elements: readonly Value[]): Fragment {
  const items = elements.map((element) => withoutCast(literalOf(context, element, elementOf(context.type))));
  return cast(sql`${opening}${joined(items, ", ")}]`, context.dialect.typeName(context.type));
}

/** Ends the cases of a `switch` over a literal's type that the code before the `switch` has already dealt with. */
export function unexpectedLiteral({ base }: ScalarType): never {
  throw new Error(`unexpected literal of the type ${base}`);
}
