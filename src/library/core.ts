// `rqlc/core`: the compiler alone. It reads no files and loads no driver, so it runs in any JavaScript runtime.
import { RqlError } from "../diagnostics/error.js";
import type { SourceFile } from "../diagnostics/span.js";
import type { Loader } from "../parser/loader.js";
import { toReport } from "./findings.js";
import { isObject } from "./call-options.js";
import { checkSource, compileSource, withoutByteOrderMark } from "./source.js";
import type * as Public from "./types.js";

export { RqlError };
export type { Loader, SourceFile };
export type { DiagnosticCode, Property, ReportedDiagnostic as Diagnostic } from "../diagnostics/diagnostic.js";
export type { ErrorKind } from "../diagnostics/error.js";
export type { CheckReport, Compiled, DialectName, ParamValue, ResultColumn } from "./types.js";

/** How `rqlc/core` finds other files. */
export interface LoaderOption {
  /** Finds the files that the source imports. Without it, every `import` is an error. */
  readonly load?: Loader | undefined;
}

/** The options of {@link check}. */
export interface CheckOptions extends Public.CheckOptions, LoaderOption {}

/** The options of {@link compile}. */
export interface CompileOptions extends Public.CompileOptions, LoaderOption {}

const noLoader: Loader = () => ({ error: "no `load` option was given" });

/** Guards against what a loader in plain JavaScript may return, such as undefined or a promise. */
function checkedLoader(load: Loader): Loader {
  if (typeof load !== "function") throw new RqlError("usage", "`load` must be a function");
  const loadChecked: Loader = (written, importer) => {
    const { path, text, error }: Record<string, unknown> = { ...load(written, importer) };
    if (typeof error === "string") return { error };
    if (typeof path === "string" && typeof text === "string") return { path, text: withoutByteOrderMark(text) };
    throw new RqlError("usage", "`load` must return `{ path, text }` or `{ error }`, with strings, and not a promise");
  };
  return Object.assign(loadChecked, { canonicalPath: load.canonicalPath });
}

function splitLoader<Options extends LoaderOption>(options: Options): [Omit<Options, "load">, Loader] {
  if (!isObject(options)) throw new RqlError("usage", "the options must be an object");
  const { load = noLoader, ...rest } = options;
  return [rest, checkedLoader(load)];
}

/**
 * Reports a program's errors and warnings, and the properties that each `fix` violates.
 *
 * @example
 * const load: Loader = (path) => ({ path, text: "table edges(x: Int, y: Int)" });
 * const { ok, diagnostics } = check('import "tables.rql"\nedges.map((e) -> e.z)', { load });
 * // ok is false, and diagnostics[0].line is 2.
 */
export function check(source: string, options: CheckOptions = {}): Public.CheckReport {
  const [rest, load] = splitLoader(options);
  if ("db" in rest && rest.db !== undefined) {
    throw new RqlError("usage", "`rqlc/core` reaches no database; to report drift, import `check` from `rqlc`");
  }
  return toReport(checkSource(source, rest, load));
}

/**
 * Compiles a query to one statement. A param with neither a value nor a default becomes a placeholder.
 *
 * @throws {RqlError} Of kind `rejected`, where the program has errors or the dialect cannot express it.
 * @example
 * const { sql, params } = compile("param n: Int\nvalues((next = n + 1))", { dialect: "postgres" });
 * // params is ["n"], to be bound to $1 in sql.
 */
export function compile(source: string, options: CompileOptions): Public.Compiled {
  return compileSource(source, ...splitLoader(options));
}
