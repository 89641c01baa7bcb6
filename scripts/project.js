import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));
export const dist = join(root, "dist");
export const stampPath = join(dist, ".built-from");

export function readJson(path) {
  return JSON.parse(readFileSync(join(root, path), "utf8"));
}

/** Runs a command, by default in the project's folder, and exits if it fails. */
export function step(title, command, cwd = root) {
  console.error(`${title}…`);
  // All goes to standard error, which leaves standard output to the command that follows.
  const { status } = spawnSync(command, { cwd, shell: true, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

/** A command that starts during a build sees the old file or the new one, never half of one. */
export function writeAtomically(path, contents) {
  mkdirSync(dirname(path), { recursive: true });
  const draft = `${path}.${process.pid}.draft`;
  writeFileSync(draft, contents);
  renameSync(draft, path);
}

/** A hash of all that a build depends on. Times of change say little after a clone or a checkout. */
export function fingerprint() {
  const inFolder = (folder) => readdirSync(join(root, folder), { recursive: true }).map((name) => join(folder, name));
  const paths = [
    "package.json",
    "package-lock.json",
    "tsconfig.json",
    ...["bin", "scripts", "src", "stdlib"].flatMap(inFolder),
  ];
  const hash = createHash("sha256").update(process.version);
  for (const path of paths.sort()) {
    const file = join(root, path);
    if (existsSync(file) && statSync(file).isFile()) hash.update(path).update(readFileSync(file));
  }
  return hash.digest("hex");
}
