// Stands in for src/node/child/entry-point.ts. The same source starts six times as fast once it is bundled.
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("../..", import.meta.url));

/** Gives the function that removes the bundle. It lies in node_modules, so that it finds the driver. */
export async function bundleChild(): Promise<() => void> {
  const { build } = await import("esbuild");
  const cache = join(root, "node_modules/.cache");
  mkdirSync(cache, { recursive: true });
  const folder = mkdtempSync(join(cache, "rqlc-child-"));
  const outfile = join(folder, "child.mjs");
  const entryPoints = [join(root, "src/library/node/child.ts")];
  await build({ entryPoints, outfile, bundle: true, platform: "node", format: "esm", packages: "external" });
  process.env.RQLC_TEST_CHILD = outfile;
  return () => rmSync(folder, { recursive: true, force: true });
}

export function entryPoint(): { path: string; flags: string[] } {
  return { path: process.env.RQLC_TEST_CHILD!, flags: [] };
}
