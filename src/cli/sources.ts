import { readdirSync, statSync, type Stats } from "node:fs";
import { basename, join, relative, resolve } from "node:path";
import { RqlError } from "../diagnostics/error.js";
import type { SourceFile } from "../diagnostics/span.js";
import { fileProblem } from "../node/files/file-problem.js";
import { readSource, readStandardInput } from "../node/files/files.js";
import type { CommandContext } from "./output.js";

export interface SourcePath {
  readonly path: string;
  /** The path from the folder that the user named, or the file's own name. */
  readonly within: string;
}

/** Undefined for what cannot be reached. Reading it later gives the reason. */
function statusOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

export function isSearched(folderName: string): boolean {
  return !/^(\.|node_modules$)/.test(folderName);
}

/** macOS leaves a binary `._name` beside each file that it copies to another file system. */
export function isProgramName(name: string): boolean {
  return /\.rql$/i.test(name) && !name.startsWith("._");
}

/** Links to folders are not followed, since they can form a loop. */
function programsUnder(folder: string): string[] {
  let entries;
  try {
    entries = readdirSync(folder, { withFileTypes: true });
  } catch (error) {
    throw new RqlError("usage", `cannot read ${folder}: ${fileProblem(error)}`);
  }
  return entries
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return isSearched(entry.name) ? programsUnder(path) : [];
      return isProgramName(entry.name) && (entry.isFile() || statusOf(path)?.isFile()) ? [path] : [];
    });
}

/** The files that the arguments name, each once. */
export function findSources(args: readonly string[]): SourcePath[] {
  const found = new Map<string, SourcePath>();
  for (const arg of args) {
    const sources =
      arg !== "-" && statusOf(arg)?.isDirectory()
        ? programsUnder(arg).map((path) => ({ path, within: relative(arg, path) }))
        : [{ path: arg, within: basename(arg) }];
    for (const source of sources) if (!found.has(resolve(source.path))) found.set(resolve(source.path), source);
  }
  if (found.size === 0) throw new RqlError("usage", `found no .rql file in ${args.join(", ")}`);
  return [...found.values()];
}

/** Reads a file, or standard input for `-`. */
export async function readProgram(path: string, { host, output }: CommandContext): Promise<SourceFile> {
  const note = (text: string): void => output.note(text);
  return path === "-" ? readStandardInput(host.stdin, note) : readSource(path, note);
}
