// MariaDB's expressions. MySQL builds its own from these, with another `Flavour`.
import { unreachable } from "../../../diagnostics/unreachable.js";
import type { ScalarType, Value } from "../../../language/types.js";
import { explained, sql, type Fragment } from "../../../codegen/sql/tree.js";
import { checkedResult, division } from "../../../codegen/sql/expressions/arithmetic.js";
import { sameBy } from "../../../codegen/sql/expressions/comparison.js";
import type {
  Template,
  TemplateContext,
  ValueDialect,
  ByType,
  SqlForms,
} from "../../../codegen/sql/expressions/dialect.js";
import {
  decimalLiteral,
  decimalProduct,
  decimalType,
  storedDecimal,
  widenInt,
} from "../../../codegen/sql/expressions/fixed-decimals.js";
import {
  call,
  cases,
  cast,
  compare,
  numeral,
  plus,
  quoted,
  times,
} from "../../../codegen/sql/expressions/fragments.js";
import { castLiteral, floatNumeral, isList, unexpectedLiteral } from "../../../codegen/sql/expressions/literals.js";
import { atom, failingIf, textOf } from "../../../codegen/sql/expressions/operands.js";
import { checkedParam } from "../../../codegen/sql/expressions/placeholders.js";
import {
  average,
  indexedExtremes,
  standardAggregates,
  standardOperators,
  unchanged,
} from "../../../codegen/sql/expressions/standard.js";
import type { Operand } from "../../../codegen/sql/expressions/syntax.js";
import { indexedText, indexedUuid, sameInt, sameUnhashed } from "./equality.js";
import { listElements, listOperators, listOrdering, storedList, type ListFlavour, listText } from "./lists.js";
import { decimalCheck, decimalParts, floatToInt, roundings, subtractInts, wholeNumber, wide } from "./numbers.js";
import { concatenate, exactText, floatText, textLiteral, withinPacket, withoutTrailingZeros } from "./text.js";
import { requireFit, sqlTimestamp } from "../../../codegen/bound-values.js";
import { decimals, listJson, mariadbJson } from "../bind.js";
import { indexedKnownUuid, indexedString, knownColumns } from "./known-columns.js";
import { itemOperators } from "./list-items.js";
import { conversions } from "./conversions.js";
import { dateOperators, hasZeroPart, timestampComparisons } from "./dates.js";
import { stringOperators } from "./strings.js";
import { withoutCache } from "./subquery-cache.js";
import {
  emittedTimestampParam,
  keptTimeForm,
  storedTimestamp,
  timestampResult,
  type TimeFlavour,
} from "./timestamps.js";

/** What differs between MariaDB and MySQL within the templates that they share. */
export interface Flavour extends ListFlavour, TimeFlavour {
  readonly title: string;
  /** Whether it may compute a grouped subquery anew for each key that a join asks it for. */
  readonly splitsGroups: boolean;
  /** Whether it reuses the answers of a correlated subquery. */
  readonly cachesSubqueries: boolean;
}

const castTypes: ByType<string> = {
  Int: "SIGNED",
  Float: "DOUBLE",
  Decimal: decimalType(decimals),
  Bool: "SIGNED",
  String: "CHAR CHARACTER SET utf8mb4",
  Date: "DATE",
  Timestamp: "DATETIME(6)",
  Uuid: "CHAR(36) CHARACTER SET ascii",
  Null: "SIGNED",
  List: "CHAR CHARACTER SET utf8mb4",
};

/** A sort looks at so many bytes of a key. Each key needs some 15 times as much of the sort buffer. */
const sortKeyBytes = { byDefault: 1000, raised: 65_000 };
const sortSettings = ["max_sort_length=65536", "sort_buffer_size=33554432"];

function isText({ base }: ScalarType): boolean {
  return base === "String" || base === "List";
}

function storageType(flavour: Flavour, type: ScalarType): string {
  if (isText(type)) return `LONGTEXT CHARACTER SET utf8mb4 COLLATE ${flavour.exactCollation}`;
  return castTypes[type.base] === "SIGNED" ? "BIGINT" : castTypes[type.base];
}

function literal(flavour: Flavour, context: TemplateContext, value: Value): SqlForms {
  const { type } = context;
  requireFit(decimals, value, type, context.refuse);
  if (isText(type)) {
    const bare =
      value === null ? sql`NULL` : textLiteral(isList(value) ? listJson(flavour, value, type) : String(value));
    return { sql: exactText(flavour, bare), bare };
  }
  if (value === null) return castLiteral(context, sql`NULL`);
  const text = String(value);
  switch (type.base) {
    case "Int":
      return numeral(text);
    case "Float":
      return floatNumeral(Number(value));
    case "Bool":
      return sql`${text.toUpperCase()}`;
    case "Decimal":
      return decimalLiteral(decimals, text);
    case "Date":
      return sql`DATE ${quoted(text)}`;
    case "Timestamp":
    case "Uuid":
      return cast(quoted(type.base === "Timestamp" ? sqlTimestamp(text) : text), castTypes[type.base]);
    case "String":
    case "List":
    case "Null":
      return unexpectedLiteral(type);
    default:
      return unreachable(type);
  }
}

/** A BOOLEAN is a small integer, which may hold any other number. The message is cut off if it is long. */
function storedBool(context: TemplateContext, column: Fragment): Fragment {
  const value = compare(column, "<>", "0");
  const name = (context.column ?? "").replace(/[^\w ]/g, "_").slice(0, 64);
  const message = `rqlc: the column \`${name}\` holds a number other than 0 and 1, which does not fit its type Bool`;
  return explained(
    failingIf(context, compare(column, "NOT IN", "(0, 1)"), message, value),
    "a BOOLEAN column can hold other numbers",
  );
}

function stored(flavour: Flavour, context: TemplateContext, column: Fragment): Fragment {
  const { type } = context;
  switch (type.base) {
    case "Int":
      return wholeNumber(wide(column));
    case "Bool":
      return storedBool(context, column);
    case "Decimal":
      return storedDecimal(context, decimals, column);
    case "String":
      return explained(
        exactText(flavour, column),
        "so that texts compare exactly, with their case and trailing spaces",
      );
    case "Uuid":
      // The UUID type sorts in an order of its own.
      return call("LOWER", cast(column, castTypes.Uuid));
    case "List":
      return storedList(flavour, context, column, type.element);
    case "Timestamp":
      return storedTimestamp(flavour, context, column);
    case "Float":
    case "Date":
    case "Null":
      return cast(column, castTypes[type.base]);
    default:
      return unreachable(type);
  }
}

/** An application that binds an emitted statement may spell a Uuid or a List as a user's column would. */
function param(flavour: Flavour, context: TemplateContext, placeholder: Fragment): Fragment {
  const { type, purpose } = context;
  const asType =
    purpose === "emit" && type.base === "Timestamp"
      ? emittedTimestampParam(context, placeholder)
      : cast(placeholder, castTypes[type.base]);
  const plain = isText(type) ? exactText(flavour, placeholder) : asType;
  const value = purpose === "emit" && ["Uuid", "List"].includes(type.base) ? stored(flavour, context, plain) : plain;
  return checkedParam(context, value, (pattern) => compare(placeholder, "REGEXP", pattern), decimals);
}

/** A derived table cannot mention the rows around it, but JSON_TABLE can. The values travel as text. */
function share(
  flavour: Flavour,
  context: TemplateContext,
  operands: readonly Operand[],
  use: (names: readonly Fragment[]) => Fragment,
): Fragment {
  const table = context.alias("t");
  const texts = operands.map(({ sql: value, type }) => (isText(type) ? call("HEX", value) : cast(value, "CHAR(70)")));
  // The width of a LONGTEXT would overflow in UNHEX, and come out as 0.
  const columns = operands.map((_, index) => `v${index + 1} MEDIUMTEXT CHARACTER SET ascii PATH '$[${index}]'`);
  const names = operands.map(({ type }, index) => {
    const text = sql`${table}.v${String(index + 1)}`;
    if (isText(type)) return exactText(flavour, call("UNHEX", text));
    // One more digit keeps a Decimal that is too large from being clamped to one that fits.
    return cast(text, type.base === "Decimal" ? "DECIMAL(65, 30)" : castTypes[type.base]);
  });
  const row = withinPacket({ ...context, type: atom("String") }, [], () => call("JSON_ARRAY", ...texts));
  const where = flavour.cachesSubqueries ? withoutCache(context, row) : "";
  return explained(
    sql`(SELECT ${use(names)} FROM JSON_TABLE(${row}, '$' COLUMNS (${columns.join(", ")})) AS ${table}${where})`,
    "names a long operand, so that it is written once",
  );
}

/**
 * An overflow error quotes its expression, and so carries the message. It has the type and collation of the value
 * beside it, since a constant that needs converting is evaluated while planning.
 */
function fail(flavour: Flavour, { type }: TemplateContext, message: string): Fragment {
  const overflow = explained(
    sql`~0 + LENGTH(${quoted(message)})`,
    "overflows on purpose, to raise an error that quotes the text",
  );
  return isText(type) ? exactText(flavour, overflow) : cast(overflow, castTypes[type.base]);
}

/**
 * With `big_tables` on, MariaDB counts each row of what it knows to be a constant. It also takes the `min` and `max` of
 * a constant to be equal where there are no rows, so that case is tested first.
 */
const countDistinct: Template = (_, { sql: value }) =>
  cases(
    [
      [compare(call("count", value), "=", "0"), "0"],
      [compare(call("min", value), "=", call("max", value)), "1"],
    ],
    explained(sql`count(DISTINCT ${value})`, "the cases before this avoid a miscount of constants"),
  );

/** Bytes sort as code points do, and a trailing NUL counts. */
function sortKey(context: TemplateContext, key: Fragment): Fragment {
  if (!isText(context.type)) return key;
  if (context.carriesSettings) sortSettings.forEach(context.require);
  const longestSortKey = context.carriesSettings ? sortKeyBytes.raised : sortKeyBytes.byDefault;
  const tooLong = compare(call("LENGTH", key), ">", String(longestSortKey));
  return explained(
    failingIf(context, tooLong, `rqlc: a sort key is longer than ${longestSortKey} bytes`, cast(key, "BINARY")),
    "orders text by code point, and fails where the sort would not see all of it",
  );
}

function groupKeys(flavour: Flavour, { sql: value, type, stored }: Operand): Fragment[] {
  // A split looks its key up by `=` even where the join says `<=>`, and so loses the group of nulls.
  // Only a bare column is split by, and a user's is already in a cast.
  const key =
    flavour.splitsGroups && type.nullable && !stored
      ? explained(call("COALESCE", value), "COALESCE keeps MariaDB from losing the group of nulls")
      : value;
  // Grouping by a sort sees only the start of a long text, and its digest tells the rest apart.
  return isText(type)
    ? [key, explained(call("SHA2", key, "256"), "a digest tells apart long texts that start alike")]
    : [key];
}

/** The anchor fixes a column's width. A null that is as wide as a LONGTEXT widens it, and cuts nothing. */
const wideText: Template = (_, operand) =>
  explained(
    call("COALESCE", operand.sql, cast("NULL", "CHAR(16777216) CHARACTER SET utf8mb4")),
    "the null makes the column wide enough for the later rounds",
  );

export function dialectOf(flavour: Flavour): ValueDialect {
  const asText =
    (spell: (value: Fragment) => Fragment): Template =>
    (_, operand) =>
      exactText(flavour, spell(operand.sql));
  const castToText = asText((value) => value);
  const floatTotal: Template = (_, operand) => plus(call("sum", operand.sql), sql`0`);
  return {
    title: flavour.title,
    booleans: true,
    nullsLast: false,
    extremes: { least: "LEAST", greatest: "GREATEST", skipNulls: false },
    typeName: (type) => castTypes[type.base],
    storageType: (type) => storageType(flavour, type),
    literal: (context, value) => literal(flavour, context, value),
    placeholder: (context, placeholder) => param(flavour, context, placeholder),
    stored: (context, column) => stored(flavour, context, column),
    conversions: conversions(flavour),
    keptTimeForm: (storage) => keptTimeForm(flavour, storage),
    types: {
      Int: { toText: castToText, comparesAsStored: true },
      Float: { toText: floatText(flavour) },
      Decimal: { toText: asText(withoutTrailingZeros), comparesAsStored: true, overflowCheck: decimalCheck },
      Bool: { toText: (_, operand) => exactText(flavour, sql`ELT(${plus(operand.sql, sql`1`)}, 'false', 'true')`) },
      String: { toText: unchanged, indexedEquality: indexedText },
      Date: { toText: castToText, comparesAsStored: true, isInvalid: hasZeroPart },
      Timestamp: {
        toText: asText((value) =>
          concatenate(withoutTrailingZeros(call("DATE_FORMAT", value, "'%Y-%m-%dT%H:%i:%s.%f'")), sql`'Z'`),
        ),
        sortsAsStored: true,
        isInvalid: hasZeroPart,
      },
      Uuid: { toText: castToText, indexedEquality: indexedUuid },
      List: { toText: listText(flavour), ordering: listOrdering(flavour) },
      Null: { toText: castToText },
    },
    fail: (context, message) => fail(flavour, context, message),
    share: (context, operands, use) => share(flavour, context, operands, use),
    operators: {
      ...standardOperators,
      ...roundings,
      ...stringOperators(flavour),
      ...dateOperators,
      ...listOperators(flavour),
      ...itemOperators(flavour),
      "subtract Int": subtractInts,
      "negate Int": (_, operand) => times(numeral(-1), operand.sql),
      "divide Int": division("DIV"),
      "multiply Decimal": (context, ...operands) =>
        checkedResult(context, decimalProduct(context, decimals, decimalParts, operands)),
      same: sameBy("<=>"),
      "same Int": sameInt,
      "same Decimal": sameUnhashed,
      ...timestampComparisons(flavour),
      "widen Int": widenInt,
      "toInt Decimal": (_, operand) => wholeNumber(operand.sql),
      "toInt Float": floatToInt,
    },
    aggregates: {
      ...standardAggregates,
      ...indexedExtremes,
      "sum Int": (_, operand) => wholeNumber(call("COALESCE", call("sum", operand.sql), "0")),
      // A sum can be infinite without an error, but an addition cannot.
      "sum Float": (_, operand) => plus(call("COALESCE", call("sum", operand.sql), "0"), sql`0`),
      "avg Float": average(floatTotal),
      countDistinct,
    },
    elements: listElements(flavour),
    outputs: {
      "anchor Int": (_, operand) => wholeNumber(wide(operand.stored ?? operand.sql)),
      "anchor String": wideText,
      "anchor List": wideText,
      "result Timestamp": timestampResult,
      "result Decimal": (context, operand) =>
        context.purpose === "emit" ? textOf(context, operand) : (operand.stored ?? operand.sql),
    },
    sortKey,
    groupKeys: (_, operand) => groupKeys(flavour, operand),
  };
}

const general = dialectOf({
  title: "MariaDB",
  splitsGroups: true,
  cachesSubqueries: true,
  readsInAnyZone: true,
  hasNaturalSort: true,
  exactCollation: "utf8mb4_nopad_bin",
  caseCollation: "utf8mb4_uca1400_as_cs",
  ...mariadbJson,
});

/** MySQL has no part in what is left out for a known storage. */
export const mariadb: ValueDialect = {
  ...general,
  knownColumns,
  types: {
    ...general.types,
    String: { ...general.types.String, indexedEquality: indexedString },
    Uuid: { ...general.types.Uuid, indexedEquality: indexedKnownUuid },
  },
};
