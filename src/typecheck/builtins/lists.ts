import type { Span } from "../../diagnostics/span.js";
import { at } from "../../diagnostics/unreachable.js";
import type { AtomType } from "../../language/types.js";
import { nestedList } from "../annotations.js";
import type { CheckContext } from "../context.js";
import { aList, expectType, expectValue } from "../expect.js";
import { canWiden, literal, operation, strictOperation, unify, widen, widerType } from "../expressions.js";
import { describeType } from "../describe.js";
import type { Expression } from "../ir.js";
import { asValue, type Denotation, type CheckedTerm } from "../denotation.js";
import { builtin, type Builtins, type Call } from "./call.js";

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

/** A list and a value, widened to one type of element. */
function agree(
  context: CheckContext,
  name: string,
  list: CheckedTerm,
  value: CheckedTerm,
): [Expression, Expression, AtomType] {
  const whole = expectType(context, list, `the list of \`${name}\``, aList);
  const part = expectValue(context, value, `the value of \`${name}\``);
  if (part.type.base === "List") return nestedList(context, value.span);
  const element = whole.type.base === "List" ? widerType(whole.type.element, part.type) : undefined;
  if (element && element.base !== "List") {
    const type = { base: "List", element, nullable: false } as const;
    if (canWiden(whole, type)) return [widen(context, whole, type), widen(context, part, element), element];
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
  const [whole, part] = agree(context, name, list, value);
  return strictOperation(context, "contains", [whole, part], "Bool", span);
}

function extend(call: Call, operator: "append" | "prepend"): Denotation {
  const [whole, part, element] = agree(call.context, operator, call.operand(0), call.operand(1));
  const type = { base: "List", element, nullable: whole.type.nullable } as const;
  return asValue(operation(call.context, operator, [whole, part], type, call.span));
}

export const listBuiltins: Builtins = {
  append: builtin("list, value", "The list with the value at its end.", (call) => extend(call, "append")),
  prepend: builtin("list, value", "The list with the value at its start.", (call) => extend(call, "prepend")),
  contains: builtin("list, value", "Whether the value is in the list.", (call) =>
    asValue(listContains(call.context, call.name, call.operand(0), call.operand(1), call.span)),
  ),
};
