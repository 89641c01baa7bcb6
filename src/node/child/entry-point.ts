import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import { RqlError } from "../../diagnostics/error.js";

const script = "rqlc-child.js";

/** An application's bundle holds this module but not the script, which is then taken from the installed package. */
function builtScript(here: string): string {
  const beside = fileURLToPath(new URL(script, here));
  if (existsSync(beside)) return beside;
  try {
    return fileURLToPath(new URL(`dist/${script}`, pathToFileURL(createRequire(here).resolve("rqlc/package.json"))));
  } catch {
    const advice = "install it in node_modules beside the bundle, or pass an open database";
    throw new RqlError("usage", `this URL runs in a child process, which needs the package rqlc: ${advice}`);
  }
}

/** The built script, or the source where that is what runs. */
export function entryPoint(): { path: string; flags: string[] } {
  const here = import.meta.url;
  if (!here.endsWith(".ts")) return { path: builtScript(here), flags: [] };
  const loader = pathToFileURL(createRequire(here).resolve("tsx")).href;
  return { path: fileURLToPath(new URL("../../library/node/child.ts", here)), flags: ["--import", loader] };
}
