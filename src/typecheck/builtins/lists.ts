import type { Span } from "../../diagnostics/span.js";
import { at } from "../../diagnostics/unreachable.js";
import type { ScalarType } from "../../language/types.js";
import { nestedList } from "../annotations.js";
import type { CheckContext } from "../context.js";
import { aList, expectType, expectValue } from "../expect.js";
import { canWiden, literal, operation, operationGiving, unify, widen, widerType } from "../expressions.js";
import { describeType } from "../describe.js";
import type { Expression } from "../ir.js";
import type { CheckedTerm } from "../denotation.js";

export function listOf(context: CheckContext, items: readonly CheckedTerm[], span: Span): Expression {
  const cells = items.map((item) => ({
    expression: expectValue(context, item, "an element of a list"),
    span: item.span,
  }));
  const { expressions, type: element } = unify(context, cells, "the elements of a list");
  if (element.base === "List") return nestedList(context, at(items, 0).span);
  const type = { base: "List", element, nullable: false } as const;
  return items.length > 0 ? operation(context, "list", expressions, type, span) : literal(context, [], type, span);
}

/** A list and a value, widened to one type of element. The list's type is that of a list that holds the value too. */
export function listAndElement(
  context: CheckContext,
  name: string,
  list: CheckedTerm,
  value: CheckedTerm,
): Readonly<{ operands: readonly Expression[]; listType: ScalarType }> {
  const whole = expectType(context, list, `the list of \`${name}\``, aList);
  const part = expectValue(context, value, `the value of \`${name}\``);
  if (part.type.base === "List") return nestedList(context, value.span);
  const element = whole.type.base === "List" ? widerType(whole.type.element, part.type) : undefined;
  if (element && element.base !== "List") {
    const type = { base: "List", element, nullable: false } as const;
    if (canWiden(whole, type)) {
      return { operands: [widen(context, whole, type), widen(context, part, element)], listType: type };
    }
  }
  return context.fail(value.span, `${describeType(part.type)} cannot be an element of ${describeType(whole.type)}`, {
    related: [{ span: list.span, text: describeType(whole.type) }],
  });
}

export function listContains(
  context: CheckContext,
  name: string,
  list: CheckedTerm,
  value: CheckedTerm,
  span: Span,
): Expression {
  const { operands } = listAndElement(context, name, list, value);
  return operationGiving(context, "contains", operands, "Bool", span);
}
