// Strings stay in the database's default collation, which is always deterministic and so has exact equality.
// Only ordering needs "C".
import { unreachable } from "../../../diagnostics/unreachable.js";
import type { AtomName, ScalarType, Value } from "../../../language/types.js";
import { explained, sql, type Fragment } from "../../../codegen/sql/tree.js";
import { compared, same } from "../../../codegen/sql/expressions/comparison.js";
import type {
  Equality,
  ListElements,
  Ordering,
  SqlForms,
  Template,
  TemplateContext,
  ValueDialect,
} from "../../../codegen/sql/expressions/dialect.js";
import { widenInt } from "../../../codegen/sql/expressions/fixed-decimals.js";
import {
  allOf,
  anyOf,
  call,
  cast,
  collate,
  compare,
  concatenation,
  minus,
  numeral,
  quoted,
} from "../../../codegen/sql/expressions/fragments.js";
import { areOrdinary } from "../../../codegen/sql/expressions/known-columns.js";
import { arrayLiteral, castLiteral, isList, unexpectedLiteral } from "../../../codegen/sql/expressions/literals.js";
import { elementOf, shareBySubquery, withoutCast } from "../../../codegen/sql/expressions/operands.js";
import { elementTypes } from "../../../codegen/sql/expressions/json-lists.js";
import { checkedParam } from "../../../codegen/sql/expressions/placeholders.js";
import {
  calling,
  outsideYears,
  indexedExtremes,
  storedExtreme,
  standardAggregates,
  standardOperators,
  converted,
  unchanged,
} from "../../../codegen/sql/expressions/standard.js";
import { timestampText } from "../../../codegen/sql/expressions/strings.js";
import type { Operand } from "../../../codegen/sql/expressions/syntax.js";
import { floatText, inDefaultCollation, listText, textLiteral } from "./text.js";
import { noNul } from "../bind.js";
import { listOperators } from "./lists.js";
import { conversions } from "./conversions.js";
import { knownColumns, knownOutputs, knownTextMatch } from "./known-columns.js";
import { dateOperators } from "./dates.js";
import { numberOperators } from "./numbers.js";
import { stringOperators } from "./strings.js";
import {
  changingForms,
  formOf,
  holdsTimestamps,
  timestampComparisons,
  withForm,
} from "../../../codegen/sql/expressions/time-forms.js";
import {
  comparingTimestamps,
  emittedTimestampParam,
  inContextForm,
  keptTimeForm,
  storedTimestamps,
  timestampAnchor,
  timestampLiteral,
} from "./timestamps.js";

const atomTypes: Readonly<Record<AtomName, string>> = {
  Int: "bigint",
  Float: "double precision",
  Decimal: "numeric",
  Bool: "boolean",
  String: "text",
  Date: "date",
  Timestamp: "timestamp",
  Uuid: "uuid",
  Null: "text", // It can be cast to any other.
};

function typeName(type: ScalarType): string {
  const name = formOf(type) === "zoned" ? "timestamptz" : atomTypes[elementOf(type).base];
  return type.base === "List" ? `${name}[]` : name;
}

function literal(context: TemplateContext, value: Value): SqlForms {
  if (value === null)
    return context.type.base === "Timestamp" ? timestampLiteral(context, null) : castLiteral(context, sql`NULL`);
  if (isList(value)) return arrayLiteral(context, "ARRAY[", value);
  const text = String(value);
  switch (context.type.base) {
    case "Bool":
      return sql`${text.toUpperCase()}`;
    case "String":
      return text.includes("\0") ? context.refuse(noNul) : castLiteral(context, textLiteral(text));
    case "Date":
      return sql`DATE ${quoted(text)}`;
    case "Timestamp":
      return timestampLiteral(context, text);
    case "Uuid":
      return castLiteral(context, quoted(text));
    case "Int":
    case "Float":
    case "Decimal":
      return castLiteral(context, numeral(text));
    case "List":
    case "Null":
      return unexpectedLiteral(context.type);
    default:
      return unreachable(context.type);
  }
}

function holdsText(type: ScalarType): boolean {
  return elementOf(type).base === "String";
}

function stored(context: TemplateContext, column: Fragment): Fragment {
  const { type } = context;
  switch (type.base) {
    case "Bool":
      return column;
    case "Timestamp":
      return storedTimestamps(context, column);
    case "String":
    case "List":
      if (holdsTimestamps(type)) return storedTimestamps(context, column);
      return holdsText(type)
        ? explained(
            inDefaultCollation(cast(column, typeName(type))),
            "so that texts compare exactly, whatever the type and collation of the column",
          )
        : cast(column, typeName(type));
    case "Int":
    case "Float":
    case "Decimal":
    case "Date":
    case "Uuid":
    case "Null":
      return cast(column, typeName(type));
    default:
      return unreachable(type);
  }
}

/** Without the OFFSET the planner would copy each operand to all its uses, and so undo the sharing. */
const share = shareBySubquery(" OFFSET 0");

function bothNull(left: Operand, right: Operand): Fragment {
  return allOf([left, right].map((operand) => compare(operand.stored ?? operand.sql, "IS", "NULL")));
}

/** Whether equal values always have one text. `1.0` and `1.00` do not, nor do `0` and `-0`. */
const hasOneText: Readonly<Record<AtomName, boolean>> = {
  Int: true,
  Float: false,
  Decimal: false,
  Bool: true,
  String: true,
  Date: true,
  Timestamp: true,
  Uuid: true,
  Null: true,
};

/** Arrays take nulls as equal and can be hashed, which IS NOT DISTINCT FROM cannot. */
function nullSafe(_: TemplateContext, left: Operand, right: Operand): Fragment {
  if (left.type.base !== "List")
    return explained(
      compare(sql`ARRAY[${left.sql}]`, "=", sql`ARRAY[${right.sql}]`),
      "equal or both null, in a form that a hash join can use",
    );
  const [a, b] = [left, right].map((list) => sql`ARRAY[${cast(list.sql, "text")}]`) as [Fragment, Fragment];
  return hasOneText[left.type.element.base] ? compare(a, "=", b) : compare(left.sql, "IS NOT DISTINCT FROM", right.sql);
}

/** With both sides nullable, the planner gets one form to hash and one for an index. */
function orBothNull(
  context: TemplateContext,
  equality: Equality,
  test: Fragment,
  left: Operand,
  right: Operand,
): Fragment {
  return equality === "equal" ? test : allOf([nullSafe(context, left, right), anyOf([test, bothNull(left, right)])]);
}

/**
 * The column's own collation lets its index serve, but may be nondeterministic, so the match is checked again.
 * The planner takes IS NOT NULL to hold for nearly all rows, which keeps its estimates.
 */
function indexedText(
  context: TemplateContext,
  equality: Equality,
  column: Fragment,
  left: Operand,
  right: Operand,
): Fragment {
  const known = areOrdinary(left, right) ? compared(context, left, "=", right) : knownTextMatch(column, left, right);
  if (known) return orBothNull(context, equality, known, left, right);
  // A semi-join drops the repeats of one side under that side's own collation, so both need the exact one.
  if (right.stored) return orBothNull(context, equality, compare(left.sql, "=", right.sql), left, right);
  const [text, other] = [cast(column, "text"), withoutCast(right)];
  const again = explained(
    compare(call("NULLIF", compare(inDefaultCollation(text), "=", other), "FALSE"), "IS NOT", "NULL"),
    "again, in case the column ignores case. NULLIF keeps this out of the row estimates",
  );
  return orBothNull(context, equality, allOf([compare(text, "=", other), again]), left, right);
}

function indexedPlainly(
  context: TemplateContext,
  equality: Equality,
  _: Fragment,
  left: Operand,
  right: Operand,
): Fragment {
  return orBothNull(context, equality, compared(context, left, "=", right), left, right);
}

const byCodePoint: Ordering = {
  key: (_, operand) =>
    holdsText(operand.type)
      ? explained(collate(operand.constant ? withoutCast(operand) : operand.sql, '"C"'), "orders text by code point")
      : operand.sql,
  restore: (context, key) => (holdsText(context.type) ? inDefaultCollation(key) : key),
};

/** An application that binds an emitted list must give its Timestamps in UTC. */
function param(context: TemplateContext, placeholder: Fragment): SqlForms {
  if (elementOf(context.type).base !== "Timestamp")
    return { sql: cast(placeholder, typeName(context.type)), untyped: placeholder };
  if (context.purpose === "emit" && context.type.base === "Timestamp")
    return emittedTimestampParam(context, placeholder);
  const type = withForm(context.type, "utc");
  const matches = (pattern: Fragment): Fragment => compare(cast(placeholder, "text"), "~", pattern);
  return inContextForm(context, {
    type,
    sql: checkedParam({ ...context, type }, cast(placeholder, typeName(type)), matches),
  });
}

function notFinite(number: Fragment): Fragment {
  return compare(minus(number, number), "<>", "0");
}

const elements: ListElements = {
  types: elementTypes,
  rows(context, list, alias, wanted) {
    const value = sql`${alias}.v`;
    if (wanted === "positions") {
      const source = sql`unnest(${list.sql}) WITH ORDINALITY AS ${alias}(v, n)`;
      return { source, value, position: sql`${alias}.n`, where: [] };
    }
    const all = (name: string): Fragment => sql`unnest(${list.sql}) AS ${name}(v)`;
    const once = (name: string): Fragment =>
      sql`LATERAL (SELECT DISTINCT ${name}.v FROM ${all(name)} WHERE ${name}.v IS NOT NULL) AS ${alias}`;
    return { source: wanted === "distinct" ? once(context.alias("element")) : all(alias), value, where: [] };
  },
  gather: (_, value, orderBy) => sql`COALESCE(array_agg(${value.sql}${orderBy}), '{}')`,
};

/** There is no `min` or `max` of a uuid, whose text has the same order. */
function bestUuid(name: string): Template {
  return (_, operand) => cast(call(name, collate(cast(operand.sql, "text"), '"C"')), "uuid");
}

/** A failed cast quotes its text. No cast to text can fail, so a String goes by way of a number. */
function fail({ type }: TemplateContext, message: string, witness: Fragment): Fragment {
  const text = concatenation([quoted(`${message}: `), cast(witness, "text")]);
  return explained(
    cast(type.base === "String" ? cast(text, "bigint") : text, typeName(type)),
    "this cast fails on purpose, to raise the text as an error",
  );
}

export const postgres: ValueDialect = {
  title: "PostgreSQL",
  booleans: true,
  nullsLast: true,
  extremes: { least: "LEAST", greatest: "GREATEST", skipNulls: true },
  typeName,
  storageType: typeName,
  literal,
  placeholder: param,
  keptTimeForm,
  stored,
  conversions,
  knownColumns,
  types: {
    Int: { toText: converted, comparesAsStored: true, indexedEquality: indexedPlainly },
    Float: { toText: floatText, isInvalid: notFinite },
    Decimal: {
      toText: (_, operand) => cast(call("trim_scale", operand.sql), "text"),
      comparesAsStored: true,
      isInvalid: notFinite,
    },
    Bool: { toText: converted },
    String: { toText: unchanged, indexedEquality: indexedText, ordering: byCodePoint },
    Date: {
      toText: (_, operand) => call("to_char", cast(operand.sql, "timestamp"), "'YYYY-MM-DD'"),
      comparesAsStored: true,
      indexedEquality: indexedPlainly,
      isInvalid: outsideYears,
    },
    Timestamp: {
      toText: (_, operand) => timestampText(call("to_char", operand.sql, `'YYYY-MM-DD"T"HH24:MI:SS.US'`)),
      sortsAsStored: true,
      indexedEquality: indexedPlainly,
      isInvalid: outsideYears,
    },
    Uuid: { toText: converted, comparesAsStored: true, indexedEquality: indexedPlainly },
    List: { toText: listText, ordering: byCodePoint },
    Null: { toText: converted },
  },
  fail,
  share,
  operators: {
    ...standardOperators,
    ...numberOperators,
    ...stringOperators,
    ...dateOperators,
    ...listOperators,
    "widen Int": widenInt,
    same: same(nullSafe),
    ...timestampComparisons({ notEqual: standardOperators.notEqual, same: same(nullSafe) }, comparingTimestamps),
    ...changingForms(inContextForm, standardOperators.widen),
  },
  aggregates: {
    ...standardAggregates,
    ...indexedExtremes,
    "min Timestamp": storedExtreme("min"),
    "max Timestamp": storedExtreme("max"),
    "min Bool": calling("bool_and"),
    "max Bool": calling("bool_or"),
    "min Uuid": bestUuid("min"),
    "max Uuid": bestUuid("max"),
  },
  elements,
  outputs: {
    ...knownOutputs,
    "anchor Timestamp": timestampAnchor,
    "anchor List": timestampAnchor,
    "result Decimal": (_, operand) => call("trim_scale", (operand.ordinary && operand.stored) ?? operand.sql),
  },
};
