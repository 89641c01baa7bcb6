import type { BuiltInDriver } from "../node/built-in-driver.js";
import { duckdb } from "./duckdb/driver/index.js";
import type { EngineName } from "./index.js";
import { mariadb } from "./mariadb/driver/index.js";
import { mysql } from "./mysql/driver/index.js";
import { postgres } from "./postgres/driver/index.js";
import { sqlite } from "./sqlite/driver/index.js";

/** How Node.js reaches each engine: by a URL, or through the application's connection or pool. */
export const drivers: Readonly<Record<EngineName, BuiltInDriver>> = { postgres, mariadb, mysql, sqlite, duckdb };
