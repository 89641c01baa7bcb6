import type { DatabaseName } from "../../../typecheck/ir.js";
import { plain, type CatalogColumn, type CatalogName } from "../../../runtime/connection/connection.js";
import { quoted } from "../../../runtime/connection/names.js";
import type { Wire } from "./wire.js";

const noSuchTable = 1146;
const mostRemembered = 1000;

/** By the fields of an empty result from the table, which change whenever its columns do. */
const remembered = new Map<string, CatalogColumn[]>();

/** Unlike information_schema, SHOW COLUMNS sees temporary tables, and says when a privilege is missing. */
async function showColumns(wire: Wire, table: string): Promise<CatalogColumn[] | null> {
  try {
    const rows = await wire.read(plain(`SHOW COLUMNS FROM ${table}`));
    return rows.map(([name, sqlType, nullable]) => ({
      name: String(name),
      sqlType: String(sqlType),
      nulls: nullable === "YES" ? "allowed" : "forbidden",
    }));
  } catch (error) {
    if ((error as Error).cause === noSuchTable) return null;
    throw error;
  }
}

/** Every run asks, and SHOW COLUMNS builds a table on disk, which takes longer than a small query does. */
export async function describeTable(wire: Wire, path: readonly DatabaseName[]): Promise<CatalogColumn[] | null> {
  const table = path.map(({ text }) => quoted(text, "`")).join(".");
  const fields = await wire.fields(`SELECT * FROM ${table} LIMIT 0`);
  if (!fields) return showColumns(wire, table);
  const key = JSON.stringify(
    fields.map((field) => {
      const { schema, table, name, columnType, extendedTypeName, columnLength, characterSet, decimals, flags } = field;
      return [schema, table, name, columnType, extendedTypeName, columnLength, characterSet, decimals, flags];
    }),
  );
  const columns = remembered.get(key) ?? (await showColumns(wire, table));
  if (remembered.size >= mostRemembered) remembered.clear();
  if (columns) remembered.set(key, columns);
  return columns;
}

export async function listTables(wire: Wire): Promise<CatalogName[]> {
  const system = "'information_schema', 'mysql', 'performance_schema', 'sys'";
  const rows = await wire.read(
    plain(`SELECT table_schema, table_name, database() FROM information_schema.tables
      WHERE table_type <> 'SEQUENCE' AND (table_schema = database() OR table_schema NOT IN (${system}))`),
  );
  return rows.map(([schema, name, current]) => ({
    schema: String(schema),
    name: String(name),
    visible: schema === current,
  }));
}
