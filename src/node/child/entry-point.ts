import { createRequire } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";

/** The bundle beside this one, or the source where that is what runs. */
export function entryPoint(): { path: string; flags: string[] } {
  const here = import.meta.url;
  if (!here.endsWith(".ts")) return { path: fileURLToPath(new URL("child.js", here)), flags: [] };
  const loader = pathToFileURL(createRequire(here).resolve("tsx")).href;
  return { path: fileURLToPath(new URL("../../library/node/child.ts", here)), flags: ["--import", loader] };
}
