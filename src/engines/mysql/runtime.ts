import type { EngineRuntime } from "../../runtime/engine.js";
import { mysqlJson } from "../mariadb/bind.js";
import { runtimeOf } from "../mariadb/runtime.js";
import { mysqlWorkTables } from "./work-tables.js";

export const mysql: EngineRuntime = runtimeOf("mysql", mysqlJson, mysqlWorkTables);
