import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { RqlError } from "../../diagnostics/error.js";
import { looseName } from "./header.js";
import { quoted, reading } from "./problems.js";

/** The path of `<table>.csv` in the folder, in any case and with spaces around the name; null if there is none. */
export function findDataFile(folder: string, table: string): string | null {
  if (!reading(folder, () => statSync(folder, { throwIfNoEntry: false }))?.isDirectory()) {
    throw new RqlError("usage", `${folder} is not a folder; the data is a folder with a CSV file for each table`);
  }
  const names = reading(folder, () => readdirSync(folder));
  if (names.includes(`${table}.csv`)) return join(folder, `${table}.csv`);

  const matches = names.filter((name) => {
    const stem = /^(.*)\.csv\s*$/is.exec(name)?.[1];
    return stem !== undefined && looseName(stem) === looseName(table);
  });
  if (matches.length > 1) {
    const files = matches.map(quoted).join(" and ");
    throw new RqlError("usage", `${folder} has ${files} for the table ${table}; name the right one ${table}.csv`);
  }
  return matches[0] === undefined ? null : join(folder, matches[0]);
}
