import { unreachable } from "../../../diagnostics/unreachable.js";
import type { AtomName, AtomType } from "../../../language/types.js";
import { joined, sql, type Fragment } from "../../../codegen/sql/tree.js";
import type { ListElements, Ordering, Template, TemplateContext } from "../../../codegen/sql/expressions/dialect.js";
import { call, cases, cast, compare } from "../../../codegen/sql/expressions/fragments.js";
import {
  elementJson,
  elementTypes,
  keyedOrdering,
  orNullWord,
  type ListTemplates,
} from "../../../codegen/sql/expressions/json-lists.js";
import {
  atom,
  elementOf,
  failingIf,
  reusing,
  reusingValue,
  strictly,
  typed,
} from "../../../codegen/sql/expressions/operands.js";
import { unchanged, widen } from "../../../codegen/sql/expressions/standard.js";
import { lowerCaseEscapes } from "../../../codegen/sql/expressions/strings.js";
import type { Operand } from "../../../codegen/sql/expressions/syntax.js";
import { concatenate, exactText, mayBeNull, withinPacket, type TextFlavour } from "./text.js";
import type { JsonStyle } from "../bind.js";

export interface ListFlavour extends TextFlavour, JsonStyle {
  /** Whether it has NATURAL_SORT_KEY, which orders each run of digits in a text as a number. */
  readonly hasNaturalSort: boolean;
}

/** No key, and no list in the one spelling, is more than 50 times as long as the list's text. */
const [longestList, longestJoin] = [1_000_000, 50_000_000];

const cutList = "rqlc: a List is longer than group_concat_max_len or max_allowed_packet";

function presentJson(context: TemplateContext, element: Operand): Fragment {
  return elementJson(context, element, concatenate, (text) => call("JSON_QUOTE", text));
}

function json(context: TemplateContext, element: Operand): Fragment {
  return orNullWord(element, presentJson(context, element));
}

/** What `convert` makes of each element's text, joined. GROUP_CONCAT would cut a long result without an error. */
export function joinedElements(
  context: TemplateContext,
  list: Operand,
  separator: string,
  convert: (text: Fragment) => Fragment,
  textType: string = "MEDIUMTEXT",
  direction: "" | " DESC" = "",
): Fragment {
  if (context.carriesSettings) context.require(`group_concat_max_len=${longestJoin}`);
  const table = context.alias("element");
  const columns = `n FOR ORDINALITY, v ${textType} CHARACTER SET utf8mb4 PATH '$'`;
  const part = convert(sql`${table}.v`);
  const joining = sql`GROUP_CONCAT(${part} ORDER BY ${table}.n${direction} SEPARATOR '${separator}')`;
  // Without the setting, the result is checked against the length of its parts.
  const isCut = compare(
    call("LENGTH", joining),
    "<",
    sql`SUM(LENGTH(${part}) + ${String(separator.length)}) - ${String(separator.length)}`,
  );
  const whole = context.carriesSettings
    ? joining
    : failingIf({ ...context, type: atom("String") }, isCut, cutList, joining);
  return reusing(context, [list], (shared) =>
    strictly(context, [shared], ({ sql: text }) => {
      const result = sql`(SELECT COALESCE(${whole}, '') FROM JSON_TABLE(${text}, '$[*]' COLUMNS (${columns})) AS ${table})`;
      const tooLong = compare(call("LENGTH", text), ">", String(longestList));
      return failingIf(
        { ...context, type: atom("String") },
        tooLong,
        `rqlc: a List is longer than ${longestList} bytes`,
        result,
      );
    }),
  );
}

/** A user's JSON array in the one spelling. */
export function storedList(flavour: ListFlavour, context: TemplateContext, column: Fragment, type: AtomType): Fragment {
  const convert = (text: Fragment): Fragment => {
    if (type.base === "Bool") return json(context, typed(compare(text, "IN", "('true', '1')"), type));
    const value = type.base === "Timestamp" ? sql`TRIM(TRAILING 'Z' FROM ${text})` : text;
    const asCast =
      type.base === "Decimal" || type.base === "Timestamp" ? cast(value, context.dialect.typeName(type)) : undefined;
    return json(context, typed(asCast ?? context.dialect.stored({ ...context, type }, value), type));
  };
  return exactText(
    flavour,
    concatenate(sql`'['`, joinedElements(context, typed(column, context.type), ",", convert), sql`']'`),
  );
}

/** Keys of one width. A negative number has a large one added, and sorts first by its sign. */
function numberKey(number: Fragment, digits: number, width: number): Fragment {
  const offset = `1${"0".repeat(digits)}`;
  return sql`CONCAT(${number} >= 0, LPAD(IF(${number} < 0, ${offset}, 0) + ${number}, ${String(width)}, '0'))`;
}

/** Most Ints have few digits and no sign, and then their number of digits, from `101` up, is enough to put before them. */
function intKey(text: Fragment): Fragment {
  const negative = numberKey(cast(text, "DECIMAL(19)"), 19, 19);
  return sql`IF(ASCII(${text}) = ASCII('-'), ${negative}, CONCAT(100 + LENGTH(${text}), ${text}))`;
}

/** A Float as a whole number in the same order: its binary exponent, and then its mantissa. */
function floatRank(value: Fragment): Fragment {
  const exponent = sql`CAST(LEAST(FLOOR(LOG2(GREATEST(ABS(${value}), 1e-307))), 1023) AS SIGNED)`;
  const mantissa = sql`CAST(ABS(${value}) / POW(2, ${exponent}) * POW(2, 56) AS SIGNED)`;
  return sql`SIGN(${value}) * (CAST(${exponent} + 1100 AS DECIMAL(4)) * 1000000000000000000 + ${mantissa})`;
}

/** A null element has the key `2`, which sorts after these. `!` sorts before any character that could follow instead. */
function elementKey(context: TemplateContext, base: AtomName, text: Fragment): Fragment {
  const byBytes = (value: Fragment): Fragment => concatenate(sql`'1'`, call("HEX", value), sql`'!'`);
  switch (base) {
    case "Int":
      return intKey(text);
    case "Decimal":
      return numberKey(cast(text, context.dialect.typeName(atom(base))), 34, 65);
    case "Float":
      return numberKey(floatRank(cast(text, "DOUBLE")), 22, 22);
    case "Timestamp":
      return byBytes(sql`TRIM(TRAILING 'Z' FROM ${text})`);
    case "Bool":
    case "String":
    case "Date":
    case "Uuid":
    case "Null":
      return byBytes(text);
    default:
      return unreachable(base);
  }
}

/**
 * Without its brackets, a list of Ints is in natural order already, and `null` sorts after the digits. Only a list with
 * a negative number is taken apart, which is slow: `-` sorts before the digits, and a large number is added after it.
 */
function naturalKey(flavour: ListFlavour, context: TemplateContext, list: Operand): Fragment {
  const rising = (text: Fragment): Fragment => {
    const negative = sql`CONCAT('-', 10000000000000000000 + ${cast(text, "DECIMAL(19)")})`;
    return sql`IF(ASCII(${text}) = ASCII('-'), ${negative}, COALESCE(${text}, 'null'))`;
  };
  return reusing(context, [list], (shared) =>
    withinPacket({ ...context, type: atom("String") }, [shared], (whole) => {
      const signed = exactText(flavour, joinedElements(context, whole, ",", rising, "VARCHAR(20)"));
      const plain = exactText(flavour, withoutBrackets(whole.sql));
      // Taking a list apart stops the run if it is too long. Joined to its key, it could turn null and drop out of a `min`.
      const isTakenApart = sql`INSTR(${whole.sql}, '-') OR ${compare(call("LENGTH", whole.sql), ">", String(longestList))}`;
      return call("NATURAL_SORT_KEY", sql`IF(${isTakenApart}, ${signed}, ${plain})`);
    }),
  );
}

export function listOrdering(flavour: ListFlavour): Ordering {
  const key = (context: TemplateContext, list: Operand): Fragment => {
    const { base, nullable } = elementOf(list.type);
    if (base === "Int" && flavour.hasNaturalSort) return exactText(flavour, naturalKey(flavour, context, list));
    const convert = (text: Fragment): Fragment =>
      nullable || base === "Null"
        ? call("COALESCE", elementKey(context, base, text), "'2'")
        : elementKey(context, base, text);
    // GROUP_CONCAT makes a table on disk for texts of any length. An Int has at most 20 characters.
    if (base === "Int") return exactText(flavour, joinedElements(context, list, "", convert, "VARCHAR(20)"));
    const { rewriteText = (text) => text } = context;
    return exactText(
      flavour,
      joinedElements(context, list, "", (text) => rewriteText(convert(text))),
    );
  };
  return keyedOrdering(key, concatenate, (context, carried) => {
    // A list of Ints has no space in it. Naming `carried` once spares a second aggregate over the keys.
    if (elementOf(context.type).base === "Int") return call("SUBSTRING_INDEX", carried, "' '", "-1");
    return reusingValue(
      { ...context, type: atom("String") },
      carried,
      (text) => sql`SUBSTRING(${text}, INSTR(${text}, ' ') + 1)`,
    );
  });
}

/** A null element must not make the whole text null, which would pass for a text that is too long. */
function perhapsNull(element: Operand): Operand {
  return { ...element, type: { ...element.type, nullable: mayBeNull(element) } };
}

export function listText(flavour: ListFlavour): Template {
  return (context, list) =>
    flavour.upperCaseEscapes && elementOf(list.type).base === "String" ? lowerCaseEscapes(context, list.sql) : list.sql;
}

export function withoutBrackets(list: Fragment): Fragment {
  return sql`TRIM(LEADING '[' FROM TRIM(TRAILING ']' FROM ${list}))`;
}

/** From 1, or 0 if it is not there. Not for a String: no other element has a comma in it, so searching the text is exact. */
function firstPosition(context: TemplateContext, list: Operand, element: Operand): Fragment {
  return call("FIND_IN_SET", presentJson(context, element), withoutBrackets(list.sql));
}

/** A value of the context's type, from a column of JSON_TABLE. */
export function elementValue(flavour: ListFlavour, { type, dialect }: TemplateContext, cell: Fragment): Fragment {
  if (type.base === "Int") return cell;
  if (type.base === "String") return exactText(flavour, cell);
  if (type.base === "Bool") return compare(cell, "IN", "('true', '1')");
  return cast(type.base === "Timestamp" ? sql`TRIM(TRAILING 'Z' FROM ${cell})` : cell, dialect.typeName(type));
}

/** GROUP_CONCAT cuts a long result without an error, so its length is checked against that of its parts. */
function gathered(flavour: ListFlavour, context: TemplateContext, value: Operand, orderBy: Fragment): Fragment {
  if (context.carriesSettings) context.require(`group_concat_max_len=${longestJoin}`);
  const element = exactText(flavour, json(context, perhapsNull(value)));
  const list = concatenate(sql`'['`, sql`GROUP_CONCAT(${element}${orderBy} SEPARATOR ',')`, sql`']'`);
  const isWhole = compare(sql`LENGTH(GROUP_CONCAT(${element}))`, "=", sql`SUM(LENGTH(${element}) + 1) - 1`);
  const whole = call("COALESCE", cases([[isWhole, list]]), context.dialect.fail(context, cutList, sql`NULL`));
  return exactText(flavour, cases([[sql`COUNT(*) = 0`, "'[]'"]], whole));
}

/** A derived table cannot mention the rows around it, so DISTINCT is a test that the element is the first of its value. */
export function listElements(flavour: ListFlavour): ListElements {
  return {
    types: elementTypes,
    rows(context, list, alias, wanted) {
      const { type } = context;
      const column =
        type.base === "Int" ? "BIGINT" : `${type.base === "String" ? "LONGTEXT" : "VARCHAR(80)"} CHARACTER SET utf8mb4`;
      const table = (name: string): Fragment =>
        sql`JSON_TABLE(${list.sql}, '$[*]' COLUMNS (n FOR ORDINALITY, v ${column} PATH '$')) AS ${name}`;
      const valueIn = (name: string): Fragment => elementValue(flavour, context, sql`${name}.v`);
      const rows = { source: table(alias), value: valueIn(alias) };
      // The ordinal is unsigned.
      if (wanted !== "distinct") return { ...rows, position: cast(sql`${alias}.n`, "SIGNED"), where: [] };
      if (type.base !== "String") {
        return { ...rows, where: [compare(firstPosition(context, list, typed(rows.value, type)), "=", `${alias}.n`)] };
      }
      // RAND keeps MariaDB from reusing the answer for a list that is equal under its column's collation.
      const other = context.alias("element");
      const repeats = sql`SELECT 1 FROM ${table(other)} WHERE ${other}.n < ${alias}.n AND ${compare(valueIn(other), "=", rows.value)} AND RAND() < 2`;
      return { ...rows, where: [compare(sql`${alias}.v`, "IS NOT", "NULL"), sql`NOT EXISTS (${repeats})`] };
    },
    gather: (context, value, orderBy) => gathered(flavour, context, value, orderBy),
  };
}

export function listOperators(flavour: ListFlavour): ListTemplates {
  const extended =
    (spell: (list: Fragment, comma: Fragment, element: Fragment) => Fragment): Template =>
    (context, list, element) =>
      reusing(context, [list], (shared) =>
        withinPacket(context, [shared], ({ sql: text }) =>
          spell(
            text,
            sql`IF(${compare(text, "=", "'[]'")}, '', ',')`,
            exactText(flavour, json(context, perhapsNull(element))),
          ),
        ),
      );
  return {
    "widen List": widen(unchanged),
    "length List": (_, list) => call("JSON_LENGTH", list.sql),
    list: (context, ...elements) =>
      withinPacket(context, [], () =>
        exactText(
          flavour,
          sql`CONCAT('[', ${joined(
            elements.map((element) => json(context, perhapsNull(element))),
            ", ',', ",
          )}, ']')`,
        ),
      ),
    append: extended((list, comma, element) =>
      concatenate(sql`TRIM(TRAILING ']' FROM ${list})`, comma, element, sql`']'`),
    ),
    prepend: extended((list, comma, element) => concatenate(sql`'['`, element, comma, call("SUBSTRING", list, "2"))),
    contains: (context, list, element) => {
      if (element.type.base === "String") return call("JSON_CONTAINS", list.sql, presentJson(context, element));
      // JSON_CONTAINS compares numbers as doubles.
      return compare(firstPosition(context, list, element), ">", "0");
    },
  };
}
