// Any SQLite cell can have any type. A cell that does not fit its column's declared type is an error where it is
// read. A condition checks the cell apart from comparing it, so that an index can serve.
import { showType } from "../../../language/types.js";
import { Binding, explained, sql, sqlAt, type Fragment } from "../../../codegen/sql/tree.js";
import { ordered } from "../../../codegen/sql/expressions/comparison.js";
import type {
  Equality,
  Template,
  TemplateContext,
  ByType,
  Templates,
} from "../../../codegen/sql/expressions/dialect.js";
import {
  allOf,
  anyOf,
  call,
  cases,
  cast,
  collate,
  compare,
  quoted,
} from "../../../codegen/sql/expressions/fragments.js";
import { typed, handlingOf } from "../../../codegen/sql/expressions/operands.js";
import { inOneCase } from "../../../codegen/sql/expressions/strings.js";
import type { IndexKey, Operand } from "../../../codegen/sql/expressions/syntax.js";

const test = sqlAt(Binding.comparison);
const either = sqlAt(Binding.or);

/** Whether a cell is null or of the type. A unary plus keeps SQLite from converting one side of a comparison. */
const fitTests: ByType<((cell: Fragment) => Fragment) | null> = {
  Int: (cell) => test`+${cell} IS +CAST(${cell} AS INTEGER)`,
  Float: (cell) => test`typeof(${cell}) IN ('real', 'integer', 'null')`,
  Bool: (cell) => test`COALESCE(${cell}, 0) IN (0, 1)`,
  String: (cell) => test`typeof(${cell}) IN ('text', 'null')`,
  Date: (cell) => test`date(${cell}, '+0 days') IS ${cell}`,
  Uuid: (cell) =>
    either`${cell} IS NULL OR typeof(${cell}) = 'text' AND ${cell} GLOB '????????-????-????-????-????????????' AND ${cell} NOT GLOB '*[^0-9a-fA-F-]*'`,
  // Beside a cast, text that spells a number is converted to it, and other text is not.
  Decimal: (cell) => test`${cell} IS CAST(${cell} AS NUMERIC)`,
  Timestamp: (cell) => test`date(substr(${cell}, 1, 10), '+0 days') IS substr(${cell}, 1, 10)`,
  List: (cell) => test`COALESCE(json_type(${cell}), 'array') = 'array'`,
  Null: null,
};

/** The client drops carriage returns, and a statement cannot hold NUL, so control characters go in as JSON escapes. */
export function textLiteral(text: string): Fragment {
  return /\p{Cc}/u.test(text) ? call("json_extract", quoted(JSON.stringify(text)), "'$'") : quoted(text);
}

/** `run`'s function gives a cell in the dialect's representation, or an error that shows the cell. It is slow. */
export function decoded(context: TemplateContext, cell: Fragment): Fragment {
  return call("rqlc_stored", cell, quoted(showType(context.type)), textLiteral(context.column ?? ""));
}

function failure(context: TemplateContext, cell: Fragment): Fragment {
  const name = (context.column ?? "").replace(/[\p{Cc}'"]/gu, "_");
  const holder = context.column === undefined ? "a param" : `the column \`${name}\``;
  const subject = context.type.base === "Uuid" ? "a Uuid with hyphens" : `of the type ${context.type.base}`;
  const mayBeEncoded = context.column !== undefined && ["Date", "Timestamp", "Uuid"].includes(context.type.base);
  const advice = mayBeEncoded ? ", see `rqlc schema`" : "";
  return context.dialect.fail(context, `rqlc: ${holder} holds a value that is not ${subject}${advice}`, cell);
}

/** `value` if the cell fits the context's type. */
export function ifFitting(context: TemplateContext, cell: Fragment, value: Fragment): Fragment {
  const fits = fitTests[context.type.base];
  if (!fits) return value;
  return explained(
    cases([[fits(cell), value]], context.purpose === "run" ? decoded(context, cell) : failure(context, cell)),
    "SQLite lets a cell hold any type, so each is checked where it is read",
  );
}

/** A condition that holds, or else raises an error. */
export function cellCheck(context: TemplateContext, cell: Fragment): Fragment {
  // `run` can decode a Uuid without hyphens, which a look-up would not match.
  const strict: TemplateContext = context.type.base === "Uuid" ? { ...context, purpose: "emit" } : context;
  return ifFitting(strict, cell, sql`1`);
}

export function indexKey(context: TemplateContext, column: Fragment): IndexKey | undefined {
  const { base } = context.type;
  if (base === "Timestamp" && context.storage !== undefined)
    return { check: cellCheck(context, column), ordered: null };
  if (!handlingOf(context, context.type).indexedEquality) return undefined;
  const check = cellCheck(context, column);
  return { check, ordered: base === "Uuid" ? null : base === "String" ? collate(column, "BINARY") : column };
}

/** Given `column = 5`, SQLite writes 5 for the column in its check too. It does not look under a COLLATE for that. */
export function keepingChecks(condition: Fragment): Fragment {
  return explained(
    collate(condition, "BINARY"),
    "the COLLATE after these parentheses keeps SQLite from optimizing their type checks away",
  );
}

function checksOf(...operands: Operand[]): Fragment[] {
  return operands.flatMap(({ indexKey: key }) => (key ? [key.check] : []));
}

function equation(left: Fragment, equality: Equality, right: Fragment): Fragment {
  return compare(left, equality === "equal" ? "=" : "IS", right);
}

export function indexedPlainly(
  _: TemplateContext,
  equality: Equality,
  column: Fragment,
  left: Operand,
  right: Operand,
): Fragment {
  return allOf([...checksOf(left, right), equation(column, equality, right.stored ?? right.sql)]);
}

/** The column's own collation lets its index serve, and BINARY makes the match exact. */
export function indexedText(
  context: TemplateContext,
  equality: Equality,
  column: Fragment,
  left: Operand,
  right: Operand,
): Fragment {
  const exact = explained(
    equation(collate(column, "BINARY"), equality, right.stored ?? right.sql),
    "compared twice, first for an index and then exactly",
  );
  return allOf([indexedPlainly(context, equality, column, left, right), exact]);
}

export function indexedUuid(
  context: TemplateContext,
  equality: Equality,
  column: Fragment,
  left: Operand,
  right: Operand,
): Fragment {
  const text = ({ stored, sql: value }: Operand): Fragment => (stored ? call("lower", stored) : value);
  const among = (side: Fragment, other: Operand): Fragment =>
    compare(side, "IN", sql`(${text(other)}, upper(${text(other)}))`);
  const match = allOf([among(column, right), ...(right.stored ? [among(right.stored, left)] : [])]);
  const bothNull = allOf([compare(column, "IS", "NULL"), compare(text(right), "IS", "NULL")]);
  const checks = [...checksOf(left, right), ...inOneCase(context, left, right)];
  return allOf([...checks, equality === "equal" ? match : anyOf([match, bothNull])]);
}

function indexedRange(symbol: string): Template {
  return (context, left, right) => {
    const spelled = typed(ordered(symbol)(context, left, right), context.type);
    if (!left.indexKey?.ordered && !right.indexKey?.ordered) return spelled;
    const range = compare(left.indexKey?.ordered ?? left.sql, symbol, right.indexKey?.ordered ?? right.sql);
    return { ...spelled, test: allOf([...checksOf(left, right), range]) };
  };
}

export const rangeOperators: Templates<"less" | "lessOrEqual" | "greater" | "greaterOrEqual"> = {
  less: indexedRange("<"),
  lessOrEqual: indexedRange("<="),
  greater: indexedRange(">"),
  greaterOrEqual: indexedRange(">="),
};

/** `min` or `max` of the bare column, which an index can serve. The generator adds the column's checks to the select. */
export function indexedExtreme(name: "min" | "max", otherwise: Template): Template {
  return (context, operand) => {
    const key = operand.indexKey?.ordered;
    return key ? cast(call(name, key), context.dialect.typeName(context.type)) : otherwise(context, operand);
  };
}
