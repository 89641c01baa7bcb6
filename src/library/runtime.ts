// `rqlc/runtime`: all that a generated module imports. It loads no stage of the compiler.
import { RqlError } from "../diagnostics/error.js";
import { runCompiled } from "../runtime/run/run-compiled.js";
import { queryOfModule } from "./modules/format.js";
import { checkOptions } from "./options.js";
import { javaScriptNotation, readParams } from "./params.js";
import { rowObjects } from "./rows.js";
import type { CallOptions, Database } from "./types.js";
import { platform } from "./node/platform.js";

export { RqlError };
export type { CallOptions, Database };
export type { Driver, DriverCell, DriverConnection, DriverRow, DriverValue, SqliteValue } from "./types.js";

/** An Int in a result: a number, or a bigint under `{ bigint: true }`. */
export type Int<Big extends boolean> = Big extends true ? bigint : number;

/** What `rqlc generate` writes for a query. Its shape is private to rqlc. */
export interface Precompiled {
  readonly format: number;
  readonly query: object;
}

function refuseLargeInt(value: bigint, label: string): never {
  const message = `the column \`${label}\` holds ${value}, which a number would round; call with \`{ bigint: true }\``;
  throw new RqlError("usage", message);
}

export async function execute<Row>(
  precompiled: Precompiled,
  db: Database,
  params: object,
  options: CallOptions,
): Promise<Row[]> {
  const query = queryOfModule(precompiled.format, precompiled.query);
  checkOptions({ db: db ?? null, params });
  checkOptions(options, ["strategy", "timeout", "maxIterations", "signal", "bigint"]);
  const { bigint = false, ...limits } = options;
  const values = readParams(query.params, Object.entries(params), javaScriptNotation);
  const rows = await runCompiled(query, { ...limits, db, params: values }, platform);
  return rowObjects(rows, query.columns, bigint, refuseLargeInt) as Row[];
}
