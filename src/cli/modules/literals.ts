// JavaScript source for plain values. A name or text from a program enters a module only through these functions.
import { escapeControlsInLines } from "../terminal.js";

export const lineWidth = 110;

/** JSON is a JavaScript literal. With the Unicode line breaks escaped, it cannot end a `//` comment either. */
export function literal(value: unknown): string {
  return escapeControlsInLines(JSON.stringify(value));
}

export function propertyName(name: string): string {
  return /^[A-Za-z_]\w*$/.test(name) ? name : literal(name);
}

/** What stands between the backticks of a template. A space that ends a line is escaped, since editors strip it. */
export function templateText(text: string): string {
  return escapeControlsInLines(text.replace(/[`\\]|\$(?=\{)/g, "\\$&")).replace(/[ \t](?=\n)/g, (blank) =>
    blank === " " ? "\\x20" : "\\t",
  );
}

export function indented(text: string): string {
  return `  ${text.replaceAll("\n", "\n  ")}`;
}

/** A string as a sum of literals, one to a line, if it is long. */
export function wrappedString(text: string): string {
  const [first = '""', ...rest] = (text.match(/.{1,80}(?:\s|$)|\S+|\s/gsu) ?? []).map(literal);
  return [first, ...rest.map(indented)].join(" +\n");
}

/** An array or object on one line if it fits in `room` characters, and otherwise with a line for each member. */
export function bracketed(open: "[" | "{", members: readonly string[], room: number): string {
  const [close, padding] = open === "[" ? ["]", ""] : ["}", " "];
  const line = `${open}${padding}${members.join(", ")}${padding}${close}`;
  if (line.length <= room && !line.includes("\n")) return line;
  return `${open}\n${members.map((member) => `${indented(member)},\n`).join("")}${close}`;
}

/** A declaration that passes an application's `prettier --check`, which has nothing to change in a plain template. */
export function constant(name: string, value: string): string {
  const line = `const ${name} = ${value};`;
  const isSafe = /^`/.test(value) || (line.length <= 80 && !/[\n\\]|\[\{/.test(line));
  return `${isSafe ? "" : "// prettier-ignore\n"}${line}\n`;
}
