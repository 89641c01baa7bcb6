import type { Database } from "better-sqlite3";
import type { DatabaseName } from "../../../typecheck/ir.js";
import type { CatalogColumn, CatalogName } from "../../../runtime/connection/connection.js";

type ColumnInfo = [name: string, sqlType: string, required: number, key: number];

function read<T>(database: Database, sql: string, values: readonly unknown[]): T[] {
  return database.prepare<[readonly unknown[]], T>(sql).raw().safeIntegers(false).all(values);
}

export function describeTable(database: Database, path: readonly DatabaseName[]): CatalogColumn[] | null {
  const [name, schema = null, ...more] = path.map(({ text }) => text).reverse();
  const kinds = read<[string]>(
    database,
    "SELECT type FROM pragma_table_list(?) WHERE ? IS NULL OR schema = ? COLLATE NOCASE",
    [name, schema, schema],
  );
  if (more.length > 0 || kinds.length === 0) return null;
  const source = schema === null ? "pragma_table_xinfo(?)" : "pragma_table_xinfo(?, ?)";
  const sql = `SELECT name, type, "notnull", pk FROM ${source} WHERE hidden <> 1`;
  const columns = read<ColumnInfo>(database, sql, schema === null ? [name] : [name, schema]);
  const keys = columns.filter(([, , , key]) => key > 0).length;
  return columns.map(([name, sqlType, required, key]) => {
    // Only a key that is the rowid refuses nulls without saying so; other keys allow them by an old accident.
    const isRowid = key > 0 && keys === 1 && sqlType.toUpperCase() === "INTEGER";
    const vague = key > 0 || kinds[0]?.[0] === "view";
    return { name, sqlType, nulls: required || isRowid ? "forbidden" : vague ? "unknown" : "allowed" };
  });
}

export function listTables(database: Database): CatalogName[] {
  const sql = String.raw`SELECT schema, name FROM pragma_table_list WHERE type <> 'shadow' AND name NOT LIKE 'sqlite\_%' ESCAPE '\'`;
  return read<[string, string]>(database, sql, []).map(([schema, name]) => ({
    schema,
    name,
    visible: schema === "main",
  }));
}
