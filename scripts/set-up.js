// Installs and builds what is missing or stale. It uses only Node.js itself, since nothing may be installed yet.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fingerprint, readJson, root, stampPath, step } from "./project.js";

/** Whether a package in the lock file is missing, or is there in another version. */
function needsInstall() {
  const { packages } = readJson("package-lock.json");
  return Object.entries(packages).some(([folder, { version, optional, os, cpu, link }]) => {
    if (folder === "" || link) return false;
    const manifest = join(folder, "package.json");
    if (existsSync(join(root, manifest))) return readJson(manifest).version !== version;
    // Of the optional packages, only the drivers themselves are sure to be for every platform.
    return !os && !cpu && (!optional || folder.replace("node_modules/", "") in packages[""].optionalDependencies);
  });
}

function needsBuild() {
  const outputs = ["dist/cli.js", "dist/check.js", "dist/index.cjs"].map((path) => join(root, path));
  return ![stampPath, ...outputs].every(existsSync) || readFileSync(stampPath, "utf8") !== fingerprint();
}

// Unlike `npm ci`, this keeps what is already there, and compiling SQLite's addon again can take minutes.
if (needsInstall()) step("Installing dependencies", "npm install --no-save --include=dev --include=optional");
if (needsBuild()) step("Building rqlc", `"${process.execPath}" scripts/build.js`);
