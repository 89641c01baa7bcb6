import { temporaryTables } from "../../runtime/steps/temporary-tables.js";
import type { WorkTableStorage } from "../../runtime/steps/work-tables.js";
import { commonTableSql } from "../mariadb/work-tables.js";

/**
 * Only stand-in tables are made here: the dialect does not iterate, since a statement cannot name a temporary table twice.
 * A query's settings are hints, which its text holds already.
 */
export const mysqlWorkTables: WorkTableStorage = temporaryTables(commonTableSql);
