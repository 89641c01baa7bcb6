import type { EngineRuntime } from "../../runtime/engine.js";
import { runtimeOf } from "../mariadb/runtime.js";
import { mysqlJson } from "./json.js";
import { mysqlWorkTables } from "./work-tables.js";

export const mysql: EngineRuntime = runtimeOf("mysql", mysqlJson, mysqlWorkTables);
