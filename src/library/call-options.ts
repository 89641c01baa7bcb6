// Callers in plain JavaScript have no compiler to catch a mistyped option, and ignoring `timout` would be unsafe.
import { RqlError } from "../diagnostics/error.js";
import { strategyNames } from "./types.js";
import { unknownName } from "./unknown-name.js";

export interface Expectation {
  readonly wanted: string;
  accepts(value: unknown): boolean;
}

export const ofType = (type: string, wanted = `a ${type}`): Expectation => ({
  wanted,
  accepts: (value) => typeof value === type,
});

export const oneOf = (names: readonly string[]): Expectation => ({
  wanted: `one of ${names.join(", ")}`,
  accepts: (value) => names.some((name) => name === value),
});

export const isObject = (value: unknown): value is object =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** What a generated function takes before its options. */
export const callArguments = {
  params: { wanted: "an object", accepts: (value) => isObject(value) && !(value instanceof Map) },
  // The handles of Knex and postgres.js are functions. They pass here, to be refused with the name of their adapter.
  db: {
    wanted: "a URL, a connection or a pool",
    accepts: (value) => typeof value === "string" || Object(value) === value,
  },
} satisfies Record<string, Expectation>;

export const callOptions = {
  strategy: oneOf(strategyNames),
  timeout: ofType("number"),
  maxIterations: ofType("number"),
  signal: { wanted: "an AbortSignal", accepts: (value) => isObject(value) && "aborted" in value },
  bigint: ofType("boolean", "true or false"),
} satisfies Record<string, Expectation>;

export function checkAgainst(known: Readonly<Record<string, Expectation>>, options: unknown): void {
  if (!isObject(options)) throw new RqlError("usage", "the options must be an object");
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(known, name)) throw unknownName("option", name, Object.keys(known));
    const { wanted, accepts } = known[name] as Expectation;
    if (value !== undefined && !accepts(value)) throw new RqlError("usage", `\`${name}\` must be ${wanted}`);
  }
}
