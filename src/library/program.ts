// The steps from a source file to one checked query, which the library and the command line share.
import type { Diagnostic, Requirement } from "../diagnostics/diagnostic.js";
import { RqlError } from "../diagnostics/error.js";
import { rejection } from "../diagnostics/rejection.js";
import type { SourceFile } from "../diagnostics/span.js";
import { listed, quote } from "../diagnostics/wording.js";
import { storages } from "../engines/storages.js";
import type { Loader } from "../parser/loader.js";
import { checkProgram } from "../typecheck/check.js";
import { allProperties, parseEnforce } from "../typecheck/enforce.js";
import type { NamedQuery, TypedProgram } from "../typecheck/ir.js";
import type { SourceOptions } from "./types.js";
import { unknownName } from "./unknown-name.js";

export type Rules = Pick<SourceOptions, "enforce" | "strict">;
export type Checked = ReturnType<typeof checkProgram>;

export function rulesOf({ enforce, strict = false }: Rules): { enforce: ReadonlySet<Requirement>; strict: boolean } {
  return { enforce: enforce === undefined ? new Set(allProperties) : parseEnforce([enforce].flat()), strict };
}

export function checkFile(file: SourceFile, rules: Rules, load: Loader): Checked {
  return checkProgram(file, { ...rulesOf(rules), load, engines: storages });
}

export interface Accepted {
  readonly program: TypedProgram;
  readonly warnings: readonly Diagnostic[];
}

/** Throws a rejection where the program has errors. */
export function acceptFile(file: SourceFile, rules: Rules, load: Loader): Accepted {
  const { program, diagnostics } = checkFile(file, rules, load);
  if (!program) throw rejection(diagnostics);
  return { program, warnings: diagnostics };
}

/** The query of that name. Without a name, `main` or the only one. */
export function chooseQuery({ queries }: TypedProgram, name: string | undefined): NamedQuery {
  const only = name === undefined && queries.length === 1 ? queries[0] : undefined;
  const chosen = only ?? queries.find((query) => query.name === (name ?? "main"));
  if (chosen) return chosen;
  if (queries.length === 0) throw new RqlError("usage", "the program has no query");
  const names = queries.map((query) => query.name);
  if (name !== undefined) throw unknownName("query", name, names);
  throw new RqlError("usage", `the program has several queries; choose ${listed(names.map(quote), "or")} with --query`);
}
