// Writes a statement's values into its text. Libraries convert what they bind: they refuse or round a bigint, pass a
// timestamp through a Date, or write a double as a decimal. Some also take any `?` in the text for a placeholder.
import { at } from "../../../diagnostics/unreachable.js";
import type { DriverValue } from "../../../runtime/driver.js";
import { outsideQuotes, type Family } from "./tokens.js";

/**
 * A quoted literal has no type until it is cast, as with a param. E'…' is read alike under any setting, and the octal
 * escapes leave no backslash to pair with a quote, should the session's encoding swallow the byte before.
 */
function postgresLiteral(value: DriverValue): string {
  if (value === null) return "NULL";
  const escapes: Readonly<Record<string, string>> = { "'": "''", "\\": "\\134", "?": "\\077" };
  return `E'${String(value).replace(/['\\?]/g, (character) => escapes[character] as string)}'`;
}

/** SQLite may misread the last digit of a decimal. An integer that is scaled by powers of two is exact. */
function sqliteReal(value: number): string {
  let [mantissa, exponent] = [value, 0];
  for (; !Number.isInteger(mantissa); exponent--) mantissa *= 2;
  for (; !Number.isSafeInteger(mantissa); exponent++) mantissa /= 2;
  let text = `CAST(${mantissa} AS REAL)`;
  for (let left = Math.abs(exponent); left > 0; left -= 62)
    text += ` ${exponent < 0 ? "/" : "*"} ${2n ** BigInt(Math.min(left, 62))}`;
  return `(${text})`;
}

function sqliteLiteral(value: DriverValue): string {
  if (value === null) return "NULL";
  if (typeof value === "number") return sqliteReal(value);
  if (typeof value !== "string") return `(${BigInt(value)})`;
  // A NUL would end the statement.
  const [text, holdsNul] = value.includes("\0") ? [JSON.stringify(value), true] : [value, false];
  const quoted = `'${text.replaceAll("'", "''")}'`;
  return holdsNul ? `json_extract(${quoted}, '$')` : quoted;
}

/** Hexadecimal is read alike under every `sql_mode`. Without an exponent, a number would be a DECIMAL. */
function mysqlLiteral(value: DriverValue): string {
  if (typeof value !== "string") return typeof value === "number" ? value.toExponential() : String(value);
  if (/^[\w .,+-]*$/.test(value)) return `_utf8mb4 '${value}'`;
  const bytes = new TextEncoder().encode(value);
  return `_utf8mb4 X'${Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("")}'`;
}

export function withLiterals(family: Family, sql: string, values: readonly DriverValue[]): string {
  if (values.length === 0) return sql;
  const literal = family === "postgres" ? postgresLiteral : family === "sqlite" ? sqliteLiteral : mysqlLiteral;
  const placeholders = family === "postgres" ? /(?<![\w$])\$\d+/ : /\?\d*/;
  let highest = 0;
  return sql.replace(outsideQuotes(family, placeholders), (text, placeholder?: string) => {
    if (placeholder === undefined) return text;
    const number = Number(placeholder.slice(1)) || highest + 1;
    highest = Math.max(highest, number);
    return literal(at(values, number - 1));
  });
}
