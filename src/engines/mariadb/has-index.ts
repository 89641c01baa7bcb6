import { at } from "../../diagnostics/unreachable.js";
import type { IndexLookups } from "../../codegen/dialect.js";
import { joined, sql } from "../../codegen/sql/tree.js";

/** With both names given, the server opens only that table. */
export const hasIndex: IndexLookups["hasIndex"] = ({ path }, columns, text) => {
  const parts = path.toReversed().map((part) => text(part.text));
  const table = sql`table_schema = ${parts[1] ?? "DATABASE()"} AND table_name = ${at(parts, 0)}`;
  const names = joined(
    columns.map(({ label }) => text(label)),
    ", ",
  );
  return sql`EXISTS (SELECT 1 FROM information_schema.statistics WHERE ${table} AND seq_in_index = 1 AND index_type <> 'FULLTEXT' AND column_name IN (${names}))`;
};
