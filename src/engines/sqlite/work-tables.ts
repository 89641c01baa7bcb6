import { createTemporary, temporaryTables } from "../../runtime/steps/temporary-tables.js";
import type { WorkTableStorage } from "../../runtime/steps/work-tables.js";

export const sqliteWorkTables: WorkTableStorage = temporaryTables({
  create: (table) => [
    createTemporary(table),
    ...table.indexes.map(
      (names, number) => `CREATE INDEX temp.${table.name}_index_${number} ON ${table.name} (${names.join(", ")})`,
    ),
  ],
  clear: (table) => `DELETE FROM ${table}`,
  analyze: null, // The queries of a round fix the order of their joins.
  drop: (table) => `DROP TABLE IF EXISTS temp.${table}`,
  load: (table) => ({ create: createTemporary(table), analyze: `ANALYZE temp.${table.name}` }),
});
