import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { isStackOverflow, LimitExceeded, limits } from "../diagnostics/limits.js";
import type { SourceFile } from "../diagnostics/span.js";
import type { Loader } from "../parser/loader.js";
import { loadModules, type Modules } from "../parser/modules.js";
import type { Name } from "../parser/syntax.js";
import { blameComments } from "../parser/tight-comments.js";
import { CheckContext, type FixUse, type Observer } from "./context.js";
import { checkDeclarations } from "./declarations.js";
import type { TypedProgram } from "./ir.js";
import { lostOrderWarnings } from "./lost-order.js";
import { unknown } from "./denotation.js";
import { type CheckedFix, judgeFixes, type Policy } from "./properties/judge.js";
import { resolveNames } from "./resolve.js";
import type { Engines } from "./storage.js";

export interface CheckOptions extends Policy {
  readonly load: Loader;
  /** Those that a table may be declared `in`. */
  readonly engines: Engines;
}

export interface CheckResult {
  readonly diagnostics: Diagnostic[];
  readonly fixes: CheckedFix[];
  /** Null on any error. */
  readonly program: TypedProgram | null;
}

/** The further results that an editor needs. */
export interface Analysis extends CheckResult {
  readonly modules: Modules | undefined;
  readonly declarations: ReadonlyMap<Name, Name>;
  /** The `fix` whose `allow` would lift an error. */
  readonly culprits: ReadonlyMap<Diagnostic, FixUse>;
}

function rejected(diagnostics: Diagnostic[], modules?: Modules): Analysis {
  return { diagnostics, fixes: [], program: null, modules, declarations: new Map(), culprits: new Map() };
}

/** A trial checks a function that is never called. It may add further trials, which the Map's iterator visits too. */
function checkUncalledFunctions(context: CheckContext): void {
  context.isTrial = true;
  for (const trial of context.trials.values()) {
    context.attempt(() => {
      trial?.();
      return unknown;
    });
  }
}

/** The diagnostics in source order, each once: a function repeats its errors at every call. */
function tidy(diagnostics: readonly Diagnostic[], { all }: Modules): Diagnostic[] {
  const order = new Map(all.map(({ file }, index) => [file, index]));
  const fileOf = ({ span }: Diagnostic): number => order.get(span.file) ?? 0;
  const seen = new Set<string>();
  const counts = { error: 0, warning: 0 };
  const shown = diagnostics
    .toSorted((a, b) => fileOf(a) - fileOf(b) || a.span.start - b.span.start)
    .filter((diagnostic) => {
      const key = `${fileOf(diagnostic)} ${diagnostic.span.start} ${diagnostic.message}`;
      return !seen.has(key) && seen.add(key) && ++counts[diagnostic.severity] <= limits.errors;
    });
  const suspects = all.flatMap(({ doubleMinuses }) => doubleMinuses);
  return blameComments(shown, suspects);
}

function analyseModules(modules: Modules, options: CheckOptions, observer: Observer | undefined): Analysis {
  const isBroken = modules.diagnostics.length > 0;
  const unreadable = rejected(tidy(modules.diagnostics, modules), modules);
  if (isBroken && !observer) return unreadable;

  const { declarations, diagnostics: nameErrors } = resolveNames(modules.all, observer ?? {});
  const context = new CheckContext(declarations, observer ?? {});
  const program = checkDeclarations(context, modules.all, options.engines);
  checkUncalledFunctions(context);
  const root = modules.root.file;
  const { fixes, diagnostics: violations, culprits } = judgeFixes(context, program.queries, options, root);
  // What is missing from a broken file would show up as errors of names and types.
  if (isBroken) return { ...unreadable, fixes, declarations };

  // A query that an error has left out might have been the one to keep an order.
  const lostOrders = context.gaps > 0 ? [] : lostOrderWarnings(program.queries, context.graph, root);
  const diagnostics = tidy([...nameErrors, ...context.diagnostics, ...violations, ...lostOrders], modules);
  const isRejected = diagnostics.some(({ severity }) => severity === "error");
  return { diagnostics, fixes, program: isRejected ? null : program, modules, declarations, culprits };
}

/** With an observer, what could be read of a file with syntax errors is checked too. */
export function analyse(file: SourceFile, options: CheckOptions, observer?: Observer): Analysis {
  try {
    return analyseModules(loadModules(file, options.load), options, observer);
  } catch (error) {
    const limit = isStackOverflow(error)
      ? new LimitExceeded(
          { file, start: 0, end: 0 },
          "this program is nested too deeply",
          "name inner parts with `let`",
        )
      : error;
    if (!(limit instanceof LimitExceeded)) throw error;
    return rejected([limit.diagnostic]);
  }
}

export function checkProgram(file: SourceFile, options: CheckOptions): CheckResult {
  const { diagnostics, fixes, program } = analyse(file, options);
  return { diagnostics, fixes, program };
}
