import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import { readRows } from "../../src/node/csv/index.js";
import { check } from "../front/check.js";

const root = mkdtempSync(join(tmpdir(), "rqlc-data-"));
afterAll(() => rmSync(root, { recursive: true, force: true }));

/** A new folder that holds these files. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(root, "f"));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

export function saved(content) {
  return join(folderWith({ "t.csv": content }), "t.csv");
}

export function declared(columns) {
  return check(`table t(${columns})\nt`).program.tables[0].columns;
}

export async function rowsAt(path, columns, options = {}) {
  const batches = [];
  for await (const batch of readRows(path, declared(columns), options)) batches.push(batch);
  return batches.flat();
}

export function read(columns, content, options = {}) {
  return rowsAt(saved(content), columns, options);
}
