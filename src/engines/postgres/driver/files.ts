// The files that libpq reads: services and passwords.
import { existsSync, readFileSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { RqlError } from "../../../diagnostics/error.js";
import { listed, quote } from "../../../diagnostics/wording.js";
import { fileOf } from "../../../node/url-options.js";

const onWindows = process.platform === "win32";

/** A file of the user's, by its path under the home folder, or by its name in Windows' folder for them all. */
export function userFile(path: string, windowsName: string): string {
  return onWindows ? join(process.env.APPDATA ?? "", "postgresql", windowsName) : join(homedir(), path);
}

function sectionOf(path: string, service: string): [string, string][] | null {
  const lines = String(fileOf("service", path))
    .split("\n")
    .map((line) => line.trim());
  const start = lines.findIndex((line) => line.startsWith(`[${service}]`));
  if (start < 0) return null;
  const entries: [string, string][] = [];
  for (const [offset, line] of lines.slice(start + 1).entries()) {
    if (line.startsWith("[")) break;
    if (line === "" || line.startsWith("#")) continue;
    const [, key, value = ""] = /^(\w+)=(.*)$/.exec(line) ?? [];
    if (key === undefined || key === "service") {
      throw new RqlError("usage", `line ${start + offset + 2} of ${path} is not a setting such as dbname=NAME`);
    }
    entries.push([key, value]);
  }
  return entries;
}

/** From the first file that defines the service. */
export function serviceEntries(service: string): [string, string][] {
  const { PGSERVICEFILE: named, PGSYSCONFDIR: folder } = process.env;
  const paths = [
    named || userFile(".pg_service.conf", ".pg_service.conf"),
    ...(folder ? [join(folder, "pg_service.conf")] : []),
  ];
  for (const path of paths) {
    const entries = (path === named || existsSync(path)) && sectionOf(path, service);
    if (entries) return entries;
  }
  const advice = "PGSERVICEFILE names a file of services, and PGSYSCONFDIR the folder of the system's";
  throw new RqlError("usage", `found no PostgreSQL service ${quote(service)} in ${listed(paths)}: ${advice}`);
}

/** `wanted` is a host, a port, a database and a user. As in libpq, a file that others may read is not used. */
export function storedPassword(path: string | undefined, wanted: readonly string[]): string | undefined {
  const file = path ?? userFile(".pgpass", "pgpass.conf");
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile() || (!onWindows && (stats.mode & 0o077) !== 0)) return undefined;
  const unescaped = (field: string): string => field.replace(/\\(.)/g, "$1");
  for (const line of readFileSync(file, "utf8").split(/\r?\n/)) {
    const fields = [...line.matchAll(/((?:\\.|[^:\\])*):/gy)].slice(0, wanted.length);
    const matches = fields.filter(([, field = ""], at) => field === "*" || unescaped(field) === wanted[at]);
    if (matches.length === wanted.length) return unescaped(line.slice(fields.map(([all]) => all).join("").length));
  }
  return undefined;
}
