import { quote } from "../../diagnostics/wording.js";
import { parseValue } from "../../language/parse.js";
import { type AtomName, boolType, withNullability } from "../../language/types.js";
import { anInt, aNumber, aString, type Wanted } from "../expect.js";
import { literal, operation, strictOperation, typed, unify } from "../expressions.js";
import { asValue, type Denotation } from "../denotation.js";
import type { Operator } from "../../language/operators.js";
import { builtin, type Builtins, type Call } from "./call.js";

const aDay: Wanted = {
  bases: ["Date", "Timestamp"],
  words: "a Date or a Timestamp",
  hints: { String: 'write a Date as `date("2026-01-31")`' },
};
const aSequence: Wanted = { bases: ["String", "List"], words: "a String or a List" };

/** The last of `wanted` serves for all further arguments. Without a `result`, it has the first argument's type. */
function strict(operator: Operator, wanted: readonly Wanted[], result?: AtomName): (call: Call) => Denotation {
  return (call) => {
    const { context, span } = call;
    const operands = call.operands.map((_, index) => typed(context, call.value(index, wanted[index] ?? wanted.at(-1))));
    const own = operands[0]?.type.base;
    return asValue(strictOperation(context, operator, operands, result ?? (own as AtomName), span));
  };
}

/** The operations that pass over nulls, and so are null only if all their arguments are. */
function choice(operator: Operator): (call: Call) => Denotation {
  return (call) => {
    const { expressions, type } = unify(call.context, call.values(), `the arguments of \`${call.name}\``);
    const nullable = expressions.every((expression) => expression.type.nullable);
    return asValue(operation(call.context, operator, expressions, withNullability(type, nullable), call.span));
  };
}

function spelled(base: AtomName, example: string): (call: Call) => Denotation {
  return (call) => {
    const { context, name } = call;
    const [text, { span }] = [call.value(0), call.operand(0)];
    const hints = [`write it as \`${name}("${example}")\``];
    // The made-up argument of a function that is never called may stand for a literal.
    if (context.isTrial && text.kind === "param" && text.type.base === "String") return context.abandon();
    if (text.kind !== "literal" || text.type.base !== "String" || typeof text.value !== "string") {
      return context.fail(span, `the argument of \`${name}\` must be a string literal`, { hints });
    }
    const type = { base, nullable: false };
    const value =
      parseValue(text.value, type) ?? context.fail(span, `${quote(text.value)} is not a valid ${base}`, { hints });
    return asValue(literal(context, value, type, call.span));
  };
}

export const valueBuiltins: Builtins = {
  abs: builtin("number", "The number without its sign.", strict("abs", [aNumber])),
  least: builtin("a, b, …", "The smallest argument that is not null.", choice("least")),
  greatest: builtin("a, b, …", "The largest argument that is not null.", choice("greatest")),
  coalesce: builtin("a, b, …", "The first argument that is not null.", choice("coalesce")),
  isNull: builtin("value", "Whether the value is null.", (call) =>
    asValue(operation(call.context, "isNull", [typed(call.context, call.value(0))], boolType, call.span)),
  ),
  toFloat: builtin("number", "The nearest Float.", strict("toFloat", [aNumber], "Float")),
  toInt: builtin("number", "The number cut toward zero.", strict("toInt", [aNumber], "Int")),
  toString: builtin("value", "The value as JSON output shows it, without quotes.", strict("toString", [], "String")),
  stringConcat: builtin("a, b, …", "The strings, one after the other.", strict("stringConcat", [aString])),
  stringContains: builtin(
    "text, part",
    "Whether the part is in the text.",
    strict("stringContains", [aString], "Bool"),
  ),
  startsWith: builtin("text, prefix", "Whether the text starts so.", strict("startsWith", [aString], "Bool")),
  substring: builtin("text, from, count", "Some code points, counted from 1.", strict("substring", [aString, anInt])),
  lower: builtin("text", "The text in lower case.", strict("lower", [aString])),
  upper: builtin("text", "The text in upper case.", strict("upper", [aString])),
  length: builtin(
    "value",
    "The code points of a String, or the elements of a List.",
    strict("length", [aSequence], "Int"),
  ),
  addDays: builtin("date, days", "A Date or a Timestamp, moved by whole days.", strict("addDays", [aDay, anInt])),
  date: builtin("text", "A Date, from a literal in ISO 8601.", spelled("Date", "2026-01-31")),
  timestamp: builtin("text", "A Timestamp, from a literal in ISO 8601.", spelled("Timestamp", "2026-01-31T12:00:00Z")),
  uuid: builtin("text", "A Uuid, from a literal.", spelled("Uuid", "123e4567-e89b-12d3-a456-426614174000")),
  decimal: builtin("text", "An exact number, from a literal.", spelled("Decimal", "1.10")),
};
