// Applications keep their generated modules when they upgrade rqlc, so every released format has to stay readable.
import { RqlError } from "../../diagnostics/error.js";
import { parseBasicValue } from "../../language/parse-basic.js";
import type { CompiledQuery } from "../../runtime/compiled.js";
import { allParts, type OptionalParts } from "../../runtime/run/parts.js";
import type { AddOns } from "../add-ons/index.js";
import type { Precompiled } from "../types.js";
import { fromFormat1, type Format1Query } from "./format-1.js";

/** Raise it when the shape or meaning of a plan changes, and convert the earlier formats in `readEngineModule`. */
export const moduleFormat = 2;

/** A module's query in the form that the runtime carries out, with the code that it needs. */
export interface LoadedQuery {
  readonly query: CompiledQuery;
  readonly addOns: AddOns & OptionalParts;
}

export type ModuleReader = (precompiled: Precompiled) => LoadedQuery;

/** Reads the modules that import one engine's entry, which those of format 1 never do. */
export function readEngineModule({ format, query, addOns }: Precompiled): LoadedQuery {
  if (format === moduleFormat) return { query: query as CompiledQuery, addOns: { values: parseBasicValue, ...addOns } };
  throw new RqlError(
    "usage",
    `this module is in format ${format}, and the installed rqlc reads formats up to ${moduleFormat}; upgrade rqlc, or run \`rqlc generate\` again`,
  );
}

const converted = new WeakMap<object, CompiledQuery>();

/** Reads every released format. Format 1 imports no add-ons. */
export function readAnyModule(precompiled: Precompiled): LoadedQuery {
  const { format, query: stored } = precompiled;
  if (format !== 1) return readEngineModule(precompiled);
  const query = converted.get(stored) ?? fromFormat1(stored as Format1Query);
  converted.set(stored, query);
  return { query, addOns: allParts };
}
