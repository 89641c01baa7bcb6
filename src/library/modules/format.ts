// Applications keep their generated modules when they upgrade rqlc, so every released format has to stay readable.
import { RqlError } from "../../diagnostics/error.js";
import type { CompiledQuery } from "../../runtime/compiled.js";
import { fromFormat1, type Format1Query } from "./format-1.js";

/** Raise it when the shape or meaning of a plan changes, and convert the earlier formats in `queryOfModule`. */
export const moduleFormat = 2;

const converted = new WeakMap<object, CompiledQuery>();

/** A module's query, in the form that the runtime carries out. */
export function queryOfModule(format: number, stored: object): CompiledQuery {
  if (format === moduleFormat) return stored as CompiledQuery;
  if (format !== 1) {
    throw new RqlError(
      "usage",
      `this module is in format ${format}, and the installed rqlc reads formats up to ${moduleFormat}; upgrade rqlc, or run \`rqlc generate\` again`,
    );
  }
  const query = converted.get(stored) ?? fromFormat1(stored as Format1Query);
  converted.set(stored, query);
  return query;
}
