import { DriverChannel } from "../../runtime/connection/user-driver.js";
import type { EngineRuntime } from "../../runtime/engine.js";
import { bind } from "./bind.js";
import { columnTypes } from "./column-types.js";
import { DuckdbConnection } from "./connection.js";
import { failureOf } from "./failures.js";
import { duckdbWorkTables } from "./work-tables.js";

export const duckdb: EngineRuntime = {
  name: "duckdb",
  wrap: (connection) => new DuckdbConnection(duckdb, new DriverChannel(connection, failureOf)),
  bind,
  cells: { textual: true, parseArray: null },
  columnTypes,
  catalogName: null,
  schemasAreDatabases: false,
  encodingHazard: null,
  workTables: duckdbWorkTables,
};
