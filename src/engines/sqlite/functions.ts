// What SQLite's own SQL cannot do exactly. `run` gives these functions to its connection.
import { at } from "../../diagnostics/unreachable.js";
import { quote } from "../../diagnostics/wording.js";
import {
  addDecimals,
  decimalDigits,
  divideDecimals,
  multiplyDecimals,
  parseDecimal,
  productFits,
  subtractDecimals,
  truncateDecimal,
  wholeDecimal,
} from "../../language/decimal.js";
import { valueToJson } from "../../language/format.js";
import { lowerText, upperText } from "../../language/letter-case.js";
import { fitsInt, splitJsonArray, parseValue } from "../../language/parse.js";
import type { AtomName, AtomType, ScalarType, Value } from "../../language/types.js";
import { batchDecoder, type CellFormat } from "../../runtime/values/decode.js";
import type { SqliteValue } from "../../runtime/driver.js";
import { textKeyFunctions } from "./text-keys.js";

type Cell = NonNullable<SqliteValue>;

/** Each cell has a storage class of its own, so the text "1" in an Int column does not fit. */
export const cells: CellFormat = { textual: false, parseArray: null };

/** Each gives null, without being called, if an argument is null. */
type SqliteFunction = (...args: Cell[]) => SqliteValue;

function decimal(cell: Cell): string {
  const value = parseDecimal(String(cell));
  if (value === undefined) throw new Error(`rqlc: ${quote(String(cell))} is not a Decimal`);
  return value;
}

/** Text that sorts as the number does: its sign, its count of whole digits, and its digits, complemented if negative. */
function decimalKey(value: string): string {
  const digits = String(decimalDigits(value).whole).padStart(6, "0") + value.replace(/^-?0?|\./g, "");
  return value.startsWith("-") ? `0${digits.replace(/\d/g, (digit) => String(9 - Number(digit)))}~` : `1${digits}!`;
}

function numbersKey(list: Cell): string {
  const elements = splitJsonArray(String(list)) ?? [];
  return elements.map((json) => (json === "null" ? "2" : decimalKey(decimal(json.replaceAll('"', ""))))).join("");
}

function decimalProduct(a: string, b: string): string {
  if (!productFits(a, b)) throw new Error("rqlc: Decimal overflow");
  return multiplyDecimals(a, b);
}

/** Toward zero, unless `side` says up (1) or down (-1). */
function decimalToInt(cell: Cell, side?: Cell): bigint {
  const value = side ? wholeDecimal(decimal(cell), Number(side) > 0 ? 1n : -1n) : truncateDecimal(decimal(cell));
  if (!fitsInt(value)) throw new Error("rqlc: Int overflow");
  return value;
}

function decimalToFloat(cell: Cell): number {
  const value = Number(decimal(cell));
  if (!Number.isFinite(value)) throw new Error("rqlc: Float overflow");
  return value + 0;
}

/** The inverse of `showType`. */
export function typeFrom(text: string): ScalarType {
  const nullable = text.endsWith("?");
  const element = /^List\[(.*)\]/.exec(text)?.[1];
  if (element === undefined) return { base: text.replace("?", "") as AtomName, nullable };
  return { base: "List", element: typeFrom(element) as AtomType, nullable };
}

function decodedCell(cell: Cell, label: string, type: ScalarType): Value {
  try {
    return at(at(batchDecoder([{ label, type }], cells, parseValue)([[cell]]), 0), 0);
  } catch (error) {
    const isCount = typeof cell !== "string" && (type.base === "Date" || type.base === "Timestamp");
    const isBytes = typeof cell === "object" && type.base === "Uuid";
    const storage = isBytes ? "bytes" : "seconds or milliseconds since 1970";
    if (isCount || isBytes) (error as Error).message += `; \`rqlc schema\` prints how to declare ${storage}`;
    throw error;
  }
}

/** A user's cell as the generated SQL holds its type. One that does not fit is an error, lest a filter drop it. */
function stored(cell: Cell, typeText: Cell, label: Cell): Cell {
  const type = typeFrom(String(typeText));
  const value = decodedCell(cell, String(label), type);
  if (typeof value === "bigint" || typeof value === "number") return value;
  if (typeof value === "boolean") return BigInt(value);
  if (typeof value !== "string") return valueToJson(value, type);
  return type.base === "Timestamp" ? value.slice(0, -1) : value;
}

const strictFunctions: Readonly<Record<string, SqliteFunction>> = {
  ...textKeyFunctions,
  rqlc_stored: stored,
  rqlc_decimal_add: (a, b) => addDecimals(decimal(a), decimal(b)),
  rqlc_decimal_subtract: (a, b) => subtractDecimals(decimal(a), decimal(b)),
  rqlc_decimal_multiply: (a, b) => decimalProduct(decimal(a), decimal(b)),
  rqlc_decimal_divide: (a, b, places) =>
    decimal(b) === "0" ? null : divideDecimals(decimal(a), decimal(b), Number(places)),
  rqlc_decimal_key: (cell) => decimalKey(decimal(cell)),
  rqlc_decimal_to_int: decimalToInt,
  rqlc_decimal_to_float: decimalToFloat,
  rqlc_numbers_key: numbersKey,
  rqlc_float_text: (cell) => String(cell),
  rqlc_lower: (text) => lowerText(String(text)),
  rqlc_upper: (text) => upperText(String(text)),
  rqlc_replace: (text, old, fresh) => String(text).split(String(old)).join(String(fresh)),
  rqlc_length: (text) => BigInt([...String(text)].length),
  rqlc_substr: (text, start, length) => [...String(text)].splice(Number(start) - 1, Number(length)).join(""),
};

/** Deterministic, and of any number of arguments. */
export const scalarFunctions: readonly (readonly [name: string, compute: (...args: SqliteValue[]) => SqliteValue])[] =
  Object.entries(strictFunctions).map(([name, compute]) => [
    name,
    (...args) => (args.includes(null) ? null : compute(...(args as Cell[]))),
  ]);

export const decimalSum = {
  name: "rqlc_decimal_sum",
  start: "0",
  step: (total: SqliteValue, cell: SqliteValue): SqliteValue =>
    cell === null ? total : addDecimals(String(total), decimal(cell)),
};
