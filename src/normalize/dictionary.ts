import type { Relation } from "./ir.js";

/**
 * A view that numbers distinct strings, in the columns `text` and `code`, for an engine that holds codes in 32 bits.
 * Memory runs out long before the codes do, and a code that did not fit would be an error.
 */
export interface SmallDictionary extends Relation {
  readonly smallCodes: true;
}

export function isSmallDictionary(relation: Relation): relation is SmallDictionary {
  return "smallCodes" in relation;
}
