// An application calls `run` with the same few sources again and again.
import type { SourceFile } from "../../diagnostics/span.js";
import type { Loader } from "../../parser/loader.js";
import { Recent } from "../../runtime/connection/recent.js";
import type { TypedProgram } from "../../typecheck/ir.js";
import { acceptFile, type Rules } from "../program.js";

interface Entry {
  program?: TypedProgram;
  /** Each call of the loader, and the file that it gave. */
  imports: readonly (readonly [path: string, importer: SourceFile, file: SourceFile])[];
}

const mostPrograms = 64;
const longestSource = 100_000;
const recent = new Recent<Entry>(mostPrograms);

/** The checked program, which is the same object for as long as the source, the rules and its imports are the same. */
export function acceptedProgram(file: SourceFile, rules: Rules, load: Loader): TypedProgram {
  if (file.text.length > longestSource) return acceptFile(file, rules, load).program;
  const entry = recent.get(JSON.stringify([file, rules.enforce, rules.strict]), () => ({ imports: [] }));
  const unchanged = entry.imports.every(([path, importer, before]) => {
    const now = load(path, importer);
    return "text" in now && now.path === before.path && now.text === before.text;
  });
  if (entry.program && unchanged) return entry.program;
  const imports: Entry["imports"][number][] = [];
  const recording = (path: string, importer: SourceFile): ReturnType<Loader> => {
    const found = load(path, importer);
    if ("text" in found) imports.push([path, importer, found]);
    return found;
  };
  const { program } = acceptFile(file, rules, Object.assign(recording, { canonicalPath: load.canonicalPath }));
  Object.assign(entry, { program, imports });
  return program;
}
