import type { DatabaseName } from "../../typecheck/ir.js";
import {
  plain,
  type BoundStatement,
  type CatalogColumn,
  type CatalogName,
  type Cells,
} from "../../runtime/connection/connection.js";
import { isTrue } from "../../runtime/values/decode.js";
import type { Task } from "../../runtime/task.js";

type Read = (statement: BoundStatement) => Task<Cells[]>;

export function* describeTable(read: Read, path: readonly DatabaseName[]): Task<CatalogColumn[] | null> {
  const [name = "", schema = null, ...more] = path.map(({ text }) => text).reverse();
  const kinds = yield* read({
    sql: "SELECT type FROM pragma_table_list(?) WHERE ? IS NULL OR schema = ? COLLATE NOCASE",
    values: [name, schema, schema],
  });
  if (more.length > 0 || kinds.length === 0) return null;
  const source = schema === null ? "pragma_table_xinfo(?)" : "pragma_table_xinfo(?, ?)";
  const sql = `SELECT name, type, "notnull", pk > 0 FROM ${source} WHERE hidden <> 1`;
  const columns = yield* read({ sql, values: schema === null ? [name] : [name, schema] });
  const keys = columns.filter(([, , , inKey]) => isTrue(inKey)).length;
  return columns.map(([column, type, required, inKey]) => {
    const sqlType = String(type);
    // Only a key that is the rowid refuses nulls without saying so; other keys allow them by an old accident.
    const isRowid = isTrue(inKey) && keys === 1 && sqlType.toUpperCase() === "INTEGER";
    const vague = isTrue(inKey) || kinds[0]?.[0] === "view";
    const nulls = isTrue(required) || isRowid ? "forbidden" : vague ? "unknown" : "allowed";
    return { name: String(column), sqlType, nulls };
  });
}

export function* listTables(read: Read): Task<CatalogName[]> {
  const sql = String.raw`SELECT schema, name FROM pragma_table_list WHERE type <> 'shadow' AND name NOT LIKE 'sqlite\_%' ESCAPE '\'`;
  const rows = yield* read(plain(sql));
  return rows.map(([schema, name]) => ({ schema: String(schema), name: String(name), visible: schema === "main" }));
}

export function* readPragma(read: Read, name: string): Task<string> {
  return String((yield* read(plain(`PRAGMA ${name}`)))[0]?.[0]);
}

export function* readEncoding(read: Read): Task<string | undefined> {
  const name = yield* readPragma(read, "encoding");
  return name === "UTF-8" ? undefined : name;
}

export function* temporaryBytes(read: Read): Task<number> {
  function* pragma(name: string): Task<number> {
    return Number(yield* readPragma(read, `temp.${name}`));
  }
  return ((yield* pragma("page_count")) - (yield* pragma("freelist_count"))) * (yield* pragma("page_size"));
}

/** ANALYZE of a temporary table leaves these tables behind, so a run drops them unless they were there before. */
export const findStatistics = "SELECT 1 FROM temp.sqlite_master WHERE name = 'sqlite_stat1'";
export const dropStatistics = ["DROP TABLE IF EXISTS temp.sqlite_stat1", "DROP TABLE IF EXISTS temp.sqlite_stat4"];
