// Decimals as text, digit by digit, since SQLite's own numbers would round them.
import { hasOnly, isInteger, provided, type Steps } from "./text.js";

/** None for a negative count. */
function zeros(count: string): string {
  return `replace(hex(zeroblob(${count})), '00', '0')`;
}

/** `parseDecimal`: the canonical text, or null. */
export function decimalFrom(steps: Steps, text: string): string {
  steps.add({ mark: `instr(lower(${text}) || 'e', 'e')`, signed: `${text} GLOB '[-+]*'` });
  steps.add({
    number: `substr(${text}, 1 + signed, mark - 1 - signed)`,
    exponent: `iif(mark > length(${text}), '0', substr(${text}, mark + 1))`,
  });
  const isValid = [
    "number GLOB '*[0-9]*' AND number NOT GLOB '*.*.*'",
    hasOnly("0-9.", "number"),
    isInteger("exponent"),
    "exponent + 0 BETWEEN -16383 AND 16383",
  ];
  steps.add({
    digits: "replace(number, '.', '')",
    point: provided(isValid, "instr(number || '.', '.') - 1 + exponent"),
  });
  steps.add({
    padded: `${zeros("-point")} || digits || ${zeros("point - length(digits)")}`,
    places: "max(point, 0)",
    sign: `iif(${text} GLOB '-*' AND digits GLOB '*[1-9]*', '-', '')`,
  });
  steps.add({
    whole: "ltrim(substr(padded, 1, places), '0')",
    fraction: "rtrim('.' || substr(padded, places + 1), '.0')",
  });
  steps.add({ decimal: "sign || iif(whole = '', '0', whole) || fraction" });
  return "decimal";
}

/**
 * The double nearest to a canonical Decimal, or null where that is not sure. SQLite may misread a numeral's last bit,
 * but doubles hold an integer up to 2^53 and a power of ten up to 10^22 exactly, and their quotient is rounded once.
 */
export function floatFrom(steps: Steps, decimal: string): string {
  steps.add({
    units: `CAST(replace(${decimal}, '.', '') AS INTEGER)`,
    scale: `max(length(${decimal}) - instr(${decimal} || '.', '.'), 0)`,
  });
  const isExact = [hasOnly("0-9.-", decimal), `units BETWEEN -${2 ** 53} AND ${2 ** 53}`, "scale <= 22"];
  steps.add({ nearest: provided(isExact, "units / CAST('1e' || scale AS REAL)") });
  return "nearest";
}

/** Turns each of these digits into a letter, in the opposite order. */
function mirrored(text: string, digits: string): string {
  return [...digits].reduce((inner, digit) => `replace(${inner}, '${digit}', '${"jihgfedcba"[Number(digit)]}')`, text);
}

/** Text that sorts as a canonical Decimal does: its sign, its count of whole digits, and its digits. */
export function decimalKey(steps: Steps, decimal: string): string {
  steps.add({ negative: `${decimal} GLOB '-*'`, magnitude: `ltrim(${decimal}, '-0')` });
  steps.add({ rising: "printf('%06d', instr(magnitude || '.', '.')) || replace(magnitude, '.', '')" });
  steps.add({ low: mirrored("iif(negative, rising, NULL)", "012") });
  steps.add({ middle: mirrored("low", "3456") });
  steps.add({ falling: mirrored("middle", "789") });
  return "iif(negative, '0' || falling || '~', '1' || rising || '!')";
}
