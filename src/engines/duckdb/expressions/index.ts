import { unreachable } from "../../../diagnostics/unreachable.js";
import type { AtomName, ScalarType, Value } from "../../../language/types.js";
import { Binding, explained, joined, sql, sqlAt, type Fragment } from "../../../codegen/sql/tree.js";
import type {
  ListElements,
  SqlForms,
  Template,
  TemplateContext,
  ValueDialect,
  OverflowCheck,
} from "../../../codegen/sql/expressions/dialect.js";
import { decimalLiteral, decimalType, storedDecimal } from "../../../codegen/sql/expressions/fixed-decimals.js";
import {
  call,
  cases,
  cast,
  collate,
  compare,
  negation,
  numeral,
  plus,
  quoted,
} from "../../../codegen/sql/expressions/fragments.js";
import {
  arrayLiteral,
  castLiteral,
  floatNumeral,
  isList,
  unexpectedLiteral,
} from "../../../codegen/sql/expressions/literals.js";
import { elementOf, messages, reusing } from "../../../codegen/sql/expressions/operands.js";
import { elementTypes } from "../../../codegen/sql/expressions/json-lists.js";
import { checkedParam } from "../../../codegen/sql/expressions/placeholders.js";
import {
  converted,
  outsideYears,
  standardAggregates,
  standardOperators,
  unchanged,
} from "../../../codegen/sql/expressions/standard.js";
import { timestampText, withoutTrailingZeros } from "../../../codegen/sql/expressions/strings.js";
import type { Operand } from "../../../codegen/sql/expressions/syntax.js";
import { requireFit } from "../../../codegen/bound-values.js";
import { decimals } from "../bind.js";
import { listOperators, listText, mapped } from "./lists.js";
import { conversions } from "./conversions.js";
import { knownColumns } from "./known-columns.js";
import { dateOperators } from "./dates.js";
import { numberOperators } from "./numbers.js";
import { stringOperators } from "./strings.js";
import { changingForms, formOf, timestampComparisons, withForm } from "../../../codegen/sql/expressions/time-forms.js";
import {
  comparingTimestamps,
  emittedTimestampParam,
  inContextForm,
  keptTimeForm,
  storedTimestamp,
  timestampLiteral,
} from "./timestamps.js";

const atomTypes: Readonly<Record<AtomName, string>> = {
  Int: "BIGINT",
  Float: "DOUBLE",
  Decimal: decimalType(decimals),
  Bool: "BOOLEAN",
  String: "VARCHAR",
  Date: "DATE",
  Timestamp: "TIMESTAMP",
  Uuid: "UUID",
  Null: "VARCHAR",
};

function typeName(type: ScalarType): string {
  const name = formOf(type) === "zoned" ? "TIMESTAMPTZ" : atomTypes[elementOf(type).base];
  return type.base === "List" ? `${name}[]` : name;
}

/** Clients change line ends, and a statement cannot hold NUL, so control characters go in as JSON escapes. */
function textLiteral(text: string): Fragment {
  return /\p{Cc}/u.test(text) ? call("json_extract_string", quoted(JSON.stringify(text)), "'$'") : quoted(text);
}

function literal(context: TemplateContext, value: Value): SqlForms {
  const { type } = context;
  requireFit(decimals, value, type, context.refuse);
  if (value === null) return castLiteral(context, sql`NULL`);
  if (isList(value)) return arrayLiteral(context, "[", value);
  const text = String(value);
  switch (type.base) {
    case "Int":
      return castLiteral(context, numeral(text));
    case "Float":
      return floatNumeral(Number(value));
    case "Decimal":
      // A numeral with 38 digits and a leading zero would be read as a double.
      return decimalLiteral(decimals, text, quoted(text));
    case "Bool":
      return sql`${text.toUpperCase()}`;
    case "String":
      return textLiteral(text);
    case "Timestamp":
      return timestampLiteral(context, text);
    case "Date":
    case "Uuid":
      return sql`${typeName(type)} ${quoted(text)}`;
    case "List":
    case "Null":
      return unexpectedLiteral(type);
    default:
      return unreachable(type);
  }
}

/** Whether a plain cast reads a list of the type exactly. Other lists are read element by element. */
const castsAsList: Readonly<Record<AtomName, boolean>> = {
  Int: true,
  Float: true,
  Decimal: false,
  Bool: true,
  String: true,
  Date: true,
  Timestamp: false,
  Uuid: true,
  Null: true,
};

function stored(context: TemplateContext, column: Fragment): Fragment {
  const { type } = context;
  switch (type.base) {
    case "Bool":
      return column;
    case "String":
      return explained(
        collate(cast(column, "VARCHAR"), '"C"'),
        "so that texts compare exactly, whatever the type and collation of the column",
      );
    case "Decimal":
      return storedDecimal(context, decimals, column);
    case "Timestamp":
      return storedTimestamp(context, column);
    case "List":
      if (castsAsList[type.element.base]) return cast(column, typeName(type));
      return mapped(context, column, (element) => stored({ ...context, type: type.element }, element));
    case "Int":
    case "Float":
    case "Date":
    case "Uuid":
    case "Null":
      return cast(column, typeName(type));
    default:
      return unreachable(type);
  }
}

/** An application that binds an emitted list must give its Timestamps in UTC. */
function param(context: TemplateContext, placeholder: Fragment): Fragment {
  if (context.purpose === "emit" && context.type.base === "Timestamp")
    return emittedTimestampParam(context, placeholder);
  const type = withForm(context.type, "utc");
  const matches = (pattern: Fragment): Fragment => call("regexp_matches", cast(placeholder, "VARCHAR"), pattern);
  const value = checkedParam({ ...context, type }, cast(placeholder, typeName(type)), matches, decimals);
  return inContextForm(context, { type, sql: value });
}

/** A subquery would be computed for every row, even in a branch that is not picked. A lambda is not. */
function share(
  context: TemplateContext,
  operands: readonly Operand[],
  use: (names: readonly Fragment[]) => Fragment,
): Fragment {
  const fields = operands.map((operand, index) => sql`v${String(index + 1)}: ${operand.sql}`);
  const names = (row: Fragment): Fragment[] => operands.map((_, index) => sql`${row}.v${String(index + 1)}`);
  return explained(
    sql`${mapped(context, sql`[{${joined(fields, ", ")}}]`, (row) => use(names(row)))}[1]`,
    "names a long operand, so that it is written once",
  );
}

function decimalText(value: Fragment): Fragment {
  return withoutTrailingZeros(cast(value, "VARCHAR"));
}

/** DuckDB has the shortest digits, but turns to an exponent sooner than JSON does. */
const floatText: Template = (context, operand) =>
  reusing(context, [operand], ({ sql: value }) => {
    const [size, text] = [call("abs", value), cast(value, "VARCHAR")];
    const scientific = sqlAt(Binding.or)`${size} >= 1e21 OR ${size} > 0 AND ${size} < 1e-6`;
    return cases(
      [
        [scientific, call("replace", text, "'e-0'", "'e-'")],
        [compare(size, "<", "1"), decimalText(cast(text, "DECIMAL(38, 30)"))],
      ],
      decimalText(cast(text, "DECIMAL(38, 17)")),
    );
  });

function notFinite(value: Fragment): Fragment {
  return negation(call("isfinite", value));
}

/** DuckDB's arithmetic gives an infinity, without an error. */
const floatCheck: OverflowCheck = {
  apply: (_, value) =>
    explained(
      cases([[notFinite(value), call("error", quoted(messages.floatOverflow))]], plus(value, sql`0`)),
      "fails on an infinity. Adding 0 turns -0 into 0",
    ),
  defers: () => true,
};

/** Some operations on a null constant give an untyped null, which would make the anchor's column an INTEGER. */
const typedAnchor: Template = (context, operand) =>
  operand.type.nullable && !operand.stored && operand.constant === undefined
    ? converted(context, operand)
    : operand.sql;

const elements: ListElements = {
  types: elementTypes,
  rows(_, list, alias, wanted) {
    // Some operations on a null constant give an untyped null, which `unnest` refuses.
    const all = list.stored || list.constant !== undefined ? list.sql : cast(list.sql, typeName(list.type));
    const rows = call("unnest", wanted === "distinct" ? call("list_distinct", all) : all);
    const common = { value: sql`${alias}.v`, where: [] };
    if (wanted !== "positions") return { ...common, source: sql`${rows} AS ${alias}(v)` };
    return { ...common, source: sql`${rows} WITH ORDINALITY AS ${alias}(v, n)`, position: sql`${alias}.n` };
  },
  gather: (_, value, orderBy) => sql`COALESCE(list(${value.sql}${orderBy}), [])`,
};

export const duckdb: ValueDialect = {
  title: "DuckDB",
  booleans: true,
  nullsLast: true,
  extremes: { least: "least", greatest: "greatest", skipNulls: true },
  typeName,
  storageType: typeName,
  literal,
  placeholder: param,
  keptTimeForm,
  stored,
  conversions,
  knownColumns,
  types: {
    Int: { toText: converted, comparesAsStored: true },
    Float: { toText: floatText, overflowCheck: floatCheck, isInvalid: notFinite },
    Decimal: { toText: (_, operand) => decimalText(operand.sql) },
    Bool: { toText: converted },
    String: { toText: unchanged },
    Date: { toText: converted, comparesAsStored: true, isInvalid: outsideYears },
    Timestamp: {
      toText: (_, operand) => timestampText(call("strftime", operand.sql, "'%Y-%m-%dT%H:%M:%S.%f'")),
      isInvalid: outsideYears,
    },
    Uuid: { toText: converted, comparesAsStored: true },
    List: { toText: listText },
    Null: { toText: converted },
  },
  fail: (_, message) => call("error", quoted(message)),
  share,
  operators: {
    ...standardOperators,
    ...numberOperators,
    ...stringOperators,
    ...dateOperators,
    ...listOperators,
    ...timestampComparisons(standardOperators, comparingTimestamps),
    ...changingForms(inContextForm, standardOperators.widen),
  },
  aggregates: standardAggregates,
  elements,
  outputs: {
    anchor: typedAnchor,
    "result Decimal": (context, operand) =>
      context.purpose === "emit" ? decimalText(operand.sql) : (operand.stored ?? operand.sql),
  },
};
