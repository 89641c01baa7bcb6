import type { StorageRules } from "../language/storage.js";
import { duckdb } from "./duckdb/storage.js";
import type { EngineName } from "./index.js";
import { mariadb } from "./mariadb/storage.js";
import { mysql } from "./mysql/storage.js";
import { postgres } from "./postgres/storage.js";
import { sqlite } from "./sqlite/storage.js";

/** What the checker needs of each engine that a table may be declared `in`. */
export const storages: Readonly<Record<EngineName, StorageRules>> = { postgres, sqlite, duckdb, mariadb, mysql };
