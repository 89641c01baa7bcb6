// A plan calls rqlc's functions in two places where it can do without them, on a driver that cannot define any:
//
//   CASE WHEN <x fits> THEN x ELSE rqlc_stored(x, 'Int', 'x') END   becomes   … ELSE <an error that names x> END
//   WHERE rqlc_guard(…)                                             becomes   WHERE coalesce(1, …)
//
// The first only words the error, or converts an unusual spelling. The second stops a statement that never ends, and
// such a driver runs those by iteration. Any other call is left for SQLite to refuse.
import { DatabaseFailure } from "../../runtime/connection/connection.js";
import type { ClientError } from "../../runtime/connection/user-driver.js";
import { decimalSum } from "./functions.js";

const literal = String.raw`'(?:[^']|'')*'`;
const quotedName = String.raw`"(?:[^"]|"")*"`;
const column = String.raw`(?:${quotedName}|[\w.])+`;
const fallback = String.raw`\brqlc_stored\(\s*${column},\s+'(Int|Float|Bool|String|Date|Uuid)\??',\s+(${literal})\s*\)`;

/** Literals and quoted names are matched too, so that nothing inside them is replaced. */
const calls = new RegExp(String.raw`${literal}|${quotedName}|${fallback}|(\brqlc_guard\()`, "g");

const misfitWords = "holds a value that does not fit its type";

export function withoutFunctions(sql: string): string {
  return sql.replace(calls, (match, type?: string, label: string = "", guard?: string) => {
    if (guard) return "coalesce(1, ";
    if (!type) return match;
    // An invalid JSON path is the one error whose message a SELECT can choose.
    return `json_extract('{}', 'rqlc: the column \`${label.slice(1, -1).replace(/['"]/g, "_")}\` ${misfitWords} ${type}')`;
  });
}

/** The failure for an error that comes from the lack of functions, and null for any other. */
export function missingFunctionFailure({ message }: ClientError): DatabaseFailure | null {
  if (message.includes(misfitWords)) return new DatabaseFailure("misfit", message);
  const name = /no such function: (rqlc_\w+)/.exec(message)?.[1];
  if (name === undefined) return null;
  const method = name === decimalSum.name ? "defineAggregate" : "defineFunction";
  const need = `SQLite needs the function ${name} to compute this query exactly`;
  return new DatabaseFailure("other", `${need}, and the driver has no \`${method}\``);
}
