// The call of a generated function, which every version of `rqlc/runtime` makes on its own platform.
import { RqlError } from "../diagnostics/error.js";
import { engineNames, type EngineName } from "../engines/index.js";
import { isDriver } from "../runtime/connection/user-driver.js";
import type { Platform } from "../runtime/platform.js";
import { runCompiled, wrongEngine } from "../runtime/run/run-compiled.js";
import { callArguments, callOptions, checkAgainst } from "./call-options.js";
import type { ModuleReader } from "./modules/format.js";
import { javaScriptNotation, readParams } from "./params.js";
import { rowObjects } from "./rows.js";
import type { CallOptions, Database, Precompiled } from "./types.js";
import type { Task } from "../runtime/task.js";

function refuseLargeInt(value: bigint, label: string): never {
  const message = `the column \`${label}\` holds ${value}, which a number would round; call with \`{ bigint: true }\``;
  throw new RqlError("usage", message);
}

export function* executeOn<Row>(
  platform: Platform,
  readModule: ModuleReader,
  precompiled: Precompiled,
  db: Database,
  params: object,
  options: CallOptions,
): Task<Row[]> {
  const { query, addOns } = readModule(precompiled);
  checkAgainst(callArguments, { db: db ?? null, params });
  checkAgainst(callOptions, options);
  // The platform may hold only the query's engine, and would take any other for a mistake in the driver.
  if (isDriver(db) && db.dialect !== query.dialect && engineNames.some((name) => name === db.dialect)) {
    throw wrongEngine(query.dialect, db.dialect);
  }
  // V8 is slow to add members to an object that starts with a spread, which shows in a small query.
  const { bigint = false, strategy, timeout = query.timeout, signal } = options;
  const maxIterations = options.maxIterations ?? (strategy === "single" ? undefined : query.maxIterations);
  const values = readParams(query.params, Object.entries(params), javaScriptNotation, addOns.values);
  const checkStorage = addOns[`${query.dialect as EngineName}Storage`];
  const settings = { strategy, timeout, maxIterations, signal, db, checkStorage, parts: addOns, params: values };
  let rows;
  try {
    rows = yield* runCompiled(query, settings, platform);
  } catch (error) {
    if (addOns.stops)
      yield* addOns.stops(error, query, settings, (other, more) =>
        runCompiled(other, { ...more, db, checkStorage, parts: addOns }, platform),
      );
    throw error;
  }
  const objects = addOns.nested ?? rowObjects;
  return objects(rows, query.columns, bigint, refuseLargeInt, query.layout) as Row[];
}
