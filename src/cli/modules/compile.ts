// From one program to the text of its module.
import { basename, dirname, relative, resolve, sep } from "node:path";
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import { RqlError } from "../../diagnostics/error.js";
import type { SourceFile, Span } from "../../diagnostics/span.js";
import { engineNames } from "../../engines/index.js";
import { precompile, type PrecompileOptions } from "../../library/modules/precompile.js";
import { acceptFile } from "../../library/program.js";
import { fileLoader, importedPath } from "../../node/files/files.js";
import { missingDialect } from "../commands/load-query.js";
import type { ProjectSettings } from "../config.js";
import { typedModule } from "../typed-module.js";

export type ModuleOptions = ProjectSettings & Pick<PrecompileOptions, "optimize" | "strategy">;

export interface CompiledModule {
  /** Left out where the program is rejected. */
  readonly text?: string;
  readonly diagnostics: Diagnostic[];
  /** The absolute paths of what the program imports, whether or not each could be read. */
  readonly imports: readonly string[];
}

/**
 * A module's messages name places in the program. They count from the program's own folder, so that the module is the
 * same on every machine and from every current folder. Diagnostics get back the paths that the user typed.
 */
export function compileModule(file: SourceFile, options: ModuleOptions): CompiledModule {
  const dialect = engineNames.find((name) => name === options.dialect) ?? missingDialect(engineNames);
  const folder = dirname(file.path);
  const typed = new Map<string, SourceFile>();
  const imports: string[] = [];

  function fromFolder(original: SourceFile): SourceFile {
    const path = relative(folder, original.path).replaceAll(sep, "/");
    if (!typed.has(path)) typed.set(path, original);
    return { path, text: original.text };
  }

  function load(path: string, importer: SourceFile): ReturnType<typeof fileLoader> {
    const original = typed.get(importer.path) ?? importer;
    imports.push(resolve(importedPath(path, original)));
    const loaded = fileLoader(path, original);
    return "error" in loaded ? loaded : fromFolder(loaded);
  }

  const asTyped = <T extends { readonly span: Span }>(located: T): T => {
    const { span } = located;
    return {
      ...located,
      span: { ...span, file: { ...span.file, path: typed.get(span.file.path)?.path ?? span.file.path } },
    };
  };
  const restored = (diagnostics: readonly Diagnostic[]): Diagnostic[] =>
    diagnostics.map((one) => ({ ...asTyped(one), ...(one.related && { related: one.related.map(asTyped) }) }));

  try {
    const { program, warnings } = acceptFile(fromFolder(file), options, load);
    const queries = program.queries.map((query) => ({
      name: query.name,
      compiled: precompile(query, { ...options, dialect }),
    }));
    return { text: typedModule(basename(file.path), queries), diagnostics: restored(warnings), imports };
  } catch (error) {
    if (!(error instanceof RqlError) || error.located().length === 0) throw error;
    return { diagnostics: restored(error.located()), imports };
  }
}
