import { RqlError } from "../diagnostics/error.js";
import type { ValueParser } from "../language/parse-basic.js";
import { showType, type AtomName, type ScalarType, type Value } from "../language/types.js";
import { unknownName } from "./unknown-name.js";

/** One way of giving params: as text on the command line, or as JavaScript values. */
export interface ParamNotation<Given> {
  /** Undefined where it is no value of the type. */
  read(given: Given, type: ScalarType, parse: ValueParser): Value | undefined;
  wanted(type: ScalarType): string;
}

export function readParams<Given>(
  declared: readonly Readonly<{ name: string; type: ScalarType }>[],
  given: Iterable<readonly [string, Given]>,
  notation: ParamNotation<Given>,
  parse: ValueParser,
): Map<string, Value> {
  const values = new Map<string, Value>();
  for (const [name, raw] of given) {
    if (raw === undefined) continue;
    const type = declared.find((param) => param.name === name)?.type;
    if (!type) {
      throw unknownName(
        "param",
        name,
        declared.map((param) => param.name),
      );
    }
    const value = notation.read(raw, type, parse);
    // The value is not repeated, since it may be a secret.
    if (value === undefined) {
      throw new RqlError(
        "usage",
        `the param \`${name}\` is declared ${showType(type)}: give it ${notation.wanted(type)}`,
      );
    }
    values.set(name, value);
  }
  return values;
}

const uuidSpelling = "32 hexadecimal digits, grouped 8-4-4-4-12";

/** Each notation has a whole table: a bundler would keep one that the other spreads. */
const spellings: Readonly<Record<AtomName, string>> = {
  Int: "a whole number that fits in 64 bits",
  Float: "a finite number",
  Decimal: "a number such as 1.10",
  Bool: "true or false",
  String: "well-formed text",
  Date: "a date such as 2026-01-31",
  Timestamp: "a time such as 2026-01-31T12:00:00Z",
  Uuid: uuidSpelling,
  Null: "null",
};

export const textNotation: ParamNotation<string> = {
  read(text, type, parse) {
    if (!type.nullable) return parse(text, type);
    // A backslash keeps the word within reach of a `String?`.
    return text === "null" ? null : parse(text.replace(/^\\(?=\\*null$)/, ""), type);
  },
  wanted: (type) =>
    type.base === "List" ? `a JSON array, each element ${spellings[type.element.base]}` : spellings[type.base],
};

/** NaN for anything but a valid Date. Unlike `instanceof`, this knows a Date from another realm, such as a test runner's. */
function timeOf(given: unknown): number {
  try {
    return Date.prototype.getTime.call(given);
  } catch {
    return NaN;
  }
}

/** The text of a JavaScript value, where its kind suits the type. */
function spell(given: unknown, base: AtomName): string | undefined {
  // Asking the table of type traits would put all of it into the bundle of each generated module.
  const numeric = base === "Int" || base === "Float" || base === "Decimal";
  switch (typeof given) {
    case "string":
      return base === "Int" || base === "Float" || base === "Bool" ? undefined : given;
    case "boolean":
      return base === "Bool" ? String(given) : undefined;
    case "bigint":
      return numeric ? String(given) : undefined;
    case "number":
      // Past 2^53 a number may already have been rounded.
      return base === "Float" || (numeric && Math.abs(given) <= Number.MAX_SAFE_INTEGER) ? String(given) : undefined;
    default: {
      const time = timeOf(given);
      if (Number.isNaN(time)) return undefined;
      const text = new Date(time).toISOString();
      if (base === "Timestamp") return text;
      // Any other time of day falls on two dates, depending on the zone.
      return base === "Date" ? /^(.*)T00:00:00\.000Z$/.exec(text)?.[1] : undefined;
    }
  }
}

const javaScriptSpellings: Readonly<Record<AtomName, string>> = {
  Int: "a whole number, and past 2^53 a bigint that fits in 64 bits",
  Float: "a finite number",
  Decimal: 'a string such as "1.10", or a number below 2^53',
  Bool: "true or false",
  String: "a well-formed string",
  Date: 'a string such as "2026-01-31", or a Date at midnight UTC',
  Timestamp: 'a string such as "2026-01-31T12:00:00Z", or a Date',
  Uuid: uuidSpelling,
  Null: "null",
};

export const javaScriptNotation: ParamNotation<unknown> = {
  read(given, type, parse) {
    if (given === null) return type.nullable ? null : undefined;
    if (type.base === "List") {
      const elements = Array.isArray(given)
        ? Array.from(given, (item) => this.read(item, type.element, parse))
        : undefined;
      return elements?.every((element) => element !== undefined) ? elements : undefined;
    }
    const text = spell(given, type.base);
    return text === undefined ? undefined : parse(text, type);
  },
  wanted(type) {
    return type.base === "List"
      ? `an array, each element ${this.wanted(type.element)}`
      : javaScriptSpellings[type.base];
  },
};
