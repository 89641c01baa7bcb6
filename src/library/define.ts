// The function that a generated module exports for a query.
import type { EngineRuntimes } from "../runtime/engine.js";
import type { ModuleReader } from "./modules/format.js";
import { subqueryOf } from "./subquery.js";
import type { CallOptions, Database, Precompiled } from "./types.js";

type Execute = (precompiled: Precompiled, db: Database, params: object, options: CallOptions) => Promise<unknown[]>;

/** `plans` is a function because a module has its plans below its exports. */
export function defineOn(
  execute: Execute,
  engines: EngineRuntimes,
  readModule: ModuleReader,
  name: string,
  plans: () => Precompiled,
): object {
  const call = (db: Database, params: object = {}, options: CallOptions = {}): Promise<unknown[]> =>
    execute(plans(), db, params, options);
  call.sql = (params: object = {}) => subqueryOf(readModule(plans()), engines, params);
  // An application may log a call, or cache its rows, under the function's name.
  return Object.defineProperty(call, "name", { value: name });
}
