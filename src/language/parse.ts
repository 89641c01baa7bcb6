import { parseDate, parseTimestamp } from "./calendar.js";
import { parseDecimal } from "./decimal.js";
import { isBasic, parseBasicValue, type BasicName } from "./parse-basic.js";
import type { AtomName, AtomType, ScalarType, Value } from "./types.js";

export { fitsInt, largestInt, smallestInt } from "./parse-basic.js";

function parseUuid(text: string): string | undefined {
  const match = /^([\da-f]{8})(-?)([\da-f]{4})\2([\da-f]{4})\2([\da-f]{4})\2([\da-f]{12})$/i.exec(text);
  return match ? [match[1], ...match.slice(3)].join("-").toLowerCase() : undefined;
}

const otherParsers: Readonly<Record<Exclude<AtomName, BasicName>, (text: string) => Value | undefined>> = {
  Decimal: parseDecimal,
  Date: parseDate,
  Timestamp: parseTimestamp,
  Uuid: parseUuid,
};

function parseAtom(text: string, type: AtomType): Value | undefined {
  return isBasic(type) ? parseBasicValue(text, type) : otherParsers[type.base as keyof typeof otherParsers](text);
}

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
  return parseAtom(quoted ? (JSON.parse(json) as string) : json, type);
}

/**
 * The value that a text spells, in ISO 8601 or as JSON output shows it without quotes; a List is a JSON array.
 * Undefined where the text is no value of the type. No text is null: that is for the caller to decide.
 */
export function parseValue(text: string, type: ScalarType): Value | undefined {
  if (type.base !== "List") return parseAtom(text, type);
  const elements = splitJsonArray(text)?.map((json) => parseElement(json, type.element));
  return elements?.every((element) => element !== undefined) ? elements : undefined;
}
