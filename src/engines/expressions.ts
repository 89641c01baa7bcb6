import type { SqlDialectName } from "./index.js";
import { buildSyntax } from "../codegen/sql/expressions/build.js";
import { duckdb } from "./duckdb/expressions/index.js";
import { mariadb } from "./mariadb/expressions/index.js";
import { mysql } from "./mysql/expressions/index.js";
import { oracle } from "./oracle/expressions/index.js";
import { postgres } from "./postgres/expressions/index.js";
import { emittedSqlite, sqlite } from "./sqlite/expressions/index.js";
import { sqlserver } from "./sqlserver/expressions/index.js";
import type { ValueSyntax } from "../codegen/sql/expressions/syntax.js";

export const valueSyntax: Readonly<Record<SqlDialectName, ValueSyntax>> = {
  postgres: buildSyntax(postgres),
  sqlite: buildSyntax(sqlite, emittedSqlite),
  duckdb: buildSyntax(duckdb),
  mariadb: buildSyntax(mariadb),
  mysql: buildSyntax(mysql),
  sqlserver: buildSyntax(sqlserver),
  oracle: buildSyntax(oracle),
};
