// Dates, Uuids and Lists are text. So is a Timestamp, without its `Z` so that it sorts as text.
// A Decimal is text under `run`, which has functions for it, and one of SQLite's own numbers in emitted SQL.
import { known, unreachable } from "../../../diagnostics/unreachable.js";
import { decimalDigits } from "../../../language/decimal.js";
import type { ScalarType, Value } from "../../../language/types.js";
import { Binding, explained, sql, sqlAt, type Fragment } from "../../../codegen/sql/tree.js";
import { checkedResult, division, mayBeMinusOne } from "../../../codegen/sql/expressions/arithmetic.js";
import { sameBy } from "../../../codegen/sql/expressions/comparison.js";
import type {
  OverflowCheck,
  Template,
  TemplateContext,
  Templates,
  ValueDialect,
  ByType,
  TemplatedOperator,
} from "../../../codegen/sql/expressions/dialect.js";
import {
  call,
  cases,
  cast,
  collate,
  compare,
  concatenation,
  numeral,
  plus,
  quoted,
} from "../../../codegen/sql/expressions/fragments.js";
import { atom, failingIf, messages, reusingValue, shareBySubquery } from "../../../codegen/sql/expressions/operands.js";
import {
  average,
  calling,
  standardAggregates,
  standardOperators,
  unchanged,
  converted,
} from "../../../codegen/sql/expressions/standard.js";
import { boolText } from "../../../codegen/sql/expressions/strings.js";
import {
  decoded,
  ifFitting,
  indexedExtreme,
  indexedPlainly,
  indexedUuid,
  indexKey,
  keepingChecks,
  rangeOperators,
  textLiteral,
} from "./cells.js";
import { listElements, listOperators, listOrdering, orderedByKey, storedList, listText } from "./lists.js";
import { bind } from "../bind.js";
import { itemOperators } from "./list-items.js";
import { conversions, emittedConversions } from "./conversions.js";
import { indexedString, knownColumns } from "./known-columns.js";
import { dateOperators } from "./dates.js";
import { emittedNumbers, exactNumbers, wholeNumbers } from "./numbers.js";
import { inexact, inFloatingPoint } from "./inexact.js";
import { stringOperators } from "./strings.js";
import { timestampComparisons } from "./timestamps.js";

/** The significant digits that survive a double. */
const doubleDigits = 15;

const storageClasses: ByType<string> = {
  Int: "INTEGER",
  Float: "REAL",
  Decimal: "TEXT",
  Bool: "INTEGER",
  String: "TEXT",
  Date: "TEXT",
  Timestamp: "TEXT",
  Uuid: "TEXT",
  List: "TEXT",
  Null: "TEXT",
};

function typeName({ base }: ScalarType): string {
  return storageClasses[base];
}

/** SQLite may misread the last bit of a numeral that lies near the middle of two doubles, but not of a longer one. */
function floatLiteral(value: number): Fragment {
  const text = String(value);
  if (/^-?\d{1,15}$/.test(text)) return numeral(`${text}.0`);
  return numeral(/^-?\d{1,11}\.\d{1,4}$/.test(text) ? text : value.toExponential(18));
}

function literal(context: TemplateContext, value: Value): Fragment {
  if (value === null) return sql`NULL`;
  if (typeof value === "boolean") return sql`${value ? "1" : "0"}`;
  if (typeof value === "number") return floatLiteral(value);
  if (typeof value === "bigint") return numeral(value);
  return textLiteral(String(bind(value, context.type)));
}

/** The cast gives a CTE's column the affinity without which SQLite cannot index it for a join. */
function withAffinity(value: Fragment, type: ScalarType): Fragment {
  return type.base === "String" ? collate(cast(value, typeName(type)), "BINARY") : cast(value, typeName(type));
}

/** A user's cell of a type that both `run` and emitted SQL hold as it is stored. */
function storedAsIs(context: TemplateContext, column: Fragment): Fragment {
  const { type } = context;
  const value = withAffinity(ifFitting(context, column, column), type);
  return type.base === "Uuid" ? call("lower", value) : value;
}

/** The types that a user's cell can spell in several ways, so that reading one converts it. */
const convertedTypes: ByType<boolean> = {
  Int: false,
  Float: false,
  Decimal: true,
  Bool: false,
  String: false,
  Date: false,
  Timestamp: true,
  Uuid: false,
  List: true,
  Null: false,
};

function isConverted({ base }: ScalarType): boolean {
  return convertedTypes[base];
}

/** An Int that overflows becomes a REAL, and so does all that is computed from it. */
const intCheck: OverflowCheck = {
  apply: (context, value) =>
    explained(
      failingIf(context, sql`typeof(${value}) = 'real'`, messages.intOverflow, value),
      "SQLite turns an integer that overflows into a real",
    ),
  defers: () => true,
};

/** Infinity less infinity is null, which can be told from a true null only where the type has none. */
const floatCheck: OverflowCheck = {
  apply(context, value) {
    const overflow = context.type.nullable ? sql`abs(${value}) = 9e999` : sql`COALESCE(abs(${value}), 9e999) = 9e999`;
    return explained(
      cases([[overflow, context.dialect.fail(context, messages.floatOverflow, value)]], plus(value, sql`0`)),
      "fails on an infinity. Adding 0 turns -0 into 0",
    );
  },
  defers: (type) => !type.nullable,
};

const withZone: Template = (_, operand) => concatenation([operand.sql, sql`'Z'`]);

/** The operators that `run` and emitted SQL spell alike. */
const operators: Templates<Exclude<TemplatedOperator, "lower" | "upper" | "round" | "toDecimal" | "roundedQuotient">> =
  {
    ...standardOperators,
    ...wholeNumbers,
    ...stringOperators,
    ...dateOperators,
    ...listOperators,
    ...itemOperators,
    ...rangeOperators,
    ...timestampComparisons,
    "divide Int": division("/", mayBeMinusOne),
    same: sameBy("IS"),
  };

const floatTotal: Template = (context, operand) =>
  checkedResult({ ...context, type: atom("Float") }, call("total", operand.sql));

export const sqlite: ValueDialect = {
  title: "SQLite",
  booleans: true,
  nullsLast: true,
  extremes: { least: "min", greatest: "max", skipNulls: false },
  typeName,
  storageType: typeName,
  literal,
  // The plus hides the value from the statistics, or SQLite would prepare the statement again for each run.
  placeholder: ({ purpose }, placeholder) => (purpose === "run" ? sql`(+${placeholder})` : placeholder),
  stored: (context, column) => (isConverted(context.type) ? decoded : storedAsIs)(context, column),
  conversions,
  knownColumns,
  untypedCells: { indexKey, keepingChecks, withAffinity },
  types: {
    Int: { toText: converted, indexedEquality: indexedPlainly, overflowCheck: intCheck },
    Float: { toText: calling("rqlc_float_text"), overflowCheck: floatCheck },
    Decimal: { toText: unchanged, ordering: orderedByKey((_, operand) => call("rqlc_decimal_key", operand.sql)) },
    Bool: { toText: boolText, indexedEquality: indexedPlainly },
    String: { toText: unchanged, indexedEquality: indexedString },
    Date: { toText: unchanged, indexedEquality: indexedPlainly },
    Timestamp: { toText: withZone },
    Uuid: { toText: unchanged, indexedEquality: indexedUuid },
    List: { toText: listText, ordering: listOrdering },
    Null: { toText: converted },
  },
  // An invalid JSON path is the one error whose message a SELECT can choose.
  fail: (_, message) =>
    explained(call("json_extract", "'{}'", quoted(message)), "an invalid JSON path raises its text as an error"),
  share: shareBySubquery(),
  operators: {
    ...operators,
    ...exactNumbers,
    lower: calling("rqlc_lower"),
    upper: calling("rqlc_upper"),
  },
  aggregates: {
    ...standardAggregates,
    min: indexedExtreme("min", standardAggregates.min),
    max: indexedExtreme("max", standardAggregates.max),
    "sum Int": (_, operand) => call("COALESCE", call("sum", operand.sql), "0"),
    "sum Float": floatTotal,
    "sum Decimal": calling("rqlc_decimal_sum"),
    "avg Int": calling("avg"),
    "avg Float": average(floatTotal),
    "avg Decimal": average((_, operand) => call("rqlc_decimal_to_float", call("rqlc_decimal_sum", operand.sql))),
  },
  elements: listElements,
  outputs: { "result Timestamp": withZone },
};

/** Drops the `.0` of a whole REAL. */
const numberText: Template = (context, operand) =>
  reusingValue({ ...context, type: atom("String") }, cast(operand.sql, "TEXT"), (text) =>
    cases([[compare(text, "LIKE", "'%.0'"), sql`substr(${text}, 1, length(${text}) - 2)`]], text),
  );

function emittedLiteral(context: TemplateContext, value: Value): Fragment {
  if ([value].flat().some((item) => typeof item === "string" && item.includes("\0"))) {
    return context.refuse(
      "SQLite's own string functions stop at the character NUL (U+0000), though `rqlc run` can serve it",
    );
  }
  if (context.type.base !== "Decimal" || typeof value !== "string") return literal(context, value);
  const { whole, scale } = decimalDigits(value);
  if (whole + scale > doubleDigits) context.warn(`SQLite may round the Decimal ${value}; \`rqlc run\` is exact`);
  return numeral(value);
}

/** Any of SQLite's text forms, with or without a zone. Its own functions would cut the fraction to milliseconds. */
function emittedTimestamp(context: TemplateContext, column: Fragment): Fragment {
  const rest = call("substr", column, "20");
  const seconds = sql`strftime('%Y-%m-%dT%H:%M:%S', substr(${column}, 1, 19) || ltrim(${rest}, '.0123456789'))`;
  const fraction = sql`rtrim(substr(printf('%.6f', '0' || ${rest}), 2), '.0')`;
  const digits = "[0-9]".repeat(6);
  const finer = sqlAt(Binding.and)`${rest} GLOB '.${digits}*' AND ltrim(substr(${column}, 27), '0') GLOB '[1-9]*'`;
  const failure = context.dialect.fail(context, "rqlc: a Timestamp is not ISO 8601 text to the microsecond", column);
  const unread = cases([[compare(column, "IS NOT", "NULL"), failure]]);
  return cases([[finer, failure]], call("COALESCE", concatenation([seconds, fraction]), unread));
}

/** A Decimal, a Timestamp or a List, from the text or the number that a user has for it. */
function emittedConversion(context: TemplateContext, column: Fragment): Fragment {
  const { type } = context;
  if (type.base === "List") return storedList(context, column, type.element);
  if (type.base === "Timestamp") return emittedTimestamp(context, column);
  const tooLong = sqlAt(
    Binding.and,
  )`typeof(${column}) = 'text' AND length(trim(replace(${column}, '.', ''), '-0')) > ${String(doubleDigits)}`;
  return failingIf(context, tooLong, `rqlc: a Decimal has more than ${doubleDigits} digits`, cast(column, "NUMERIC"));
}

function emittedStored(context: TemplateContext, column: Fragment): Fragment {
  if (!isConverted(context.type)) return storedAsIs(context, column);
  const value = ifFitting(context, column, emittedConversion(context, column));
  return context.type.base === "Decimal" ? cast(value, "NUMERIC") : value;
}

/** The application binds these itself, and a JavaScript number arrives as a REAL. */
function emittedPlaceholder(context: TemplateContext, placeholder: Fragment): Fragment {
  const { type } = context;
  switch (type.base) {
    case "Int":
    case "Float":
    case "Decimal":
    case "Bool":
    case "String":
    case "Timestamp":
    case "List":
    case "Null":
      if (typeName(type) !== "TEXT") return cast(placeholder, typeName(type));
      return isConverted(type) ? emittedConversion(context, placeholder) : placeholder;
    case "Uuid":
      return call("lower", placeholder);
    case "Date":
      // Named in a subquery, so that the application binds it once.
      return context.dialect.share(context, [{ type, sql: placeholder }], ([day]) =>
        ifFitting(context, known(day), known(day)),
      );
    default:
      return unreachable(type);
  }
}

/** Without the functions that `run` supplies. */
export const emittedSqlite: ValueDialect = {
  ...sqlite,
  literal: emittedLiteral,
  placeholder: emittedPlaceholder,
  stored: emittedStored,
  conversions: emittedConversions,
  types: {
    ...sqlite.types,
    Float: {
      ...sqlite.types.Float,
      toText: inexact("SQLite prints a Float with its own digits and exponent", numberText),
    },
    Decimal: { toText: inexact("SQLite prints a very large or very small Decimal with an exponent", numberText) },
  },
  operators: {
    ...operators,
    ...emittedNumbers,
    lower: inexact("SQLite's `lower` changes only ASCII letters", calling("lower")),
    upper: inexact("SQLite's `upper` changes only ASCII letters", calling("upper")),
  },
  aggregates: {
    ...sqlite.aggregates,
    "sum Decimal": inFloatingPoint(standardAggregates.sum),
    "avg Decimal": inFloatingPoint(calling("avg")),
  },
  // No runtime checks the result's cells.
  outputs: { ...sqlite.outputs, "result Int": unchanged },
};
