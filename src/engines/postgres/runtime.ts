import { DriverChannel } from "../../runtime/connection/user-driver.js";
import type { EngineRuntime } from "../../runtime/engine.js";
import { parseArray } from "./arrays.js";
import { bind } from "./bind.js";
import { columnTypes } from "./column-types.js";
import { PostgresConnection } from "./connection.js";
import { encodingHazard } from "./encoding-hazard.js";
import { failureOf } from "./failures.js";
import { catalogName } from "./names.js";
import { postgresWorkTables } from "./work-tables.js";

export const postgres: EngineRuntime = {
  name: "postgres",
  wrap: (connection) => new PostgresConnection(postgres, new DriverChannel(connection, failureOf)),
  bind,
  cells: { textual: true, parseArray },
  columnTypes,
  catalogName,
  schemasAreDatabases: false,
  encodingHazard,
  workTables: postgresWorkTables,
};
