export function quoted(name: string, quote: '"' | "`" = '"'): string {
  return quote + name.replaceAll(quote, quote + quote) + quote;
}

/** In lower case as engines fold a name: only its ASCII letters change. */
export function folded(name: string): string {
  return name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}
