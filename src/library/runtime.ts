// `rqlc/runtime` in Node.js, with every engine. It loads no stage of the compiler. scripts/build/library.js writes the
// versions for one engine and for other JavaScript runtimes, which share these declarations.
import { runtimes } from "../engines/runtimes.js";
import { defineOn } from "./define.js";
import { executeOn } from "./execute.js";
import { readAnyModule } from "./modules/format.js";
import { platform } from "./node/platform.js";
import type { CallOptions, Database, Precompiled, Subquery } from "./types.js";
import { perform } from "../runtime/task.js";

export { RqlError } from "../diagnostics/error.js";
export type { CallOptions, Database, Precompiled, Subquery };
export type {
  Driver,
  DriverCell,
  DriverConnection,
  DriverRow,
  DriverValue,
  SqliteDatabase,
  SqliteValue,
} from "./types.js";

/** An Int in a result: a number, or a bigint under `{ bigint: true }`. */
export type Int<Big extends boolean> = Big extends true ? bigint : number;

/**
 * Runs a query of a generated module. The module's functions call this, and an application calls those.
 *
 * @throws {RqlError} For every failure that rqlc expects. Its `kind` says which.
 * @example
 * // After `rqlc generate managers.rql --dialect postgres`:
 * import { managers } from "./managers.js";
 * const rows = await managers(pool, { person: 7 });
 */
export async function execute<Row>(
  precompiled: Precompiled,
  db: Database,
  params: object,
  options: CallOptions,
): Promise<Row[]> {
  return perform(executeOn<Row>(platform, readAnyModule, precompiled, db, params, options));
}

/**
 * Makes the function of a generated module, with its `.sql`. The module calls this, and declares the function's type.
 *
 * @example
 * // After `rqlc generate managers.rql --dialect postgres`:
 * import { managers } from "./managers.js";
 * const { text, values } = managers.sql({ person: 7 });
 */
export function define<Query>(name: string, plans: () => Precompiled): Query {
  return defineOn(execute, runtimes, readAnyModule, name, plans) as Query;
}
