// Templates for text that several dialects share.
import { Binding, explained, sql, sqlAt, type Fragment } from "../tree.js";
import type { Template, TemplateContext } from "./dialect.js";
import { call, cases, compare, concatenation, minus, numeral, plus, type Branch } from "./fragments.js";
import { bareText, failingIf, fromTruth, withoutCast, messages, reusing, withCommonType } from "./operands.js";
import type { Operand } from "./syntax.js";

/** The operators that search a text for another, or for digits or spaces. */
export type SearchOperator =
  "stringContains" | "startsWith" | "endsWith" | "indexOf" | "replace" | "split" | "trim" | "parseInt";

/** No engine holds a longer string, and their functions take 32-bit positions. */
const longest = 1_000_000_000n;

function clampedConstant(value: bigint, lowest: bigint): Fragment {
  return numeral(value < lowest ? lowest : value > longest ? longest : value);
}

/** LEAST and GREATEST would lose a null on some engines. */
function clamped(value: Fragment, lowest: bigint): Fragment {
  const [low, high] = [numeral(lowest), numeral(longest)];
  return cases(
    [
      [compare(value, "<", low), low],
      [compare(value, ">", high), high],
    ],
    value,
  );
}

function clampedOperand({ constant, sql: value }: Operand, lowest: bigint): Fragment {
  return typeof constant === "bigint" ? clampedConstant(constant, lowest) : clamped(value, lowest);
}

/** How many code points to take from position 1 or later. Those asked for before it count, and nothing overflows. */
function substringLength(from: Operand, count: Operand): Fragment {
  const [start, length] = [from.constant, count.constant];
  if (typeof start === "bigint" && start >= 1n) return clampedOperand(count, 0n);
  if (typeof length === "bigint" && length < 1n) return sql`0`;
  if (typeof start === "bigint" && typeof length === "bigint") return clampedConstant(length - 1n + start, 0n);
  const before = typeof length === "bigint" ? numeral(length - 1n) : minus(count.sql, sql`1`);
  const branches: Branch[] = [];
  if (length === undefined) branches.push([compare(count.sql, "<", "1"), "0"]);
  if (start === undefined) branches.push([compare(from.sql, ">=", "1"), clampedOperand(count, 0n)]);
  return cases(branches, clamped(plus(before, withoutCast(from)), 0n));
}

/** `substring`, given the engine's function for a start of at least 1 and a length of at least 0. */
export function substring(
  cut: (context: TemplateContext, text: Operand, start: Fragment, length: Fragment) => Fragment,
): Template {
  return (context, text, from, count) => {
    const spell = (...[whole, start, length]: [Operand, Operand, Operand]): Fragment =>
      cut(context, whole, clampedOperand(start, 1n), substringLength(start, length));
    return from.constant !== undefined && count.constant !== undefined
      ? spell(text, from, count)
      : reusing(context, [text, from, count], (whole, start, length) => spell(whole, start, length));
  };
}

/** A test on where a function such as `instr(text, part)` finds the part. */
export function found(search: string, outcome: "> 0" | "= 1"): Template {
  return (context, ...operands) =>
    fromTruth(context, sqlAt(Binding.comparison)`${call(search, ...withCommonType(operands))} ${outcome}`);
}

/**
 * Conditions that hold, or else raise an error. An index can be asked for a Uuid's text in lower and in upper case,
 * but not in every mix of them. Under a collation that ignores case there is nothing to raise.
 */
export function inOneCase(context: TemplateContext, ...uuids: Operand[]): Fragment[] {
  return uuids.flatMap(({ stored }) => {
    if (!stored) return [];
    const mixed = compare(stored, "NOT IN", sql`(lower(${stored}), upper(${stored}))`);
    return [
      explained(
        failingIf(context, mixed, messages.mixedCase, sql`1`),
        "fails on a UUID in mixed case, which the comparison would miss",
      ),
    ];
  });
}

/** Drops the zeros at the end of a fraction, and the point if nothing is left. The text has a point. */
export function withoutTrailingZeros(text: Fragment): Fragment {
  return call("rtrim", call("rtrim", text, "'0'"), "'.'");
}

/** A Timestamp's text from one with six digits of fraction. */
export function timestampText(padded: Fragment): Fragment {
  return concatenation([withoutTrailingZeros(padded), sql`'Z'`]);
}

export const boolText: Template = (context, { sql: value }) =>
  sql`CASE ${value} WHEN ${context.dialect.booleans ? "TRUE" : "1"} THEN 'true' WHEN ${context.dialect.booleans ? "FALSE" : "0"} THEN 'false' END`;

/** The escapes that JSON writes with a letter among their digits. */
const letteredEscapes = ["0b", "0e", "0f", "1a", "1b", "1c", "1d", "1e", "1f"];

/** JSON with `\u001f` for the engine's `\u001F`. Escaped backslashes hide behind a control character meanwhile. */
export function lowerCaseEscapes(context: TemplateContext, json: Fragment): Fragment {
  const escapes = letteredEscapes.map((digits) => [`\\u00${digits.toUpperCase()}`, `\\u00${digits}`]);
  return [["\\\\", "\x01"], ...escapes, ["\x01", "\\\\"]].reduce(
    (text, pair) => call("replace", text, ...pair.map((part) => bareText(context, part))),
    json,
  );
}
