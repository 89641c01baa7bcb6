// Loads rows by COPY, which is several times faster than INSERT.
import type { Client } from "pg";
import { from as copyFrom } from "pg-copy-streams";
import type { Bound } from "../../../codegen/bound-values.js";
import { submit } from "./wire.js";

const copyEscapes: Readonly<Record<string, string>> = { "\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r" };

function copyCell(value: Bound): string {
  if (value === null) return "\\N";
  return typeof value === "string"
    ? value.replace(/[\\\t\n\r]/g, (found) => copyEscapes[found] ?? found)
    : String(value);
}

export function copyRows(client: Client, table: string, rows: readonly (readonly Bound[])[]): Promise<void> {
  return new Promise((resolve, reject) => {
    const stream = copyFrom(`COPY ${table} FROM STDIN`).on("error", reject).on("finish", resolve);
    submit(client, stream, reject);
    stream.end(rows.map((row) => `${row.map(copyCell).join("\t")}\n`).join(""));
  });
}
