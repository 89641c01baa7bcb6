// Where the package is, and folders that last for one measurement.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));
export const command = join(root, "bin", "rqlc.js");

export async function inFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), "rqlc-bench-"));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The arguments of Node.js that run the query in a folder from `writeFolder`. */
export function runArguments(folder: string): string[] {
  return [command, "run", join(folder, "query.rql"), "--data", folder, "--format", "csv"];
}
