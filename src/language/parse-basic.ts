// The types whose text takes little code to read. parse.ts adds the others.
import type { ScalarType, Value } from "./types.js";

/** Gives undefined where the text is no value of the type. */
export type ValueParser = (text: string, type: ScalarType) => Value | undefined;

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

const basicParsers = {
  Int: parseInteger,
  Float: parseFinite,
  Bool: (text) => (/^(true|false)$/i.test(text) ? text.length === 4 : undefined),
  String: (text) => (/\p{Surrogate}/u.test(text) ? undefined : text),
  Null: () => undefined,
} satisfies Record<string, (text: string) => Value | undefined>;

export type BasicName = keyof typeof basicParsers;

export function isBasic({ base }: ScalarType): boolean {
  return base in basicParsers;
}

/** As `parseValue`, for a type that `isBasic`. */
export function parseBasicValue(text: string, { base }: ScalarType): Value | undefined {
  return basicParsers[base as BasicName](text);
}
