// Writes the graph in an npm lock file as the three CSV files that query.rql reads.
// Usage: node export-lock.js [package-lock.json [FOLDER]]
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath, URL } from "node:url";

const beside = (path) => fileURLToPath(new URL(path, import.meta.url));
const [lockFile = beside("../../package-lock.json"), folder = beside("data")] = process.argv.slice(2);

function readPackages() {
  try {
    const { packages } = JSON.parse(readFileSync(lockFile, "utf8"));
    if (packages?.[""]) return packages;
    throw new Error("it lists no packages; npm 7 or later writes a lock file that does");
  } catch (error) {
    process.stderr.write(`cannot read ${lockFile}: ${error.message}\n`);
    process.exit(2);
  }
}

const packages = readPackages();

/** As Node.js does: the nearest node_modules folder that has the name, from the dependent upward. */
function resolve(dependent, name) {
  const folders = dependent === "" ? [] : dependent.split("/");
  for (let depth = folders.length; depth >= 0; depth--) {
    const path = [...folders.slice(0, depth), "node_modules", name].join("/");
    if (packages[path]) return packages[path].link ? packages[path].resolved : path;
  }
  return undefined;
}

/** What npm installs for a package, by path, each with the first list that names it. An optional peer it does not. */
function needs(dependent) {
  const entry = packages[dependent];
  const lists = {
    optional: entry.optionalDependencies,
    runtime: entry.dependencies,
    development: entry.devDependencies,
    peer: entry.peerDependencies,
  };
  const found = new Map();
  for (const [kind, list = {}] of Object.entries(lists)) {
    for (const name of Object.keys(list)) {
      const path = resolve(dependent, name);
      const unwanted = kind === "peer" && entry.peerDependenciesMeta?.[name]?.optional;
      if (path !== undefined && !unwanted && !found.has(path)) found.set(path, kind);
    }
  }
  return [...found];
}

function write(table, rows) {
  const cell = (text) => (/[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  writeFileSync(join(folder, `${table}.csv`), rows.map((row) => `${row.map(cell).join(",")}\n`).join(""));
}

const paths = Object.keys(packages).filter((path) => path !== "" && !packages[path].link);
/** A package that is installed under an alias goes by the alias. Only a workspace's folder may differ from its name. */
const nameAt = (path) =>
  path.includes("node_modules/") ? path.split("node_modules/").at(-1) : (packages[path].name ?? path);

mkdirSync(folder, { recursive: true });
write("packages", [
  ["path", "name", "version"],
  ...paths.map((path) => [path, nameAt(path), packages[path].version ?? ""]),
]);
write("direct", [["path", "kind"], ...needs("")]);
write("requires", [
  ["dependent", "dependency"],
  ...paths.flatMap((path) => needs(path).map(([dependency]) => [path, dependency])),
]);
