// The generated modules of the programs in jobs/, loaded as an application loads them.
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { transformSync } from "esbuild";
import type { Engine } from "../test/support/engines.js";
import { command, root } from "./files.js";

export type Rows = readonly Readonly<Record<string, unknown>>[];

export type GeneratedFunction = (db: object, params?: object, options?: object) => Promise<Rows>;

export const jobsFolder = join(root, "bench", "jobs");

/** Writes the modules into `folder`, where they find this package as an application's would. */
export function generateModules(engine: Engine, folder: string): (job: string) => Promise<GeneratedFunction> {
  execFileSync(process.execPath, [command, "generate", jobsFolder, "--dialect", engine, "--out", folder]);
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(root, join(folder, "node_modules", "rqlc"), "junction");
  return async (job) => {
    const module = join(folder, `${job}.mjs`);
    writeFileSync(module, transformSync(readFileSync(join(folder, `${job}.ts`), "utf8"), { loader: "ts" }).code);
    return ((await import(pathToFileURL(module).href)) as { main: GeneratedFunction }).main;
  };
}
