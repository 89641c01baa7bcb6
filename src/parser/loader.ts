import type { SourceFile } from "../diagnostics/span.js";

/**
 * Finds the file that an `import` names, relative to the importer. The `path` that it returns is the file's name in
 * diagnostics. An `error` is a short reason, such as "no such file".
 *
 * @example
 * const files = new Map([["tables.rql", "table edges(x: Int, y: Int)"]]);
 * const load: Loader = (path) => {
 *   const text = files.get(path);
 *   return text === undefined ? { error: "no such file" } : { path, text };
 * };
 */
export interface Loader {
  (path: string, importer: SourceFile): SourceFile | { error: string };
  /** Gives one spelling for all paths of one file. Without it, paths that differ name different files. */
  readonly canonicalPath?: ((path: string) => string) | undefined;
}
