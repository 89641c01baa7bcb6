import type { WorkTableStorage } from "../runtime/steps/work-tables.js";
import { duckdbWorkTables } from "./duckdb/work-tables.js";
import type { EngineName } from "./index.js";
import { mariadbWorkTables } from "./mariadb/work-tables.js";
import { mysqlWorkTables } from "./mysql/work-tables.js";
import { postgresWorkTables } from "./postgres/work-tables.js";
import { sqliteWorkTables } from "./sqlite/work-tables.js";

export const workTableStorage: Readonly<Record<EngineName, WorkTableStorage>> = {
  postgres: postgresWorkTables,
  sqlite: sqliteWorkTables,
  duckdb: duckdbWorkTables,
  mariadb: mariadbWorkTables,
  mysql: mysqlWorkTables,
};
