// The library's calls on source text. `rqlc/core` gives them the caller's loader, and `rqlc` the one that reads files.
import { parseValue } from "../language/parse.js";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { RqlError } from "../diagnostics/error.js";
import { report } from "../diagnostics/report.js";
import type { SourceFile } from "../diagnostics/span.js";
import { shownColumns } from "../language/result.js";
import { showType, withNullability, type Value } from "../language/types.js";
import type { Loader } from "../parser/loader.js";
import type { TypedProgram } from "../typecheck/ir.js";
import { emit, emitDiagnostics, flatTreeNote } from "./emit.js";
import { mergeFindings } from "./findings.js";
import { checkOptions } from "./options.js";
import { javaScriptNotation, readParams } from "./params.js";
import { acceptFile, checkFile, chooseQuery, type Checked } from "./program.js";
import type { CheckOptions, Compiled, CompileOptions, SourceOptions } from "./types.js";

export function withoutByteOrderMark(text: string): string {
  return text.replace(/^\uFEFF/, "");
}

/** Also checks the options, since every call starts here. */
export function sourceFile(source: string, options: SourceOptions): SourceFile {
  if (typeof source !== "string") throw new RqlError("usage", "the source must be a string");
  checkOptions(options);
  return { path: options.file ?? "<source>", text: withoutByteOrderMark(source) };
}

export function planningOptions(
  program: TypedProgram,
  options: SourceOptions,
): { optimize: boolean; params: Map<string, Value> } {
  return {
    optimize: options.optimize ?? !options.noOptimize,
    params: readParams(program.params, Object.entries(options.params ?? {}), javaScriptNotation, parseValue),
  };
}

export function checkSource(source: string, options: CheckOptions, load: Loader): Checked {
  const checked = checkFile(sourceFile(source, options), options, load);
  const { program } = checked;
  const { dialect, query } = options;
  if (!program || !dialect) return checked;
  const queries = query === undefined ? program.queries : [chooseQuery(program, query)];
  const diagnostics = emitDiagnostics(queries, { dialect, ...planningOptions(program, options) });
  return { program, ...mergeFindings([checked, { diagnostics, fixes: [] }], load.canonicalPath) };
}

export function compileSource(source: string, options: CompileOptions, load: Loader): Compiled {
  const { program, warnings } = acceptFile(sourceFile(source, options), options, load);
  const { dialect, view, subquery, dbt, assumeSettings } = options;
  checkOptions({ dialect: dialect ?? null });
  const query = chooseQuery(program, options.query);
  const emitted = emit(query, { dialect, view, subquery, dbt, assumeSettings, ...planningOptions(program, options) });
  const flat: Diagnostic[] = query.layout.tree
    ? [{ code: "dialect", severity: "warning", message: flatTreeNote, span: query.span }]
    : [];
  return {
    sql: emitted.text,
    params: [...emitted.params],
    columns: shownColumns(query.body.columns, query.layout).map(({ label, type }) => ({
      name: label,
      type: showType(withNullability(type, false)),
      nullable: type.nullable,
    })),
    warnings: [...warnings, ...emitted.warnings, ...flat].map(report),
  };
}
