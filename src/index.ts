import { RqlError } from "./diagnostics/error.js";
import { report } from "./diagnostics/report.js";
import type { SourceFile } from "./diagnostics/span.js";
import { emit, emitDiagnostics } from "./library/emit.js";
import { mergeFindings, toReport } from "./library/findings.js";
import { checkOptions } from "./library/options.js";
import { javaScriptNotation, readParams } from "./library/params.js";
import { acceptFile, checkFile, chooseQuery, type Checked } from "./library/program.js";
import { rowObjects } from "./library/rows.js";
import type * as Public from "./library/types.js";
import { defaultDatabase } from "./node/default-database.js";
import type { TypedProgram } from "./typecheck/ir.js";
import { showType, withNullability, type Value } from "./language/types.js";

export { RqlError };
export type { DiagnosticCode, Property, ReportedDiagnostic as Diagnostic } from "./diagnostics/diagnostic.js";
export type { ErrorKind } from "./diagnostics/error.js";
export type {
  CheckOptions,
  CheckReport,
  Compiled,
  CompileOptions,
  Database,
  DialectName,
  ParamValue,
  ResultColumn,
  ResultRow,
  ResultValue,
  RunOptions,
} from "./library/types.js";

function sourceFile(source: string, options: Public.SourceOptions): SourceFile {
  if (typeof source !== "string") throw new RqlError("usage", "the source must be a string");
  checkOptions(options);
  return { path: options.file ?? "<source>", text: source.replace(/^\uFEFF/, "") };
}

function planning(
  program: TypedProgram,
  options: Public.SourceOptions,
): { optimize: boolean; params: Map<string, Value> } {
  return {
    optimize: options.optimize ?? !options.noOptimize,
    params: readParams(program.params, Object.entries(options.params ?? {}), javaScriptNotation),
  };
}

function checkOffline(source: string, options: Public.CheckOptions): Checked {
  const checked = checkFile(sourceFile(source, options), options);
  const { program } = checked;
  const { dialect, query } = options;
  if (!program || !dialect) return checked;
  const queries = query === undefined ? program.queries : [chooseQuery(program, query)];
  const diagnostics = emitDiagnostics(queries, { dialect, ...planning(program, options) });
  return { program, ...mergeFindings([checked, { diagnostics, fixes: [] }]) };
}

async function checkAgainst(
  db: Public.Database,
  source: string,
  options: Public.CheckOptions,
): Promise<Public.CheckReport> {
  const checked = checkOffline(source, options);
  const { checkDrift } = await import("./library/run/schema.js");
  const diagnostics = await checkDrift(db, checked.program?.tables ?? []);
  return toReport(mergeFindings([checked, { diagnostics, fixes: [] }]));
}

/** What `rqlc check --format json` prints. With `db` it also reports drift, and so gives a promise. */
export function check(
  source: string,
  options: Public.CheckOptions & { readonly db: Public.Database },
): Promise<Public.CheckReport>;
export function check(source: string, options?: Public.CheckOptions): Public.CheckReport;
export function check(
  source: string,
  options: Public.CheckOptions & { readonly db?: Public.Database } = {},
): Public.CheckReport | Promise<Public.CheckReport> {
  return options?.db === undefined
    ? toReport(checkOffline(source, options))
    : checkAgainst(options.db, source, options);
}

/** The statement that `rqlc emit` prints. A param with neither a value nor a default becomes a placeholder. */
export function compile(source: string, options: Public.CompileOptions): Public.Compiled {
  const { program, warnings } = acceptFile(sourceFile(source, options), options);
  const { dialect, view } = options;
  checkOptions({ dialect: dialect ?? null });
  const query = chooseQuery(program, options.query);
  const emitted = emit(query, { dialect, view, ...planning(program, options) });
  return {
    sql: emitted.text,
    params: [...emitted.params],
    columns: query.body.columns.map(({ label, type }) => ({
      name: label,
      type: showType(withNullability(type, false)),
      nullable: type.nullable,
    })),
    warnings: [...warnings, ...emitted.warnings].map(report),
  };
}

/** The query's rows. An Int is a number where that is exact, and a bigint beyond. */
export async function run<Row = Public.ResultRow>(source: string, options: Public.RunOptions = {}): Promise<Row[]> {
  const { program } = acceptFile(sourceFile(source, options), options);
  const query = chooseQuery(program, options.query);
  const { db = defaultDatabase(), data, strategy, timeout, maxIterations, maxRows, signal, bigint = false } = options;
  const { runQuery } = await import("./library/run/run-query.js");
  const limits = { timeout, maxIterations, maxRows, signal };
  const rows = await runQuery(query, { db, data, strategy, ...limits, ...planning(program, options) });
  return rowObjects(rows, query.body.columns, bigint, (value) => value) as Row[];
}
