import { DriverChannel } from "../../runtime/connection/user-driver.js";
import type { EngineRuntime } from "../../runtime/engine.js";
import { bind, mariadbJson, type JsonStyle } from "./bind.js";
import { columnTypes } from "./column-types.js";
import { MariadbConnection } from "./connection.js";
import { failureOf } from "./failures.js";
import type { Flavour } from "./settings.js";
import { mariadbWorkTables } from "./work-tables.js";
import type { WorkTableStorage } from "../../runtime/steps/work-tables.js";

/** MySQL shares all of this but its settings, its JSON and its work tables. */
export function runtimeOf(flavour: Flavour, json: JsonStyle, workTables: WorkTableStorage): EngineRuntime {
  const engine: EngineRuntime = {
    name: flavour,
    wrap(connection) {
      const channel = new DriverChannel(connection, (error) => failureOf(flavour, error));
      const warningCount = (): number | undefined => connection.warningCount?.();
      return new MariadbConnection(engine, Object.assign(channel, { warningCount }), flavour);
    },
    bind: (value, type) => bind(json, value, type),
    cells: { textual: true, parseArray: null },
    columnTypes,
    catalogName: null,
    schemasAreDatabases: true,
    encodingHazard: null,
    workTables,
  };
  return engine;
}

export const mariadb: EngineRuntime = runtimeOf("mariadb", mariadbJson, mariadbWorkTables);
