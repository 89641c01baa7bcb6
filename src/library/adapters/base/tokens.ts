// Just enough of a lexer to edit the statements that rqlc itself writes. Each pattern matches a whole string literal,
// quoted name or comment, so that nothing inside one is taken for SQL.
export type Family = "postgres" | "sqlite" | "mysql";

const opaque: Readonly<Record<Family, RegExp>> = {
  postgres: /\bE'[^'\\]*(?:(?:\\.|'')[^'\\]*)*'|'[^']*'|"[^"]*"|\/\*.*?\*\/|--[^\n]*/s,
  sqlite: /'[^']*'|"[^"]*"|\/\*.*?\*\/|--[^\n]*/s,
  mysql: /'[^'\\]*(?:\\.[^'\\]*)*'|`[^`]*`|\/\*.*?\*\/|-- [^\n]*/s,
};

/** A pattern whose first group is set only for the matches of `pattern` that are SQL proper. */
export function outsideQuotes(family: Family, pattern: RegExp): RegExp {
  return new RegExp(`${opaque[family].source}|(${pattern.source})`, "gs");
}

export interface Token {
  /** A word, a comma or a semicolon. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

/** The tokens that no parentheses enclose. */
export function outermostTokens(family: Family, sql: string): Token[] {
  const tokens: Token[] = [];
  let depth = 0;
  for (const { 1: text, index: start } of sql.matchAll(outsideQuotes(family, /[(),;]|[\w.@$\u0080-\uffff]+/))) {
    if (text === "(") depth++;
    else if (text === ")") depth--;
    else if (text && depth === 0) tokens.push({ text, start, end: start + text.length });
  }
  return tokens;
}
