import { parse } from "postgres-array";
import { DriverChannel } from "../../runtime/connection/user-driver.js";
import type { EngineRuntime } from "../../runtime/engine.js";
import { bind } from "./bind.js";
import { columnTypes } from "./column-types.js";
import { PostgresConnection } from "./connection.js";
import { encodingHazard } from "./encoding-hazard.js";
import { failureOf } from "./failures.js";
import { catalogName } from "./names.js";
import { postgresWorkTables } from "./work-tables.js";

/** An array of several dimensions gives nested arrays, which no List accepts. */
function parseArray(text: string): unknown[] | undefined {
  return /^(\[[\d:-]+\]=)?\{/.test(text) ? parse(text) : undefined;
}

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
