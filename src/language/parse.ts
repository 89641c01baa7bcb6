import { parseDate, parseTimestamp } from "./calendar.js";
import { parseDecimal } from "./decimal.js";
import type { AtomName, AtomType, ScalarType, Value } from "./types.js";

export const smallestInt = -(2n ** 63n);
export const largestInt = 2n ** 63n - 1n;

export function fitsInt(value: bigint): boolean {
  return value >= smallestInt && value <= largestInt;
}

function parseInteger(text: string): bigint | undefined {
  if (!/^[+-]?\d+$/.test(text)) return undefined;
  const value = BigInt(text);
  return fitsInt(value) ? value : undefined;
}

function parseFinite(text: string): number | undefined {
  const value = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : NaN;
  return Number.isFinite(value) ? value + 0 : undefined; // Adding zero turns -0 into 0.
}

function parseUuid(text: string): string | undefined {
  const match = /^([\da-f]{8})(-?)([\da-f]{4})\2([\da-f]{4})\2([\da-f]{4})\2([\da-f]{12})$/i.exec(text);
  return match ? [match[1], ...match.slice(3)].join("-").toLowerCase() : undefined;
}

const atomParsers: Readonly<Record<AtomName, (text: string) => Value | undefined>> = {
  Int: parseInteger,
  Float: parseFinite,
  Decimal: parseDecimal,
  Bool: (text) => (/^(true|false)$/i.test(text) ? text.length === 4 : undefined),
  String: (text) => (/\p{Surrogate}/u.test(text) ? undefined : text),
  Date: parseDate,
  Timestamp: parseTimestamp,
  Uuid: parseUuid,
  Null: () => undefined,
};

/**
 * The elements of a flat JSON array, each as it is written. `JSON.parse` alone would round an Int past 2^53.
 */
export function splitJsonArray(text: string): string[] | undefined {
  try {
    const parsed: unknown = JSON.parse(text);
    if (!Array.isArray(parsed) || parsed.some((item) => typeof item === "object" && item !== null)) return undefined;
  } catch {
    return undefined;
  }
  return text.match(/"[^"\\]*(?:\\.[^"\\]*)*"|[^\s,[\]]+/g) ?? [];
}

function parseElement(json: string, type: AtomType): Value | undefined {
  if (json === "null") return type.nullable || type.base === "Null" ? null : undefined;
  const quoted = json.startsWith('"');
  if (type.base === "String" && !quoted) return undefined;
  return atomParsers[type.base](quoted ? (JSON.parse(json) as string) : json);
}

/**
 * The value that a text spells, in ISO 8601 or as JSON output shows it without quotes; a List is a JSON array.
 * Undefined where the text is no value of the type. No text is null: that is for the caller to decide.
 */
export function parseValue(text: string, type: ScalarType): Value | undefined {
  if (type.base !== "List") return atomParsers[type.base](text);
  const elements = splitJsonArray(text)?.map((json) => parseElement(json, type.element));
  return elements?.every((element) => element !== undefined) ? elements : undefined;
}
