import { planQuery } from "../../codegen/compile.js";
import { dialects } from "../../engines/dialects.js";
import type { NamedQuery, Table } from "../../typecheck/ir.js";
import { usesOf } from "../../typecheck/uses.js";
import { argumentsFor, type RunnableQuery } from "../../runtime/run/runnable.js";
import type { Limits } from "../../runtime/limits/limits.js";
import type { QueryOptions } from "../../runtime/options.js";
import type { EngineName } from "../../engines/index.js";

/** `loaded` gives the temporary table that stands in for a declared one. */
export function runnableSource(
  query: NamedQuery,
  options: QueryOptions,
  limits: Limits,
  loaded: ReadonlyMap<Table, string>,
  load: RunnableQuery["load"],
): RunnableQuery {
  const { tables, params } = usesOf(query);
  const settings = { optimize: options.optimize ?? true, loaded, rowLimit: limits.resources?.rows };
  return {
    plan: (request) => planQuery(query, { ...settings, ...request, dialect: dialects[request.dialect as EngineName] }),
    assumesUtf8: false,
    arguments: argumentsFor(params, options.params),
    tables: tables.filter((table) => !loaded.has(table)),
    load,
  };
}
