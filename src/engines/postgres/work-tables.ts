import type { WorkTable } from "../../codegen/plan/plan.js";
import { columnsNamed, createTemporary, temporaryTables } from "../../runtime/steps/temporary-tables.js";
import type { WorkTableStorage } from "../../runtime/steps/work-tables.js";

/** A B-tree refuses an entry over some 2,700 bytes, so it leaves out text and arrays. Alone, those get a hash index. */
function createIndex(table: WorkTable, names: readonly string[]): string {
  const short = columnsNamed(table, names).filter(({ sqlType }) => sqlType !== "text" && !sqlType.endsWith("[]"));
  const key = short.length > 0 ? `(${short.map(({ name }) => name).join(", ")})` : `USING hash (${names[0]})`;
  return `CREATE INDEX ON ${table.name} ${key}`;
}

export const postgresWorkTables: WorkTableStorage = temporaryTables({
  create: (table) => [createTemporary(table), ...new Set(table.indexes.map((names) => createIndex(table, names)))],
  clear: (table) => `TRUNCATE ${table}`, // Rows that DELETE leaves behind would be scanned in every round.
  analyze: (table) => `ANALYZE ${table}`,
  drop: (table) => `DROP TABLE IF EXISTS pg_temp.${table}`,
  load: (table) => ({ create: createTemporary(table), analyze: `ANALYZE pg_temp.${table.name}` }),
});
