import type { Diagnostic, ReportedDiagnostic } from "./diagnostic.js";

/** A rejected program, a wrong call or unreadable file, a failed database, and a run that a limit stopped. */
export type ErrorKind = "rejected" | "usage" | "database" | "stopped";

const exitCodes: Readonly<Record<ErrorKind, 1 | 2 | 3>> = { rejected: 1, usage: 2, database: 3, stopped: 3 };

/** A diagnostic in both its forms. The caller finds the lines and columns, which keeps that code out of the runtime. */
export type Finding = readonly [Diagnostic, ReportedDiagnostic];

/**
 * Every failure that rqlc expects. Anything else that is thrown is a bug. It is one class in all of rqlc's entries.
 *
 * @example
 * try {
 *   await run(source, { db, timeout: 5 });
 * } catch (error) {
 *   if (!(error instanceof RqlError) || error.kind !== "rejected") throw error;
 *   for (const { line, message } of error.diagnostics) console.error(line, message);
 * }
 */
export class RqlError extends Error {
  override readonly name: string = "RqlError";
  readonly kind: ErrorKind;
  /** What the command line exits with. */
  readonly exitCode: 1 | 2 | 3;
  /** Those that belong to the failure, as `check` gives them. */
  readonly diagnostics: readonly ReportedDiagnostic[];
  /** The database driver's own error, where the failure comes from one. For an aborted run, the signal's reason. */
  declare cause?: unknown;
  /** The SQLSTATE of that error, such as `"40001"` for a transaction to try again. SQLite and DuckDB have none. */
  declare readonly code?: string;
  readonly #located: readonly Diagnostic[];

  constructor(kind: ErrorKind, message: string, findings: readonly Finding[] = []) {
    super(message);
    this.kind = kind;
    this.exitCode = exitCodes[kind];
    this.diagnostics = findings.map(([, reported]) => reported);
    this.#located = findings.map(([located]) => located);
  }

  /** The diagnostics with their source text, for rendering. */
  located(): readonly Diagnostic[] {
    return this.#located;
  }
}
