const quoted = /'[^'\\]*(?:\\.[^'\\]*)*'|`[^`]*`/s;

/** Replaces the matches of a pattern without groups, except within the SQL's string literals and quoted names. */
export function replaceUnquoted(sql: string, pattern: RegExp, replace: (match: string) => string): string {
  const tokens = new RegExp(`${quoted.source}|(${pattern.source})`, "gs");
  return sql.replace(tokens, (token, match?: string) => (match === undefined ? token : replace(match)));
}
