import type { IndexLookups } from "../../codegen/dialect.js";
import { joined, sql, type Fragment } from "../../codegen/sql/tree.js";

/** An INTEGER PRIMARY KEY is the table's own order, and is not listed among its indexes. */
export const hasIndex: IndexLookups["hasIndex"] = ({ path }, columns, text) => {
  const table = joined(
    path
      .toReversed()
      .slice(0, 2)
      .map((part) => text(part.text)),
    ", ",
  );
  const namesOf = (some: typeof columns): Fragment =>
    joined(
      some.map(({ label }) => text(label)),
      ", ",
    );
  // An index on a column without affinity does not serve a comparison with a value that has a numeric one.
  const ints = columns.filter(({ type }) => type.base === "Int");
  const untyped = sql`SELECT name FROM pragma_table_info(${table}) WHERE upper(type) IN ('', 'BLOB', 'ANY') AND name COLLATE NOCASE IN (${namesOf(ints)})`;
  const serves = ints.length > 0 ? sql` AND name NOT IN (${untyped})` : "";
  // A look-up compares bytes, and under the column's collation. No pragma gives that, but an index has it unless it names one.
  const hasCollation =
    "(c.coll = 'BINARY' COLLATE NOCASE OR i.name NOT IN (SELECT name FROM sqlite_master WHERE sql LIKE '%collate%'))";
  const indexed = sql`SELECT c.name FROM pragma_index_list(${table}) AS i, pragma_index_xinfo(i.name) AS c WHERE NOT i.partial AND c.seqno = 0 AND ${hasCollation}`;
  const primary = sql`SELECT name FROM pragma_table_info(${table}) WHERE pk = 1`;
  return sql`EXISTS (SELECT 1 FROM (${indexed} UNION ALL ${primary}) WHERE name COLLATE NOCASE IN (${namesOf(columns)})${serves})`;
};
