import type { DatabaseName } from "../../typecheck/ir.js";

export function quoted(name: string, quote: '"' | "`" = '"'): string {
  return quote + name.replaceAll(quote, quote + quote) + quote;
}

/** PostgreSQL and DuckDB fold only ASCII letters. */
export function folded(name: string): string {
  return name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

/** The name that PostgreSQL looks for. */
export function foldedName({ text, exact }: DatabaseName): string {
  return exact ? text : folded(text);
}
