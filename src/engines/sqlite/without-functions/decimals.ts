// Decimals as text, digit by digit, since SQLite's own numbers would round them.
import { hasOnly, inSteps, isInteger, provided } from "./text.js";

/** None for a negative count. */
function zeros(count: string): string {
  return `replace(hex(zeroblob(${count})), '00', '0')`;
}

/** `parseDecimal`: the canonical text, or null. */
export function decimalFrom(text: string): string {
  const mark = `instr(lower(${text}) || 'e', 'e')`;
  const isValid = [
    "number GLOB '*[0-9]*' AND number NOT GLOB '*.*.*'",
    hasOnly("0-9.", "number"),
    isInteger("exponent"),
    "exponent + 0 BETWEEN -16383 AND 16383",
  ];
  const padded = `${zeros("-point")} || digits || ${zeros("point - length(digits)")}`;
  const whole = "COALESCE(NULLIF(ltrim(substr(padded, 1, max(point, 0)), '0'), ''), '0')";
  return inSteps(
    [
      {
        negative: `${text} GLOB '-*'`,
        number: `substr(substr(${text}, 1, ${mark} - 1), 1 + (${text} GLOB '[-+]*'))`,
        exponent: `iif(${mark} > length(${text}), '0', substr(${text}, ${mark} + 1))`,
      },
      { digits: "replace(number, '.', '')", point: provided(isValid, "instr(number || '.', '.') - 1 + exponent") },
      { padded: provided(["point IS NOT NULL"], padded) },
    ],
    provided(
      ["padded IS NOT NULL"],
      `iif(negative AND digits GLOB '*[1-9]*', '-', '') || ${whole} || rtrim('.' || substr(padded, max(point, 0) + 1), '.0')`,
    ),
  );
}

/**
 * The double nearest to a canonical Decimal, or null where that is not sure. SQLite may misread a numeral's last bit,
 * but doubles hold an integer up to 2^53 and a power of ten up to 10^22 exactly, and their quotient is rounded once.
 */
export function floatFrom(decimal: string): string {
  const units = `CAST(replace(${decimal}, '.', '') AS INTEGER)`;
  const scale = `max(length(${decimal}) - instr(${decimal} || '.', '.'), 0)`;
  return provided(
    [hasOnly("0-9.-", decimal), `${units} BETWEEN -${2 ** 53} AND ${2 ** 53}`, `${scale} <= 22`],
    `${units} / CAST('1e' || ${scale} AS REAL)`,
  );
}

/** A double's shortest digits as a Decimal, or null. SQLite cannot find those, but no other 15 digits give the same double. */
export function shortestDigits(real: string): string {
  const first = { original: real, decimal: decimalFrom(`printf('%.14e', ${real})`) };
  return inSteps([first], provided([`${floatFrom("decimal")} = original`], "decimal"));
}

/** Turns each of these digits into a letter, in the opposite order. */
function mirrored(text: string, digits: readonly number[]): string {
  return digits.reduce((inner, digit) => `replace(${inner}, '${digit}', '${"jihgfedcba"[digit]}')`, text);
}

/** Text that sorts as a canonical Decimal does: its sign, its count of whole digits, and its digits. */
export function decimalKey(decimal: string): string {
  const magnitude = `ltrim(${decimal}, '-0')`;
  const digits = `printf('%06d', instr(${magnitude} || '.', '.')) || replace(${magnitude}, '.', '')`;
  return inSteps(
    [
      { negative: `${decimal} GLOB '-*'`, digits },
      { half: provided(["negative"], mirrored("digits", [0, 1, 2, 3, 4])) },
    ],
    `iif(negative, '0' || ${mirrored("half", [5, 6, 7, 8, 9])} || '~', '1' || digits || '!')`,
  );
}
