import { at } from "../../diagnostics/unreachable.js";
import type { IndexLookups } from "../../codegen/dialect.js";
import { joined, sql, type Fragment } from "../../codegen/sql/tree.js";
import { indexedCharsets } from "./expressions/equality.js";

/** With both names given, the server opens only that table. */
export const hasIndex: IndexLookups["hasIndex"] = ({ path }, columns, text) => {
  const parts = path.toReversed().map((part) => text(part.text));
  const table = sql`table_schema = ${parts[1] ?? "DATABASE()"} AND table_name = ${at(parts, 0)}`;
  const namesOf = (some: typeof columns): Fragment =>
    joined(
      some.map(({ label }) => text(label)),
      ", ",
    );
  const strings = columns.filter(({ type }) => type.base === "String");
  const converted = sql`SELECT column_name FROM information_schema.columns WHERE ${table} AND column_name IN (${namesOf(strings)}) AND character_set_name NOT IN ${indexedCharsets}`;
  const serves = strings.length > 0 ? sql` AND column_name NOT IN (${converted})` : "";
  return sql`EXISTS (SELECT 1 FROM information_schema.statistics WHERE ${table} AND seq_in_index = 1 AND index_type <> 'FULLTEXT' AND column_name IN (${namesOf(columns)})${serves})`;
};
