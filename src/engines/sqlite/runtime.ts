import { quoted } from "../../runtime/connection/names.js";
import type { EngineRuntime } from "../../runtime/engine.js";
import type { EncodingHazard } from "../../runtime/schema/encoding.js";
import { bind } from "./bind.js";
import { columnTypes } from "./column-types.js";
import { SqliteChannel } from "./channel.js";
import { SqliteConnection } from "./connection.js";
import { cells } from "./functions.js";
import { sqliteWorkTables } from "./work-tables.js";

/** SQLite orders text by its bytes, which in UTF-16 is the order of code points only for the first few. */
function encodingHazard(encoding: string, sql: string): EncodingHazard {
  // The capitals of µ and ÿ lie past U+00FF. A list's JSON may hide any character in an escape.
  const last = encoding === "UTF-16be" ? 0xd7ff : sql.includes("rqlc_upper") ? 0x7f : 0xff;
  return {
    operation: "order",
    usedIn: /ORDER BY| [<>]=? |\b(min|max)\(/,
    placeholder: "?",
    identifier: ({ text }) => quoted(text),
    affects: (text) => `json_quote(${text}) GLOB '*[^ -' || char(${last}) || ']*' OR instr(${text}, '\\u')`,
  };
}

export const sqlite: EngineRuntime = {
  name: "sqlite",
  wrap: (connection) => new SqliteConnection(sqlite, new SqliteChannel(connection)),
  bind,
  cells,
  columnTypes,
  catalogName: null,
  schemasAreDatabases: false,
  encodingHazard,
  workTables: sqliteWorkTables,
};
