import { statSync } from "node:fs";
import { resolve } from "node:path";
import { RqlError } from "../diagnostics/error.js";
import { fileProblem } from "./files/file-problem.js";

export type Address =
  | Readonly<{ kind: "postgres" | "mysql"; url: string }>
  /** Null for a database in memory. */
  | Readonly<{ kind: "sqlite" | "duckdb"; path: string | null }>
  | Readonly<{ kind: "reference" }>;

const forms = "postgres://…, mariadb://…, mysql://…, sqlite:PATH, duckdb:PATH or reference:";

export function malformedUrl(): RqlError {
  const advice = "check its port, and percent-encode any of / ? # @ % in its user or password";
  return new RqlError("usage", `the database URL is malformed: ${advice}`);
}

/** A bare `/`, `?` or `#` in a password would put pieces of it in the host or database, and so in messages. */
function serverUrl(url: string, rest: string): string {
  if (!rest.startsWith("//") || /^\/\/[^/?#]*(?:\/[^?]*@|\?[^=]*@)|#/.test(rest)) throw malformedUrl();
  return url;
}

function filePath(scheme: string, rest: string): string | null {
  const path = rest.replace(/^\/\//, "");
  if (path === "") throw new RqlError("usage", `name a database file, as in ${scheme}:PATH or ${scheme}::memory:`);
  return path === ":memory:" ? null : path;
}

/** No message repeats the URL, since it may hold a password. */
export function parseUrl(url: string): Address {
  const [, written = "", rest = ""] = /^([a-z][a-z\d+]*):(.*)$/is.exec(url) ?? [];
  const scheme = written.toLowerCase();
  switch (scheme) {
    case "postgres":
    case "postgresql":
      return { kind: "postgres", url: serverUrl(url, rest) };
    case "mariadb":
    case "mysql":
      return { kind: "mysql", url: serverUrl(url, rest) };
    case "sqlite":
    case "duckdb":
      return { kind: scheme, path: filePath(scheme, rest) };
    default: {
      if (scheme === "reference" && rest === "") return { kind: "reference" };
      const named = rest.startsWith("//") ? `, not ${scheme}://…` : "";
      throw new RqlError("usage", `the database must be given as ${forms}${named}`);
    }
  }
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
