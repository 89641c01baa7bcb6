// The operators and aggregates in standard SQL. A dialect overrides those that its engine reads otherwise.
import { at } from "../../../diagnostics/unreachable.js";
import type { AggregateFunction, Operator } from "../../../language/operators.js";
import { sameBase, type Value } from "../../../language/types.js";
import { Binding, sql, type Fragment } from "../tree.js";
import { binary, division, negate, negateFloat, settled } from "./arithmetic.js";
import { compared, equal, extreme, ordered, picking, sameBy } from "./comparison.js";
import type { Rule, Rules, Scope, Spelled } from "./dialect.js";
import { allOf, anyOf, call, cases, cast, compare, concatenation, infix, negation } from "./fragments.js";
import { applied, atom, fromTruth, literalOf, sqlOf, testOf, together, truthOf } from "./operands.js";
import { boolText } from "./strings.js";
import type { Operand } from "./syntax.js";

export const unchanged: Rule = (_, operand) => operand.sql;

/** A cast to the type of the result. */
export const converted: Rule = (scope, operand) => cast(operand.sql, scope.dialect.typeName(scope.type));

export function calling(name: string): Rule {
  return (_, ...operands) => call(name, ...operands.map((operand) => operand.sql));
}

/** For engines whose Dates and Timestamps reach further than the language's. */
export function outsideYears(moment: Fragment): Fragment {
  return compare(moment, "NOT BETWEEN", "'0001-01-01' AND '9999-12-31 23:59:59.999999'");
}

function connective(join: (tests: readonly Fragment[]) => Fragment): Rule {
  return (scope, ...operands) => {
    const spelled = fromTruth(scope, join(operands.map((operand) => truthOf(scope, operand))));
    if (!operands.some(({ test }) => test)) return spelled;
    return { ...spelled, test: join(operands.map((operand) => testOf(scope, operand))) };
  };
}

function widenedConstant(value: Value, { type }: Scope): Value {
  if (value === null || type.base === "List") return value;
  return type.base === "Float" ? Number(value) : String(value);
}

/** The conversion itself is the dialect's `toFloat`, or its `widen` for the operand's type. */
export function widen(convert: Rule): Rule {
  return (scope, operand) => {
    if (sameBase(operand.type, scope.type)) return operand;
    if (operand.constant !== undefined) return literalOf(scope, widenedConstant(operand.constant, scope), scope.type);
    return scope.type.base === "Float" ? applied(scope, "toFloat", [operand], scope.type) : convert(scope, operand);
  };
}

export const standardOperators: Rules<Operator> = {
  add: binary("+", Binding.sum),
  subtract: binary("-", Binding.sum),
  multiply: binary("*", Binding.product),
  divide: division("/"),
  remainder: division("%", () => false),
  negate,
  "negate Float": negateFloat,
  abs: calling("abs"),
  equal,
  notEqual: (scope, left, right) => fromTruth(scope, compared(scope, left, "<>", right)),
  less: ordered("<"),
  lessOrEqual: ordered("<="),
  greater: ordered(">"),
  greaterOrEqual: ordered(">="),
  same: sameBy("IS NOT DISTINCT FROM"),
  and: connective(allOf),
  or: connective(anyOf),
  not: (scope, operand) => fromTruth(scope, negation(truthOf(scope, operand))),
  if: (scope, condition, ...branches) => {
    const values = together(branches);
    return cases([[truthOf(scope, condition), at(values, 0)]], at(values, 1));
  },
  isNull: (scope, operand) => fromTruth(scope, compare(operand.stored ?? operand.sql, "IS", "NULL")),
  coalesce: (_, ...operands) => call("COALESCE", ...together(operands)),
  least: extreme("least"),
  greatest: extreme("greatest"),
  widen: widen(converted),
  toFloat: converted,
  "toFloat Float": unchanged,
  toInt: (scope, operand) => cast(call("trunc", operand.sql), scope.dialect.typeName(scope.type)),
  "toInt Int": unchanged,
  toString: converted,
  "toString String": unchanged,
  "toString Bool": boolText,
  stringConcat: (_, ...operands) => concatenation(together(operands)),
};

function total(scope: Scope, operand: Operand): Fragment {
  return call(
    "COALESCE",
    call("sum", operand.sql),
    scope.type.base === "Float" ? literalOf(scope, 0, scope.type).sql : "0",
  );
}

/** The exact sum as a Float, divided by the count: engines round their own `avg` each in its own way. */
export function average(sum: (scope: Scope, operand: Operand) => Spelled): Rule {
  return (scope, operand) => {
    const spelled = sum({ ...scope, type: atom("Float", true) }, operand);
    const count = call("NULLIF", call("count", operand.sql), "0");
    return infix(sqlOf(spelled), "/", count, Binding.product);
  };
}

function best(name: "min" | "max"): Rule {
  return (scope, operand) => picking(scope, [operand], (ranked) => call(name, ranked.sql));
}

/** For engines whose sum of Ints is exact in a wider type. */
export const standardAggregates: Rules<AggregateFunction> = {
  sum: (scope, operand) => settled(scope, total(scope, operand)),
  "sum Int": (scope, operand) => cast(total(scope, operand), scope.dialect.typeName(scope.type)),
  avg: average((scope, operand) =>
    applied(scope, "toFloat", [{ type: operand.type, sql: call("sum", operand.sql) }], scope.type),
  ),
  "avg Float": average((scope, operand) => settled(scope, call("sum", operand.sql))),
  min: best("min"),
  max: best("max"),
  count: calling("count"),
  countDistinct: (_, operand) => sql`count(DISTINCT ${operand.sql})`,
  countRows: () => sql`count(*)`,
};
