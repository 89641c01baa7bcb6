// A user's JSON array in the one spelling that a statement holds, as `parseValue` and `valueToJson` would make it.
import type { AtomName, AtomType } from "../../../language/types.js";
import { decimalFrom, decimalKey } from "./decimals.js";
import { failing, hasNoNul, hasOnly, inSteps, isInteger, lackOfFunctions, provided } from "./text.js";
import { timestampFrom } from "./timestamps.js";

function inQuotes(text: string): string {
  return `'"' || ${text} || '"'`;
}

function uuidJson(text: string): string {
  const digits = `lower(replace(${text}, '-', ''))`;
  const rests = [9, 13, 17, 21].map((start) => `substr(${digits}, ${start})`);
  const uuid = `printf('%.8s-%.4s-%.4s-%.4s-%s', ${digits}, ${rests.join(", ")})`;
  const isValid = [`length(${digits}) = 32`, hasOnly("0-9a-f", digits), `lower(${text}) IN (${digits}, ${uuid})`];
  return provided(isValid, inQuotes(uuid));
}

/** JavaScript writes these Floats with the digits of their Decimal. */
function floatJson(text: string, label: string): string {
  const isShort = "length(ltrim(replace(decimal, '.', ''), '-0')) <= 15 AND ltrim(decimal, '-') NOT GLOB '0.000000*'";
  const problem = `the column \`${label}\` holds a Float that is very small or has over 15 digits, which SQLite cannot read exactly`;
  const refusal = failing(`${problem}, ${lackOfFunctions}: declare it List[Decimal]`);
  return inSteps([{ decimal: decimalFrom(text) }], `iif(decimal IS NULL OR ${isShort}, decimal, ${refusal})`);
}

/** GLOB reads half a surrogate pair as U+FFFD, as it does the two characters after that one. */
function stringJson(text: string): string {
  const others = [0xfffd, 0xfffe, 0xffff].reduce((inner, code) => `replace(${inner}, char(${code}), '')`, text);
  const isWhole = `json_quote(${others}) NOT GLOB '*' || char(${0xfffd}) || '*'`;
  return provided(["rqlc_item.type = 'text'", isWhole], `json_quote(${text})`);
}

/** An element's JSON from its text, or null for a misfit. */
const elementJson: Readonly<Record<AtomName, (text: string, label: string) => string>> = {
  Int: (text) => {
    const number = `CAST(${text} AS INTEGER)`;
    return provided([isInteger(text), `ltrim(${number}, '-0') = ltrim(${text}, '+-0')`], number);
  },
  Float: floatJson,
  Decimal: (text) => inQuotes(decimalFrom(text)),
  Bool: (text) =>
    `CASE WHEN lower(${text}) IN ('1', 'true') THEN 'true' WHEN lower(${text}) IN ('0', 'false') THEN 'false' END`,
  String: stringJson,
  Date: (text) => provided([`${text} >= '0001'`, `date(${text}, '+0 days') = ${text}`], inQuotes(text)),
  Timestamp: (text) => inQuotes(`${timestampFrom(text)} || 'Z'`),
  Uuid: uuidJson,
  Null: () => "NULL",
};

/** Null for a cell that is no array, and `misfit` for an element that does not fit. */
export function listFrom(cell: string, { base, nullable }: AtomType, label: string, misfit: string): string {
  // `->` gives a number as it is written, where `value` would be rounded.
  const text = base === "String" ? "rqlc_item.value" : "rqlc_item.text";
  const written = `iif(type = 'text', value, ${cell} -> fullkey)`;
  const items =
    base === "String"
      ? `json_each(${cell})`
      : `(SELECT type, ${written} AS text FROM json_each(${cell}) LIMIT -1 OFFSET 0)`;
  const forNull = nullable || base === "Null" ? "'null'" : "NULL";
  const json = `CASE WHEN rqlc_item.type = 'null' THEN ${forNull}
    WHEN ${base === "String" ? "1" : hasNoNul(text)} THEN ${elementJson[base](text, label)} END`;
  const list = `(SELECT '[' || COALESCE(group_concat(COALESCE(${json}, ${misfit}), ','), '') || ']' FROM ${items} AS rqlc_item)`;
  const isCut = `json_extract('"\\u0000"', '$') = '' AND instr(replace(${cell}, '\\\\', ''), '\\u0000')`;
  const cut = failing(
    `the column \`${label}\` holds NUL (U+0000), at which SQLite stops before 3.45, ${lackOfFunctions}`,
  );
  return `CASE WHEN NOT json_valid(${cell}) THEN NULL WHEN ${isCut} THEN ${cut} WHEN json_type(${cell}) = 'array' THEN ${list} END`;
}

/** Text that sorts as a list of Decimals or Floats does. A null element has the key `2`, which sorts last. */
export function numbersKey(list: string): string {
  const number = `trim(${list} -> rqlc_item.fullkey, '"')`;
  const key = inSteps([{ decimal: decimalFrom("rqlc_number.text") }], `COALESCE(${decimalKey("decimal")}, '2')`);
  const numbers = `SELECT ${number} AS text FROM json_each(${list}) AS rqlc_item LIMIT -1 OFFSET 0`;
  return provided(
    [`${list} IS NOT NULL`],
    `(SELECT COALESCE(group_concat(${key}, ''), '') FROM (${numbers}) AS rqlc_number)`,
  );
}
