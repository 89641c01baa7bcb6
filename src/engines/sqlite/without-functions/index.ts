// On a driver that cannot define functions, each call of one of rqlc's is replaced as the statement is sent:
//
//   rqlc_stored(t.at, 'Timestamp', 'at')   becomes   <SQL that reads t.at, or an error that names it>
//
// So one plan serves every driver, in a module of any format. A call without a stand-in is left for SQLite to refuse.
import { DatabaseFailure } from "../../../runtime/connection/connection.js";
import type { ClientError } from "../../../runtime/connection/user-driver.js";
import { decimalSum } from "../functions.js";
import { misfitWords, standIns } from "./stand-ins.js";

/** Splits at parentheses and commas. Literals, quoted names and comments stay whole, whatever is inside them. */
const delimiters = /('[^']*'|"[^"]*"|\/\*[^]*?\*\/|--.*|\brqlc_\w+\(|[(),])/;

/** An open parenthesis, with the name before it if that is one of rqlc's. */
interface Group {
  readonly name: string;
  readonly args: string[];
  /** The argument that is being read. */
  last: string;
}

export function withoutFunctions(sql: string): string {
  const outer: Group[] = [];
  let group: Group = { name: "", args: [], last: "" };
  for (const token of sql.split(delimiters)) {
    if (token.endsWith("(") && !token.startsWith("--")) {
      outer.push(group);
      group = { name: token.slice(0, -1), args: [], last: "" };
    } else if (token === "," && group.name) {
      group.args.push(group.last);
      group.last = "";
    } else if (token === ")") {
      const { name, args, last } = group;
      args.push(last);
      group = outer.pop() ?? group;
      group.last += standIns[name]?.(...args.map((one) => one.trim())) ?? `${name}(${args.join(",")})`;
    } else group.last += token;
  }
  return group.last;
}

/** The failure for an error that comes from the lack of functions, and null for any other. */
export function missingFunctionFailure({ message }: ClientError): DatabaseFailure | null {
  if (message.includes(misfitWords)) return new DatabaseFailure("misfit", message);
  const name = /no such function: (rqlc_\w+)/.exec(message)?.[1];
  if (name === undefined) return null;
  const method = name === decimalSum.name ? "defineAggregate" : "defineFunction";
  const need = `SQLite needs the function ${name} to compute this query exactly`;
  const advice = "do that part in the application, or run on better-sqlite3";
  return new DatabaseFailure("other", `${need}, and the driver has no \`${method}\`: ${advice}`);
}
