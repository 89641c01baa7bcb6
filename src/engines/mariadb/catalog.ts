import type { DatabaseName } from "../../typecheck/ir.js";
import {
  plain,
  type CatalogColumn,
  type CatalogName,
  type DatabaseFailure,
} from "../../runtime/connection/connection.js";
import { quoted } from "../../runtime/connection/names.js";
import { readAll, type Channel } from "../../runtime/connection/channel.js";
import { cellText } from "../../runtime/values/decode.js";

export interface CatalogChannel extends Channel {
  /** A text that changes whenever the columns of a statement's result do. Null where the statement fails. */
  shapeOf?(sql: string): Promise<string | null>;
}

const noSuchTable = 1146;
const mostRemembered = 1000;

/** Keyed by the shape of an empty result from the table. */
const remembered = new Map<string, CatalogColumn[]>();

export function tableName(path: readonly DatabaseName[]): string {
  return path.map(({ text }) => quoted(text, "`")).join(".");
}

/** Unlike information_schema, SHOW COLUMNS sees temporary tables, and says when a privilege is missing. */
async function showColumns(channel: Channel, table: string): Promise<CatalogColumn[] | null> {
  try {
    const rows = await readAll(channel, plain(`SHOW COLUMNS FROM ${table}`));
    return rows.map(([name, sqlType, nullable]) => ({
      name: cellText(name),
      sqlType: cellText(sqlType),
      nulls: cellText(nullable) === "YES" ? "allowed" : "forbidden",
    }));
  } catch (error) {
    if ((error as DatabaseFailure).engineCode === noSuchTable) return null;
    throw error;
  }
}

/** SHOW COLUMNS builds a table on disk, which takes longer than a small query does. */
export async function describeTable(
  channel: CatalogChannel,
  path: readonly DatabaseName[],
): Promise<CatalogColumn[] | null> {
  const table = tableName(path);
  const key = await channel.shapeOf?.(`SELECT * FROM ${table} LIMIT 0`);
  if (!key) return showColumns(channel, table);
  const columns = remembered.get(key) ?? (await showColumns(channel, table));
  if (remembered.size >= mostRemembered) remembered.clear();
  if (columns) remembered.set(key, columns);
  return columns;
}

export async function listTables(channel: Channel): Promise<CatalogName[]> {
  const system = "'information_schema', 'mysql', 'performance_schema', 'sys'";
  const rows = await readAll(
    channel,
    plain(`SELECT table_schema, table_name, database() FROM information_schema.tables
      WHERE table_type <> 'SEQUENCE' AND (table_schema = database() OR table_schema NOT IN (${system}))`),
  );
  return rows.map(([schema, name, current]) => ({
    schema: cellText(schema),
    name: cellText(name),
    visible: current !== null && cellText(schema) === cellText(current),
  }));
}
