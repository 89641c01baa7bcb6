/** Words that are never names. They are still labels. */
export const reservedWords = [
  ...["table", "let", "for", "in", "where", "yield", "if", "then", "else"],
  ...["true", "false", "True", "False", "null"],
] as const;

/** Keywords only where what follows makes them so, and names elsewhere. */
export const contextualWords = ["import", "param", "query", "empty", "not", "as"] as const;

const asciiWord = /[A-Za-z_]\w*/y;
let unicodeWord: RegExp | undefined;

/** The word that starts at an offset. */
export function matchWord(text: string, offset: number): RegExpExecArray | null {
  asciiWord.lastIndex = offset;
  const match = asciiWord.exec(text);
  if (!(text.charCodeAt(offset + (match?.[0].length ?? 0)) > 0x7f)) return match;
  // Building the Unicode classes takes a noticeable part of a check, so only a file that needs them pays.
  unicodeWord ??= new RegExp(String.raw`[\p{L}_][\p{L}\p{M}\p{Nd}_]*`, "uy");
  unicodeWord.lastIndex = offset;
  return unicodeWord.exec(text);
}

export function inBackticks(text: string): string {
  return `\`${text.replaceAll("`", "``")}\``;
}

/** A label as source: in backticks unless it is a word. */
export function printLabel(text: string): string {
  return matchWord(text, 0)?.[0] === text ? text : inBackticks(text);
}

/** A name as source: in backticks unless it is a word and no keyword. */
export function printName(text: string): string {
  return [...reservedWords, ...contextualWords].some((word) => word === text) ? inBackticks(text) : printLabel(text);
}
