// Numbers with either decimal mark and with thousands separators.
import { parseValue } from "../../language/parse.js";
import type { AtomType, Value } from "../../language/types.js";
import { Refusal } from "./problems.js";
import type { Convention, Spelled } from "./spelling.js";

/** Groups of three, or the Indian 12,34,567. The first never begins with 0, so 0,125 has one reading. */
function grammar(decimalMark: string, groupMark: string): RegExp {
  const grouped = String.raw`[1-9]\d{0,2}(?<group>[${groupMark}'\u2019 \xa0\u2009\u202f])(?:(?:\d{3}\k<group>)*|(?:\d{2}\k<group>)+)\d{3}`;
  return new RegExp(
    String.raw`^(?<whole>\d*|${grouped})(?:[${decimalMark}](?<fraction>\d*))?(?:[eE](?<exponent>[+-]?\d{1,4}))?$`,
  );
}

const grammars: readonly (readonly [Convention, RegExp])[] = [
  ["decimal point", grammar(".", ",")],
  ["decimal comma", grammar(",", ".")],
];

export function spellNumber(text: string, type: AtomType): Spelled {
  if (/^-?\d+$/.test(text)) return parseValue(text, type) ?? outOfRange(type);
  const negative = /^[-−](.*)$|^\((.*)\)$|^(.*)-$/s.exec(text); // Accountants write (12) or 12- for -12.
  const unsigned = negative ? (negative[1] ?? negative[2] ?? negative[3] ?? "") : text.replace(/^\+/, "");

  const readings = new Map<Convention, Value | Refusal>();
  for (const [convention, pattern] of grammars) {
    const { whole = "", fraction = "", exponent } = pattern.exec(unsigned)?.groups ?? {};
    if (whole + fraction === "") continue;
    // Before an exponent, a lone mark is the decimal mark: 1.234e+09 is never 1234e+09.
    if (exponent && fraction === "" && /^\d+[.,]\d+$/.test(whole)) continue;
    const parts = { sign: negative ? "-" : "", whole: whole.replace(/\D/g, ""), fraction, exponent };
    const value = type.base === "Int" ? intOf(parts, text, type) : fractionalOf(parts, type);
    if (!/[.,]/.test(unsigned)) return value;
    readings.set(convention, value);
  }
  return readings.size > 0 ? readings : new Refusal(`is not ${type.base === "Int" ? "an" : "a"} ${type.base}`);
}

function outOfRange(type: AtomType): Refusal {
  return new Refusal(`is out of range for ${type.base}`);
}

interface Parts {
  readonly sign: string;
  readonly whole: string;
  readonly fraction: string;
  readonly exponent: string | undefined;
}

function fractionalOf({ sign, whole, fraction, exponent }: Parts, type: AtomType): Value | Refusal {
  const text = `${sign}${whole || "0"}.${fraction || "0"}${exponent ? `e${exponent}` : ""}`;
  return parseValue(text, type) ?? outOfRange(type);
}

/**
 * R writes 1e+05 only where it is exact, but C's %g rounds to six digits, as in 1.23457e+11. Spreadsheets write `E+`,
 * and round in their scientific format (1.23E+08) and from twelve digits on, where 1E+11 may be 100000000001.
 */
function mayBeRounded(text: string, written: number, inFull: number): boolean {
  return inFull > written && (text.includes("E+") ? written >= 3 || inFull >= 12 : written >= 6);
}

function intOf({ sign, whole, fraction, exponent }: Parts, text: string, type: AtomType): Value | Refusal {
  const digits = whole + fraction;
  const point = Math.max(0, whole.length + Number(exponent ?? 0));
  if (mayBeRounded(text, digits.length, point)) {
    return new Refusal("is not an Int written in full; a spreadsheet may have rounded its last digits away");
  }
  if (/[1-9]/.test(digits.slice(point))) return new Refusal("is not an Int, as it has a fraction");
  return parseValue(sign + (digits.slice(0, point).padEnd(point, "0") || "0"), type) ?? outOfRange(type);
}
