// The operators and aggregates in standard SQL. A dialect overrides those that its engine reads otherwise.
import { at } from "../../../diagnostics/unreachable.js";
import { convertNumber } from "../../../language/type-traits.js";
import { sameBase, type Value } from "../../../language/types.js";
import { Binding, sql, type Fragment } from "../tree.js";
import { binary, division, negate, negateFloat, checkedResult } from "./arithmetic.js";
import { compared, equal, extreme, ordered, picking, sameBy } from "./comparison.js";
import type { Template, Templates, TypedTemplates, TemplateContext, SqlForms } from "./dialect.js";
import { allOf, anyOf, call, cases, cast, compare, concatenation, infix, negation } from "./fragments.js";
import { knownColumn } from "./known-columns.js";
import { applied, atom, fromTruth, literalOf, sqlOf, testOf, withCommonType, truthOf } from "./operands.js";
import type { Operand } from "./syntax.js";

export const unchanged: Template = (_, operand) => operand.sql;

/** A cast to the type of the result. */
export const converted: Template = (context, operand) => cast(operand.sql, context.dialect.typeName(context.type));

export function calling(name: string): Template {
  return (_, ...operands) => call(name, ...operands.map((operand) => operand.sql));
}

/** For engines whose Dates and Timestamps reach further than the language's. */
export function outsideYears(moment: Fragment): Fragment {
  return compare(moment, "NOT BETWEEN", "'0001-01-01' AND '9999-12-31 23:59:59.999999'");
}

function connective(join: (tests: readonly Fragment[]) => Fragment): Template {
  return (context, ...operands) => {
    const spelled = fromTruth(context, join(operands.map((operand) => truthOf(context, operand))));
    if (!operands.some(({ test }) => test)) return spelled;
    return { ...spelled, test: join(operands.map((operand) => testOf(context, operand))) };
  };
}

function widenedConstant(value: Value, { type }: TemplateContext): Value {
  return typeof value === "object" || typeof value === "boolean" ? value : convertNumber(value, type.base);
}

/** The conversion itself is the dialect's `toFloat`, or its `widen` for the operand's type. */
export function widen(convert: Template): Template {
  return (context, operand) => {
    if (sameBase(operand.type, context.type)) return operand;
    if (operand.constant !== undefined)
      return literalOf(context, widenedConstant(operand.constant, context), context.type);
    return context.type.base === "Float"
      ? applied(context, "toFloat", [operand], context.type)
      : convert(context, operand);
  };
}

/** A closed list. A new operator does not join it: each dialect spells that one itself, or refuses it. */
export type StandardOperator =
  | "add"
  | "subtract"
  | "multiply"
  | "divide"
  | "remainder"
  | "negate"
  | "abs"
  | "equal"
  | "notEqual"
  | "less"
  | "lessOrEqual"
  | "greater"
  | "greaterOrEqual"
  | "same"
  | "and"
  | "or"
  | "not"
  | "if"
  | "isNull"
  | "coalesce"
  | "least"
  | "greatest"
  | "widen"
  | "toFloat"
  | "toInt"
  | "stringConcat";

export const standardOperators: Templates<StandardOperator> = {
  add: binary("+", Binding.sum),
  subtract: binary("-", Binding.sum),
  multiply: binary("*", Binding.product),
  divide: division("/"),
  remainder: division("%", () => false),
  negate,
  "negate Float": negateFloat,
  abs: calling("abs"),
  equal,
  notEqual: (context, left, right) => fromTruth(context, compared(context, left, "<>", right)),
  less: ordered("<"),
  lessOrEqual: ordered("<="),
  greater: ordered(">"),
  greaterOrEqual: ordered(">="),
  same: sameBy("IS NOT DISTINCT FROM"),
  and: connective(allOf),
  or: connective(anyOf),
  not: (context, operand) => fromTruth(context, negation(truthOf(context, operand))),
  if: (context, condition, ...branches) => {
    const values = withCommonType(branches);
    return cases([[truthOf(context, condition), at(values, 0)]], at(values, 1));
  },
  isNull: (context, operand) => fromTruth(context, compare(operand.stored ?? operand.sql, "IS", "NULL")),
  coalesce: (_, ...operands) => call("COALESCE", ...withCommonType(operands)),
  least: extreme("least"),
  greatest: extreme("greatest"),
  widen: widen(converted),
  toFloat: converted,
  "toFloat Float": unchanged,
  toInt: (context, operand) => cast(call("trunc", operand.sql), context.dialect.typeName(context.type)),
  "toInt Int": unchanged,
  stringConcat: (_, ...operands) => concatenation(withCommonType(operands)),
};

function total(context: TemplateContext, operand: Operand): Fragment {
  return call(
    "COALESCE",
    call("sum", operand.sql),
    context.type.base === "Float" ? literalOf(context, 0, context.type).sql : "0",
  );
}

/** The exact sum as a Float, divided by the count: engines round their own `avg` each in its own way. */
export function average(sum: (context: TemplateContext, operand: Operand) => SqlForms): Template {
  return (context, operand) => {
    const spelled = sum({ ...context, type: atom("Float", true) }, operand);
    const count = call("NULLIF", call("count", operand.sql), "0");
    return infix(sqlOf(spelled), "/", count, Binding.product);
  };
}

function extremeAggregate(name: "min" | "max"): Template {
  return (context, operand) => picking(context, [operand], (ranked) => call(name, ranked.sql));
}

export function storedExtreme(name: "min" | "max"): Template {
  return (caller, operand) => {
    if (!operand.stored) return call(name, operand.sql);
    const [context, cell] = [{ ...caller, storage: operand.storage }, call(name, operand.stored)];
    return knownColumn(context, cell)?.sql ?? context.dialect.stored(context, cell);
  };
}

/** These cast the least or greatest cell of a user's column, and not each cell, so that an index can find it. */
export const indexedExtremes: TypedTemplates<"min" | "max"> = {
  "min Int": storedExtreme("min"),
  "max Int": storedExtreme("max"),
  "min Date": storedExtreme("min"),
  "max Date": storedExtreme("max"),
};

/** A closed list, as `StandardOperator` is. */
export type StandardAggregate = "sum" | "avg" | "min" | "max" | "count" | "countDistinct" | "countRows";

/** For engines whose sum of Ints is exact in a wider type. */
export const standardAggregates: Templates<StandardAggregate> = {
  sum: (context, operand) => checkedResult(context, total(context, operand)),
  "sum Int": (context, operand) => cast(total(context, operand), context.dialect.typeName(context.type)),
  avg: average((context, operand) =>
    applied(context, "toFloat", [{ type: operand.type, sql: call("sum", operand.sql) }], context.type),
  ),
  "avg Float": average((context, operand) => checkedResult(context, call("sum", operand.sql))),
  min: extremeAggregate("min"),
  max: extremeAggregate("max"),
  count: calling("count"),
  countDistinct: (_, operand) => sql`count(DISTINCT ${operand.sql})`,
  countRows: () => sql`count(*)`,
};
