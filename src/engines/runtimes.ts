import type { EngineRuntime } from "../runtime/engine.js";
import { duckdb } from "./duckdb/runtime.js";
import type { EngineName } from "./index.js";
import { mariadb } from "./mariadb/runtime.js";
import { mysql } from "./mysql/runtime.js";
import { postgres } from "./postgres/runtime.js";
import { sqlite } from "./sqlite/runtime.js";

/** What a run needs of each engine, in any JavaScript runtime. */
export const runtimes: Readonly<Record<EngineName, EngineRuntime>> = { postgres, sqlite, duckdb, mariadb, mysql };
