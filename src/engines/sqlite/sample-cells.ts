// A declared type says little of what SQLite's cells are, so `schema` looks at the first rows of a table.
import { DatabaseFailure, plain, type Cells } from "../../runtime/connection/connection.js";
import { quoted } from "../../runtime/connection/names.js";
import type { CellKind, SampleCells } from "../../runtime/schema/readings.js";
import { cellText } from "../../runtime/values/decode.js";

const sampledRows = 1000;

/** An integer as its digits, and any other cell as its kind. */
function described(cell: string): string {
  const isDigits = `length(${cell}) = 32 AND ${cell} NOT GLOB '*[^0-9a-fA-F]*'`;
  return `CASE typeof(${cell}) WHEN 'integer' THEN CAST(${cell} AS TEXT)
    WHEN 'blob' THEN iif(length(${cell}) = 16, 'uuid bytes', 'blob')
    WHEN 'text' THEN iif(${isDigits}, 'digits', 'text') ELSE typeof(${cell}) END`;
}

/** A view is not read, since even its first row may take any time. */
export const sampleCells: SampleCells = function* (read, { schema, name }, columns) {
  const kinds = "SELECT 1 FROM pragma_table_list(?) WHERE schema = ? AND type <> 'view'";
  let rows: Cells[] = [];
  try {
    const cells = columns.map((column) => described(`t.${quoted(column)}`));
    const sample = `SELECT ${cells.join(", ")} FROM ${quoted(schema)}.${quoted(name)} AS t LIMIT ${sampledRows}`;
    if ((yield* read({ sql: kinds, values: [name, schema] })).length > 0) rows = yield* read(plain(sample));
  } catch (error) {
    // A generated column or a virtual table may need what only the application's connection has.
    if (!(error instanceof DatabaseFailure) || error.kind === "lost") throw error;
  }
  return columns.map((_, index) => {
    const cells = rows.map((row) => cellText(row[index])).filter((cell) => cell !== "null");
    const isInteger = (cell: string): boolean => /^-?\d/.test(cell);
    return {
      kinds: new Set(cells.map((cell) => (isInteger(cell) ? "integer" : (cell as CellKind)))),
      integers: cells.filter(isInteger).map(BigInt),
    };
  });
};
