import { parseValue } from "../../language/parse.js";
import type { ValueParser } from "../../language/parse-basic.js";
import type { Recomputation } from "../steps/context.js";
import { recomputation } from "../steps/recompute.js";

/** The code that only some runs need. It is passed in, so that an application's bundle can go without it. */
export interface OptionalParts {
  readonly recompute?: Recomputation;
  /** `parseBasicValue` will do where the params and the result have no other types. */
  readonly values: ValueParser;
}

export const allParts: OptionalParts = { recompute: recomputation, values: parseValue };
