// Written from the manual, and not run. A String is `nvarchar(max)` in a binary collation, and a Bool is 0 or 1.
import { unreachable } from "../../../diagnostics/unreachable.js";
import type { Value } from "../../../language/types.js";
import { Binding, explained, joined, sql, sqlAt, tight, type Fragment } from "../../../codegen/sql/tree.js";
import type {
  ByType,
  Equality,
  Ordering,
  SqlForms,
  Template,
  TemplateContext,
  Templates,
  ValueDialect,
} from "../../../codegen/sql/expressions/dialect.js";
import {
  decimalLiteral,
  decimalType,
  storedDecimal,
  widenInt,
} from "../../../codegen/sql/expressions/fixed-decimals.js";
import {
  allOf,
  call,
  cast,
  collate,
  compare,
  concatenation,
  fitsIn,
  infix,
  numeral,
  quoted,
} from "../../../codegen/sql/expressions/fragments.js";
import { castLiteral, floatNumeral, unexpectedLiteral } from "../../../codegen/sql/expressions/literals.js";
import { reusing, shareBySubquery, withoutCast } from "../../../codegen/sql/expressions/operands.js";
import {
  converted,
  standardAggregates,
  standardOperators,
  unchanged,
} from "../../../codegen/sql/expressions/standard.js";
import type { Operand } from "../../../codegen/sql/expressions/syntax.js";
import { inexpressible, refuseLists, withoutLists } from "../../../codegen/sql/expressions/unsupported.js";
import { requireFit, sqlTimestamp, type FixedDecimal } from "../../../codegen/bound-values.js";
import { dateFields, type DateOperator } from "../../../codegen/sql/expressions/dates.js";
import { exactRoundings, placesOf, wholeBy, type RoundingOperator } from "../../../codegen/sql/expressions/rounding.js";
import { content, exact, exactCollation, stringOperators, terminated, textLiteral, textType } from "./strings.js";

const decimals: FixedDecimal = { engine: "SQL Server", whole: 19, scale: 18 };

const castTypes: ByType<string> = {
  Int: "bigint",
  Float: "float",
  Decimal: decimalType(decimals),
  Bool: "int",
  String: textType,
  Date: "date",
  Timestamp: "datetime2(6)",
  Uuid: "varchar(36)",
  Null: "int",
  List: "nvarchar(max)",
};

/** A minus sign binds less tightly than a product here, so that `a / -b * c` would be `a / -(b * c)`. */
function signed(number: Fragment): Fragment {
  return number.binding === Binding.unary ? { ...number, binding: Binding.sum } : number;
}

function literal(context: TemplateContext, value: Value): SqlForms {
  const { type } = context;
  if (type.base === "List") return refuseLists(context);
  requireFit(decimals, value, type, context.refuse);
  if (value === null)
    return type.base === "String" ? exact(cast("NULL", castTypes.String)) : cast("NULL", castTypes[type.base]);
  const text = String(value);
  switch (type.base) {
    case "Int":
      // A numeral past 32 bits is a decimal, which would not divide as an integer.
      return BigInt.asIntN(31, BigInt(text)) === value
        ? castLiteral(context, signed(numeral(text)))
        : cast(numeral(text), "bigint");
    case "Float":
      return signed(floatNumeral(Number(value)));
    case "Decimal":
      return decimalLiteral(decimals, text);
    case "Bool":
      return { sql: sql`${value ? "1" : "0"}`, truth: compare(sql`1`, "=", value ? "1" : "0") };
    case "String":
      return text.includes("\0")
        ? context.refuse("rqlc cannot hold the character NUL (U+0000) on SQL Server")
        : terminated(textLiteral(text));
    case "Uuid":
      return exact(cast(quoted(text), castTypes.Uuid));
    case "Date":
    case "Timestamp":
      return cast(quoted(type.base === "Timestamp" ? sqlTimestamp(text) : text), castTypes[type.base]);
    case "Null":
      return unexpectedLiteral(type);
    default:
      return unreachable(type);
  }
}

function stored(context: TemplateContext, column: Fragment): Fragment {
  switch (context.type.base) {
    case "List":
      return refuseLists(context);
    case "String":
      return terminated(column).sql;
    case "Decimal":
      return storedDecimal(context, decimals, column);
    case "Uuid":
      // A uniqueidentifier sorts by its last bytes first.
      return exact(call("LOWER", cast(column, castTypes.Uuid)));
    case "Timestamp":
      // A column without a zone is taken to be in UTC, and one with a zone is converted.
      return cast(sql`${column} AT TIME ZONE 'UTC'`, castTypes.Timestamp);
    case "Int":
    case "Float":
    case "Bool":
    case "Date":
    case "Null":
      return cast(column, castTypes[context.type.base]);
    default:
      return unreachable(context.type);
  }
}

/** No aggregate may hold a subquery, so operands are repeated for as long as that is bearable. */
const share: ValueDialect["share"] = (context, operands, use) =>
  operands.every((operand) => fitsIn(operand.sql, 2000))
    ? use(operands.map((operand) => operand.sql))
    : shareBySubquery()(context, operands, use);

/** As UTF-8, the bytes are in the order of the code points. */
const byCodePoint: Ordering = {
  key: (_, operand) => cast(collate(operand.sql, `${exactCollation}_UTF8`), "varchar(max)"),
  restore: (_, key) => exact(cast(key, castTypes.String)),
};

/** Strings that are the same are equal in any collation, so an index in the database's own can find them. */
function indexedText(
  context: TemplateContext,
  equality: Equality,
  column: Fragment,
  left: Operand,
  right: Operand,
): Fragment {
  const symbol = equality === "equal" ? "=" : "IS NOT DISTINCT FROM";
  const other =
    typeof right.constant === "string"
      ? textLiteral(right.constant)
      : collate(right.stored ?? content(context, right), "DATABASE_DEFAULT");
  return allOf([compare(column, symbol, other), compare(left.sql, symbol, right.sql)]);
}

/** Past 38 digits the engine gives up scale, so a whole factor and a fraction are multiplied apart. */
const decimalProduct: Template = (context, ...operands) => {
  const factor = operands.find(({ integer }) => integer);
  const other = operands.find((operand) => operand !== factor) ?? factor;
  if (!factor?.integer || !other) return inexpressible("the product of two Decimals")(context);
  const integer = cast(factor.integer, "decimal(19, 0)");
  return reusing(context, [other], ({ sql: value }) => {
    const whole = cast(call("ROUND", value, "0", "1"), "decimal(19, 0)");
    const fraction = cast(infix(value, "-", whole, Binding.sum), "decimal(18, 18)");
    const products = [whole, fraction].map((part) =>
      cast(infix(integer, "*", part, Binding.product), castTypes.Decimal),
    );
    return cast(joined(products, " + "), castTypes.Decimal);
  });
};

function trimmed(text: Fragment): Fragment {
  return sql`RTRIM(RTRIM(${text}, '0'), '.')`;
}

/** A sum has one more digit, and a step's type must be its anchor's exactly. */
function decimalSum(symbol: string): Template {
  return (_, left, right) => cast(infix(left.sql, symbol, right.sql, Binding.sum), castTypes.Decimal);
}

const roundings: Templates<RoundingOperator> = {
  ...exactRoundings,
  round: (_, number, places) => call("ROUND", number.sql, String(placesOf(places))),
  "round Float": inexpressible("`round` of a Float"),
  toDecimal: inexpressible("`toDecimal` of a Float"),
  // The scale of a quotient shrinks to keep it within 38 digits.
  roundedQuotient: inexpressible("`divide`"),
  floor: wholeBy("FLOOR"),
  ceil: wholeBy("CEILING"),
};

function moving(unit: "day" | "month"): Template {
  return (_, moment, count) => call("DATEADD", unit, cast(withoutCast(count), "int"), moment.sql);
}

const dateOperators: Templates<DateOperator> = {
  ...dateFields((field, moment) => cast(call("DATEPART", field, moment), "bigint")),
  addDays: moving("day"),
  addMonths: moving("month"),
  toDate: converted,
  startOfMonth: (_, moment) => call("DATETRUNC", "month", cast(moment.sql, "date")),
  daysBetween: (_, from, to) => call("DATEDIFF_BIG", "day", from.sql, to.sql),
};

const castToText: Template = (_, operand) => terminated(operand.sql);

export const sqlserver: ValueDialect = {
  title: "SQL Server",
  booleans: false,
  nullsLast: false,
  extremes: { least: "LEAST", greatest: "GREATEST", skipNulls: true },
  typeName: (type) => castTypes[type.base],
  storageType: ({ base }) =>
    castTypes[base] + (base === "String" || base === "Uuid" ? ` COLLATE ${exactCollation}` : ""),
  literal,
  placeholder: (context, placeholder) =>
    context.type.base === "Timestamp" ? cast(placeholder, castTypes.Timestamp) : stored(context, placeholder),
  stored,
  types: {
    Int: { toText: castToText, comparesAsStored: true },
    Float: { toText: inexpressible("`toString` of a Float") },
    Decimal: { toText: (_, operand) => terminated(trimmed(cast(operand.sql, "varchar(40)"))) },
    Bool: { toText: (_, { sql: value }) => terminated(sql`CASE ${value} WHEN 1 THEN 'true' WHEN 0 THEN 'false' END`) },
    String: { toText: unchanged, indexedEquality: indexedText, ordering: byCodePoint },
    Date: { toText: castToText, comparesAsStored: true },
    Timestamp: {
      toText: (_, operand) =>
        terminated(
          concatenation([trimmed(sql`REPLACE(CONVERT(varchar(26), ${operand.sql}, 121), ' ', 'T')`), sql`'Z'`], "+"),
        ),
    },
    Uuid: { toText: castToText },
    List: { toText: refuseLists },
    Null: { toText: castToText },
  },
  fail: (_, message, witness) =>
    explained(
      cast(sql`CONCAT(${quoted(`${message}: `)}, ${witness})`, "int"),
      "this cast fails on purpose, to raise the text as an error",
    ),
  share,
  elements: null,
  operators: {
    ...standardOperators,
    ...withoutLists,
    ...roundings,
    ...stringOperators,
    ...dateOperators,
    negate: (_, operand) => signed(sqlAt(Binding.unary)`-${tight(operand.sql)}`),
    "add Decimal": decimalSum("+"),
    "subtract Decimal": decimalSum("-"),
    "multiply Decimal": decimalProduct,
    "widen Int": widenInt,
    toInt: converted,
  },
  aggregates: {
    ...standardAggregates,
    "sum Int": (_, operand) => call("COALESCE", call("sum", operand.sql), "0"),
    "sum Decimal": (_, operand) => cast(call("COALESCE", call("sum", operand.sql), "0"), castTypes.Decimal),
    count: (_, operand) => call("COUNT_BIG", operand.sql),
    countDistinct: (_, operand) => sql`COUNT_BIG(DISTINCT ${operand.sql})`,
    countRows: () => sql`COUNT_BIG(*)`,
  },
  outputs: {
    "result String": content,
    "result Bool": (_, operand) => cast(operand.sql, "bit"),
  },
};
