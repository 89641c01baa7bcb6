import { statSync } from "node:fs";
import { resolve } from "node:path";
import { RqlError } from "../diagnostics/error.js";
import { fileProblem } from "./files/file-problem.js";

/** Both parts are empty where the text is no URL. */
export function splitUrl(url: string): { scheme: string; rest: string } {
  const [, scheme = "", rest = ""] = /^([a-z][a-z\d+]*):(.*)$/is.exec(url) ?? [];
  return { scheme: scheme.toLowerCase(), rest };
}

/** Whether a `db` option names the reference evaluator. */
export function isReference(target: unknown): boolean {
  return typeof target === "string" && target.toLowerCase() === "reference:";
}

export function malformedUrl(): RqlError {
  const advice = "check its port, and percent-encode any of / ? # @ % in its user or password";
  return new RqlError("usage", `the database URL is malformed: ${advice}`);
}

/** A bare `/`, `?` or `#` in a password would put pieces of it in the host or database, and so in messages. */
export function serverUrl(url: string): string {
  const { rest } = splitUrl(url);
  if (!rest.startsWith("//") || /^\/\/[^/?#]*(?:\/[^?]*@|\?[^=]*@)|#/.test(rest)) throw malformedUrl();
  return url;
}

/** Null for a database in memory. */
export function filePath(url: string): string | null {
  const { scheme, rest } = splitUrl(url);
  const path = rest.replace(/^\/\//, "");
  if (path === "") throw new RqlError("usage", `name a database file, as in ${scheme}:PATH or ${scheme}::memory:`);
  return path === ":memory:" ? null : path;
}

/** The absolute path, which no engine can take for a URL or a special name. */
export function existingFile(engine: string, path: string): string {
  let problem: string;
  try {
    if (statSync(path).isFile()) return resolve(path);
    problem = "it is not a file";
  } catch (error) {
    problem = fileProblem(error);
  }
  throw new RqlError("database", `cannot open the ${engine} database ${path}: ${problem}`);
}
