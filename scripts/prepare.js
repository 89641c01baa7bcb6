// npm's `prepare` step: builds dist/ after an install in a checkout, and before a checkout is packed.
import { copyFileSync, existsSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { readJson, root, step } from "./project.js";

const buildTools = ["@types/node", "esbuild", "terser", "typescript"];

/**
 * Installs the locked versions of what a build needs, without the drivers and the ORMs of the tests, which are most of
 * the download. npm cannot leave out only some packages, so it gets a shorter manifest in a folder of its own.
 */
function installForBuild() {
  const { name, version, dependencies, devDependencies } = readJson("package.json");
  const tools = Object.fromEntries(buildTools.map((tool) => [tool, devDependencies[tool]]));
  const folder = mkdtempSync(join(root, ".build-tools-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  writeFileSync(join(folder, "package.json"), JSON.stringify({ name, version, dependencies, devDependencies: tools }));
  copyFileSync(join(root, "package-lock.json"), join(folder, "package-lock.json"));
  // The first flags undo the global mode that npm passes down. esbuild's binary is an optional package.
  const flags = "--global=false --location=project --no-dry-run --include=dev --include=optional --ignore-scripts";
  step("Installing the build tools", `npm ci ${flags} --no-audit --no-fund`, folder);
  rmSync(join(root, "node_modules"), { recursive: true, force: true });
  renameSync(join(folder, "node_modules"), join(root, "node_modules"));
}

// The GitHub Action runs this in a clone without its dependencies. So does `npm install --global git+…`, which is how
// pre-commit installs a hook.
if (!existsSync(join(root, "node_modules/esbuild"))) installForBuild();
await import("./build.js");
