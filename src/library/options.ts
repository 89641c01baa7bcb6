// Callers in plain JavaScript have no compiler to catch a mistyped option, and ignoring `timout` would be unsafe.
import { RqlError } from "../diagnostics/error.js";
import { dialectNames, strategyNames, type CompileOptions, type RunOptions } from "./types.js";
import { unknownName } from "./unknown-name.js";

export interface Expectation {
  readonly wanted: string;
  accepts(value: unknown): boolean;
}

const ofType = (type: string, wanted = `a ${type}`): Expectation => ({
  wanted,
  accepts: (value) => typeof value === type,
});

const oneOf = (names: readonly string[]): Expectation => ({
  wanted: `one of ${names.join(", ")}`,
  accepts: (value) => names.some((name) => name === value),
});

export const isObject = (value: unknown): value is object =>
  typeof value === "object" && value !== null && !Array.isArray(value);

type OptionName = keyof (CompileOptions & RunOptions);

export const expectations: Readonly<Record<OptionName, Expectation>> = {
  file: ofType("string"),
  enforce: {
    wanted: 'a list of properties, such as ["P2", "P4"]',
    accepts: (value) => [value].flat().every((word) => typeof word === "string"),
  },
  strict: ofType("boolean", "true or false"),
  query: ofType("string"),
  params: { wanted: "an object", accepts: (value) => isObject(value) && !(value instanceof Map) },
  optimize: ofType("boolean", "true or false"),
  noOptimize: ofType("boolean", "true or false"),
  dialect: oneOf(dialectNames),
  view: ofType("string"),
  db: { wanted: "a URL, a connection or a pool", accepts: (value) => typeof value === "string" || isObject(value) },
  data: ofType("string"),
  strategy: oneOf(strategyNames),
  timeout: ofType("number"),
  maxIterations: ofType("number"),
  maxRows: ofType("number"),
  signal: { wanted: "an AbortSignal", accepts: (value) => isObject(value) && "aborted" in value },
  bigint: ofType("boolean", "true or false"),
};

/** By default every option is known to every function, so one object can serve them all. */
export function checkOptions(options: unknown, names: readonly string[] = Object.keys(expectations)): void {
  if (!isObject(options)) throw new RqlError("usage", "the options must be an object");
  for (const [name, value] of Object.entries(options)) {
    if (!names.includes(name)) throw unknownName("option", name, names);
    const { wanted, accepts } = expectations[name as OptionName];
    if (value !== undefined && !accepts(value)) throw new RqlError("usage", `\`${name}\` must be ${wanted}`);
  }
}
