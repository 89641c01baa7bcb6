// Writes a statement's values into its text. To prepare it anew would cost a round trip, and to keep it prepared is not
// safe: MariaDB reuses a statement that its first run has rewritten, and some then lose rows without an error.
import type { Bound } from "../../codegen/bound-values.js";
import { at } from "../../diagnostics/unreachable.js";
import { plain, type BoundStatement } from "../../runtime/connection/connection.js";
import { replaceUnquoted } from "./unquoted.js";

/** Text that is read alike under every `sql_mode` and character set, which the statement checks only once it is parsed. */
const needsNoEscape = /^[\w .,:@+/[\]"-]*$/;

const utf8 = new TextEncoder();

function hex(text: string): string {
  return Array.from(utf8.encode(text), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

function literal(value: Bound): string {
  if (typeof value === "string") return needsNoEscape.test(value) ? `'${value}'` : `_utf8mb4 X'${hex(value)}'`;
  // Without an exponent, a number would be a DECIMAL.
  return typeof value === "number" ? value.toExponential() : String(value);
}

export function withValuesInline({ sql, values }: BoundStatement): BoundStatement {
  let next = 0;
  return plain(values.length === 0 ? sql : replaceUnquoted(sql, /\?/, () => literal(at(values, next++))));
}
