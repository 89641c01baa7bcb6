// For the rare change that is simpler to make to printed SQL than at every place that writes a literal.

const tokens = /(\bE)?'([^']*(?:''[^']*)*)'|"[^"]*"|\/\*[^]*?\*\/|--.*/g;

/** Respells each string literal that holds a question mark. `content` is as written, and `prefix` is `E` or empty. */
export function respellQuestionMarks(sql: string, respell: (content: string, prefix: string) => string): string {
  return sql.replace(tokens, (token, prefix: string | undefined, content: string | undefined) =>
    content?.includes("?") ? respell(content, prefix ?? "") : token,
  );
}
