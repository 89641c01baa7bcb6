import { at } from "../../diagnostics/unreachable.js";
import type { TableColumn } from "../../typecheck/ir.js";
import type { IndexLookups } from "../../codegen/dialect.js";
import { joined, sql, type Fragment } from "../../codegen/sql/tree.js";
import { indexedCharsets } from "./expressions/equality.js";

/** `isEnabled` tests that the planner may use an index, which MariaDB and MySQL record in different columns. */
export function hasIndexWhere(isEnabled: string): IndexLookups["hasIndex"] {
  return ({ path }, columns, text) => {
    const parts = path.toReversed().map((part) => text(part.text));
    // With both names given, the server opens only that table.
    const table = sql`table_schema = ${parts[1] ?? "DATABASE()"} AND table_name = ${at(parts, 0)}`;
    const about = (some: readonly TableColumn[]): Fragment => {
      const names = some.map(({ label }) => text(label));
      return sql`${table} AND column_name IN (${joined(names, ", ")})`;
    };
    const strings = columns.filter(({ type }) => type.base === "String");
    const comparesAsStored =
      strings.length > 0
        ? sql` AND column_name NOT IN (SELECT column_name FROM information_schema.columns WHERE ${about(strings)} AND character_set_name NOT IN ${indexedCharsets})`
        : "";
    // A UNIQUE key on a long text is listed as a HASH, and finds no rows.
    return sql`EXISTS (SELECT 1 FROM information_schema.statistics WHERE ${about(columns)} AND seq_in_index = 1 AND index_type = 'BTREE' AND ${isEnabled}${comparesAsStored})`;
  };
}
