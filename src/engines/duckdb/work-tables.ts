import { createTemporary, temporaryTables } from "../../runtime/steps/temporary-tables.js";
import type { WorkTableStorage } from "../../runtime/steps/work-tables.js";

/** DuckDB joins by hashing and keeps its own statistics, so its tables get no indexes and are never analyzed. */
export const duckdbWorkTables: WorkTableStorage = temporaryTables({
  create: (table) => [createTemporary(table)],
  clear: (table) => `DELETE FROM ${table}`,
  analyze: null,
  // A later arm of a UNION ALL sees what an earlier one has inserted, and by then the test of the round may be optimized away.
  isolate: (select) => `WITH rqlc_added AS MATERIALIZED (\n${select}\n) SELECT * FROM rqlc_added`,
  drop: (table) => `DROP TABLE IF EXISTS temp.main.${table}`,
  load: (table) => ({ create: createTemporary(table), analyze: null }),
  loadFile: (table, select) => `CREATE TEMPORARY TABLE ${table} AS ${select}`,
});
