// Finds the columns of a statement's result in its text. rqlc writes keywords in capitals, and quotes a name that is one.
import { outermostTokens, type Family, type Token } from "./tokens.js";

export interface SelectList {
  /** Where the first SELECT outside the WITH clause starts. */
  readonly select: number;
  /** Where its columns start and end. */
  readonly start: number;
  readonly end: number;
  /** Its columns, without their aliases. */
  readonly columns: readonly string[];
  /** Whether the statement has DISTINCT or several arms, and so compares or unifies its columns. */
  readonly combinesRows: boolean;
  /** Where the statement's ORDER BY or LIMIT starts, or else where the statement ends. */
  readonly tail: number;
}

const modifiers = ["DISTINCT", "STRAIGHT_JOIN"];
const setOperators = ["UNION", "EXCEPT", "INTERSECT"];
const clauses = ["FROM", "WHERE", "GROUP", "HAVING", "ORDER", "LIMIT"];

/** Null for a statement that is no SELECT, such as SHOW or PRAGMA. The text must end without a semicolon. */
export function selectListOf(family: Family, sql: string): SelectList | null {
  const all = outermostTokens(family, sql);
  const first = all.findIndex(({ text }) => text === "SELECT");
  if (first < 0) return null;
  const [select, ...tokens] = all.slice(first) as [Token, ...Token[]];
  let start = select.end;
  let combinesRows = tokens.some(({ text }) => setOperators.includes(text));
  while (tokens[0] && modifiers.includes(tokens[0].text)) {
    combinesRows ||= tokens[0].text === "DISTINCT";
    start = tokens[0].end;
    tokens.shift();
  }

  const columns: string[] = [];
  let [from, end] = [start, sql.length];
  let alias: number | undefined;
  for (const [index, token] of tokens.entries()) {
    const { text } = token;
    if ((clauses.includes(text) || setOperators.includes(text)) && tokens[index - 1]?.text !== "DISTINCT") {
      end = token.start;
      break;
    }
    if (text === "AS") alias = token.start;
    if (text !== ",") continue;
    columns.push(sql.slice(from, alias ?? token.start));
    [from, alias] = [token.end, undefined];
  }
  columns.push(sql.slice(from, alias ?? end));
  const tail = tokens.find(({ text }) => text === "ORDER" || text === "LIMIT")?.start ?? sql.length;
  return { select: select.start, start, end, columns, combinesRows, tail };
}
