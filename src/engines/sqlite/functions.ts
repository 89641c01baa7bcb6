// What SQLite's own SQL cannot do exactly. `run` gives these functions to its connection.
import type { Database } from "better-sqlite3";
import { at } from "../../diagnostics/unreachable.js";
import { quote } from "../../diagnostics/wording.js";
import {
  addDecimals,
  decimalDigits,
  multiplyDecimals,
  parseDecimal,
  productFits,
  subtractDecimals,
  truncateDecimal,
} from "../../language/decimal.js";
import { valueToJson } from "../../language/format.js";
import { lowerText, upperText } from "../../language/letter-case.js";
import { fitsInt, splitJsonArray } from "../../language/parse.js";
import type { AtomName, AtomType, ScalarType } from "../../language/types.js";
import { batchDecoder } from "../../runtime/values/decode.js";

type Cell = string | number | bigint | Uint8Array;

/** Each gives null, without being called, if an argument is null. */
type SqliteFunction = (...cells: Cell[]) => Cell;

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

function decimalToInt(cell: Cell): bigint {
  const value = truncateDecimal(decimal(cell));
  if (!fitsInt(value)) throw new Error("rqlc: Int overflow");
  return value;
}

function decimalToFloat(cell: Cell): number {
  const value = Number(decimal(cell));
  if (!Number.isFinite(value)) throw new Error("rqlc: Float overflow");
  return value + 0;
}

/** The inverse of `showType`. */
function typeFrom(text: string): ScalarType {
  const nullable = text.endsWith("?");
  const element = /^List\[(.*)\]/.exec(text)?.[1];
  if (element === undefined) return { base: text.replace("?", "") as AtomName, nullable };
  return { base: "List", element: typeFrom(element) as AtomType, nullable };
}

/** A user's cell as the generated SQL holds its type. One that does not fit is an error, lest a filter drop it. */
function stored(cell: Cell, typeText: Cell, label: Cell): Cell {
  const type = typeFrom(String(typeText));
  const value = at(at(batchDecoder([{ label: String(label), type }], "sqlite")([[cell]]), 0), 0);
  if (typeof value === "bigint" || typeof value === "number") return value;
  if (typeof value === "boolean") return BigInt(value);
  if (typeof value !== "string") return valueToJson(value, type);
  return type.base === "Timestamp" ? value.slice(0, -1) : value;
}

export const sqliteFunctions: Readonly<Record<string, SqliteFunction>> = {
  rqlc_stored: stored,
  rqlc_decimal_add: (a, b) => addDecimals(decimal(a), decimal(b)),
  rqlc_decimal_subtract: (a, b) => subtractDecimals(decimal(a), decimal(b)),
  rqlc_decimal_multiply: (a, b) => decimalProduct(decimal(a), decimal(b)),
  rqlc_decimal_key: (cell) => decimalKey(decimal(cell)),
  rqlc_decimal_to_int: decimalToInt,
  rqlc_decimal_to_float: decimalToFloat,
  rqlc_numbers_key: numbersKey,
  rqlc_float_text: (cell) => String(cell),
  rqlc_lower: (text) => lowerText(String(text)),
  rqlc_upper: (text) => upperText(String(text)),
  rqlc_length: (text) => BigInt([...String(text)].length),
  rqlc_substr: (text, start, length) => [...String(text)].splice(Number(start) - 1, Number(length)).join(""),
};

/** SQLite refuses to define a function again while a statement is open. */
const prepared = new WeakSet<Database>();

export function registerFunctions(database: Database): void {
  if (prepared.has(database)) return;
  const options = { deterministic: true, safeIntegers: true };
  for (const [name, compute] of Object.entries(sqliteFunctions)) {
    database.function(name, { ...options, varargs: true }, (...cells: unknown[]) =>
      cells.includes(null) ? null : compute(...(cells as Cell[])),
    );
  }
  database.aggregate<Cell | null>("rqlc_decimal_sum", {
    ...options,
    start: "0",
    step: (total, cell) => (cell === null ? total : addDecimals(String(total), decimal(cell))),
  });
  prepared.add(database);
}
