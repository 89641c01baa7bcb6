import { withAlternatives, type Dialect } from "../codegen/dialect.js";
import { duckdb } from "./duckdb/dialect.js";
import type { SqlDialectName } from "./index.js";
import { mariadb } from "./mariadb/dialect.js";
import { mysql } from "./mysql/dialect.js";
import { oracle } from "./oracle/dialect.js";
import { postgres } from "./postgres/dialect.js";
import { sqlite } from "./sqlite/dialect.js";
import { sqlserver } from "./sqlserver/dialect.js";

/** What the compiler needs of each engine. */
export const dialects: Readonly<Record<SqlDialectName, Dialect>> = withAlternatives<SqlDialectName>({
  postgres,
  sqlite,
  duckdb,
  mariadb,
  mysql,
  sqlserver,
  oracle,
});
