// A user's JSON array in the one spelling that a statement holds, as `parseValue` and `valueToJson` would make it.
import type { AtomName, AtomType } from "../../../language/types.js";
import { decimalFrom, decimalKey } from "./decimals.js";
import { failing, hasOnly, ifText, isInteger, lackOfFunctions, provided, type Steps } from "./text.js";
import { timestampFrom } from "./timestamps.js";

/** An element's JSON, or null for a misfit. It reads the columns that `eachElement` adds. */
type ElementJson = (steps: Steps, label: string) => string;

/**
 * Makes a row for each element, with its JSON type as `kind`, and one row with a null `kind` for no elements.
 * `->` gives a number as it is written, where `value` would be rounded.
 */
function eachElement(steps: Steps, list: string): void {
  const written = `iif(e.type = 'text', e.value, ${list} -> e.fullkey)`;
  steps.add({ kind: "e.type", written }, ` LEFT JOIN json_each(${list}) AS e`);
  steps.add({ item: ifText("written") });
}

function inQuotes(text: string): string {
  return `'"' || ${text} || '"'`;
}

const uuidJson: ElementJson = (steps) => {
  steps.add({ digits: "lower(replace(item, '-', ''))" });
  const rests = [9, 13, 17, 21].map((start) => `substr(digits, ${start})`);
  steps.add({ uuid: `printf('%.8s-%.4s-%.4s-%.4s-%s', digits, ${rests.join(", ")})` });
  const isValid = ["length(digits) = 32", hasOnly("0-9a-f", "digits"), "lower(item) IN (digits, uuid)"];
  return provided(isValid, inQuotes("uuid"));
};

/** JavaScript writes these Floats with the digits of their Decimal. */
const floatJson: ElementJson = (steps, label) => {
  const decimal = decimalFrom(steps, "item");
  steps.add({
    isTiny: `ltrim(${decimal}, '-') GLOB '0.000000*'`,
    figures: `ltrim(replace(${decimal}, '.', ''), '-0')`,
  });
  const problem = `the column \`${label}\` holds a Float that is very small or has over 15 digits, which SQLite cannot read exactly`;
  const refusal = failing(`${problem}, ${lackOfFunctions}: declare it List[Decimal]`);
  return `iif(isTiny OR length(figures) > 15, ${refusal}, ${decimal})`;
};

/** GLOB reads half a surrogate pair as U+FFFD, as it does the two characters after that one. */
const stringJson: ElementJson = (steps, label) => {
  const isCut = `json_extract('"\\u0000"', '$') = '' AND instr(replace(list, '\\\\', ''), '\\u0000')`;
  const cut = failing(
    `the column \`${label}\` holds NUL (U+0000), at which SQLite stops before 3.45, ${lackOfFunctions}`,
  );
  steps.add({ quoted: `CASE WHEN ${isCut} THEN ${cut} WHEN kind = 'text' THEN json_quote(written) END` });
  const others = [0xfffd, 0xfffe, 0xffff].reduce((inner, code) => `replace(${inner}, char(${code}), '')`, "quoted");
  return provided([`${others} NOT GLOB '*' || char(${0xfffd}) || '*'`], "quoted");
};

const elementJson: Readonly<Record<AtomName, ElementJson>> = {
  Int: () =>
    provided([isInteger("item"), "ltrim(CAST(item AS INTEGER), '-0') = ltrim(item, '+-0')"], "CAST(item AS INTEGER)"),
  Float: floatJson,
  Decimal: (steps) => inQuotes(decimalFrom(steps, "item")),
  Bool: () => "CASE WHEN lower(item) IN ('1', 'true') THEN 'true' WHEN lower(item) IN ('0', 'false') THEN 'false' END",
  String: stringJson,
  Date: () => provided(["item >= '0001'", "date(item, '+0 days') = item"], inQuotes("item")),
  Timestamp: (steps) => inQuotes(`${timestampFrom(steps, "item")} || 'Z'`),
  Uuid: uuidJson,
  Null: () => "NULL",
};

/** An aggregate, which is null unless the text is an array whose elements all fit. */
export function listFrom(steps: Steps, text: string, { base, nullable }: AtomType, label: string): string {
  steps.add({ list: `CASE WHEN NOT json_valid(${text}) THEN NULL WHEN json_type(${text}) = 'array' THEN ${text} END` });
  eachElement(steps, "list");
  steps.add({ spelled: elementJson[base](steps, label) });
  steps.add({ element: nullable || base === "Null" ? "iif(kind = 'null', 'null', spelled)" : "spelled" });
  const isValid = ["list IS NOT NULL", "count(element) = count(kind)"];
  return provided(isValid, "'[' || COALESCE(group_concat(element, ','), '') || ']'");
}

/** An aggregate that sorts as a list of Decimals or Floats does. A null element has the key `2`, which sorts last. */
export function numbersKey(steps: Steps, list: string): string {
  eachElement(steps, list);
  steps.add({ part: decimalKey(steps, decimalFrom(steps, "item")) });
  return provided([`${list} IS NOT NULL`], "COALESCE(group_concat(iif(kind = 'null', '2', part), ''), '')");
}
