// MariaDB merges a subquery in FROM, or a CTE, into the select that reads it, unless it has a LIMIT.
import { largestInt } from "../../../language/parse.js";
import type { Select, Slice } from "../../../normalize/ir.js";

/** A limit that no query reaches. */
export const everyRow = {
  offset: 0n,
  limit: largestInt,
  comment: "cuts nothing, and makes the engine store these rows first",
} as const;

/** The same rows, which MariaDB stores before it reads them. */
export function unmerged(select: Select): Slice {
  return { kind: "slice", select, order: [], ...everyRow };
}
