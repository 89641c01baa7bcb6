import type { DatabaseName } from "../../typecheck/ir.js";
import type { BoundStatement, CatalogColumn, CatalogName, Cells } from "../../runtime/connection/connection.js";
import { cellText, isTrue } from "../../runtime/values/decode.js";
import { qualifiedName } from "./names.js";

/** Domains are followed to their base types, and an enum or an array of one is called so. */
const columnsSql = `
SELECT a.attname,
  CASE WHEN b.typtype = 'e' THEN 'enum'
    WHEN (SELECT e.typtype FROM pg_catalog.pg_type e WHERE e.oid = b.typelem) = 'e' THEN 'enum[]'
    ELSE format_type(b.oid, greatest(a.atttypmod, b.modifier)) END,
  a.attnotnull OR b.required,
  c.relkind IN ('v', 'm'), CAST(b.oid AS text)
FROM pg_catalog.pg_class c
LEFT JOIN pg_catalog.pg_attribute a ON a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped
LEFT JOIN LATERAL (
  WITH RECURSIVE chain AS (
    SELECT oid, typtype, typelem, typbasetype, typtypmod AS modifier, typnotnull AS required
    FROM pg_catalog.pg_type WHERE oid = a.atttypid
    UNION ALL
    SELECT t.oid, t.typtype, t.typelem, t.typbasetype, greatest(modifier, t.typtypmod), required OR t.typnotnull
    FROM chain JOIN pg_catalog.pg_type t ON t.oid = chain.typbasetype)
  SELECT * FROM chain WHERE typtype <> 'd') b ON true
WHERE c.oid = to_regclass($1) AND c.relkind IN ('r', 'p', 'v', 'm', 'f')
ORDER BY a.attnum`;

export function columnsQuery(path: readonly DatabaseName[]): BoundStatement {
  return { sql: columnsSql, values: [qualifiedName(path)] };
}

/** A table without columns gives one row of nulls. */
export function columnsFrom(rows: readonly Cells[]): CatalogColumn[] | null {
  if (rows.length === 0) return null;
  return rows
    .filter(([name]) => name !== null)
    .map(([name, sqlType, required, isView, typeId]) => ({
      name: cellText(name),
      sqlType: cellText(sqlType),
      typeId: cellText(typeId),
      nulls: isTrue(isView) ? "unknown" : isTrue(required) ? "forbidden" : "allowed",
    }));
}

export const tablesSql = `
SELECT n.nspname, c.relname, pg_table_is_visible(c.oid)
FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND n.nspname !~ '^pg_' AND n.nspname <> 'information_schema'
  AND has_schema_privilege(n.oid, 'USAGE')`;

export function nameFrom([schema, name, visible]: Cells): CatalogName {
  return { schema: cellText(schema), name: cellText(name), visible: isTrue(visible) };
}
