// Applications keep their generated modules when they upgrade rqlc, so every released format has to stay readable.
import { RqlError } from "../../diagnostics/error.js";
import type { CompiledQuery } from "../../runtime/compiled.js";
import { fromFormat1, type Format1Query } from "./format-1.js";

/** Raise it when the shape or meaning of a plan changes, and convert the earlier formats in `queryOfEngineModule`. */
export const moduleFormat = 2;

/** Gives a module's query in the form that the runtime carries out. */
export type ModuleReader = (format: number, stored: object) => CompiledQuery;

/** Reads the modules that import one engine's entry, which those of format 1 never do. */
export function queryOfEngineModule(format: number, stored: object): CompiledQuery {
  if (format === moduleFormat) return stored as CompiledQuery;
  throw new RqlError(
    "usage",
    `this module is in format ${format}, and the installed rqlc reads formats up to ${moduleFormat}; upgrade rqlc, or run \`rqlc generate\` again`,
  );
}

const converted = new WeakMap<object, CompiledQuery>();

/** Reads every released format. */
export function queryOfModule(format: number, stored: object): CompiledQuery {
  if (format !== 1) return queryOfEngineModule(format, stored);
  const query = converted.get(stored) ?? fromFormat1(stored as Format1Query);
  converted.set(stored, query);
  return query;
}
