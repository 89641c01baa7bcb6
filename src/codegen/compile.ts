// From a checked query to a plan.
import { RqlError } from "../diagnostics/error.js";
import { rejection } from "../diagnostics/rejection.js";
import { isStackOverflow } from "../diagnostics/limits.js";
import { at } from "../diagnostics/unreachable.js";
import type { Program } from "../normalize/ir.js";
import { needsFence } from "../normalize/shape.js";
import { iteratingTarget } from "../optimize/optimize.js";
import type { NamedQuery } from "../typecheck/ir.js";
import { usesOf } from "../typecheck/uses.js";
import { candidatesFor } from "./plan/candidates.js";
import { choose, methodIn, needsSteps } from "./plan/choose.js";
import { tableReads } from "./plan/columns-in-use.js";
import { variantOf, type Dialect } from "./dialect.js";
import { mayBeSmall, planSteps } from "./plan/iteration/steps.js";
import type { PlanOptions } from "./options.js";
import type { Plan } from "./plan/plan.js";
import { expandedSize, printQuery, resultQuery } from "./sql/statement.js";
import { fixSummaries } from "./plan/summary.js";
import { QueryScope, type WriteOptions } from "./sql/writer/scope.js";

// Past these, engines take longer to plan one statement than to run its parts.
export const largestStatement = { definitions: 48, expandedTables: 2000 };

function isTooLargeToPlan(program: Program): boolean {
  const { definitions } = program;
  const fenced = definitions.slice(0, -1).some(needsFence);
  return (
    fenced ||
    definitions.length > largestStatement.definitions ||
    expandedSize(program) > largestStatement.expandedTables
  );
}

/** Every stage recurses over the query, so one that is nested deeply enough can use up the stack in any of them. */
export function withinStack<T>({ span }: NamedQuery, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!isStackOverflow(error)) throw error;
    throw rejection([
      { code: "limit", severity: "error", message: "this query is nested too deeply to compile", span },
    ]);
  }
}

export function scopeFor(
  query: NamedQuery,
  dialect: Dialect,
  options: Pick<WriteOptions, "purpose"> & Partial<WriteOptions>,
): QueryScope {
  const { tables } = usesOf(query);
  return new QueryScope({
    literals: new Map(),
    sharedParams: new Set(),
    loaded: new Map(),
    smallInts: new Set(),
    rowLimit: undefined,
    form: "statement",
    ...options,
    dialect,
    tables,
    span: query.span,
  });
}

export function lowerQuery(query: NamedQuery, options: { readonly optimize: boolean }): Program {
  return withinStack(query, () => at(candidatesFor(query, options.optimize ? iteratingTarget : null), 0).program);
}

export function planQuery(query: NamedQuery, options: PlanOptions): Plan {
  const {
    strategy,
    loaded = new Map(),
    smallInts = new Set(),
    rowLimit,
    copyTables = false,
    forTrial = false,
  } = options;
  const dialect = variantOf(options.dialect, forTrial ? { ...options, timed: true } : options);
  if (strategy === "iterate" && !dialect.iteration) {
    throw new RqlError("rejected", `rqlc cannot iterate on ${dialect.title}; use --strategy single or auto`);
  }
  return withinStack(query, () => {
    const choice = choose(query, dialect, strategy, options.optimize, forTrial);
    const { program } = choice;
    const scope = scopeFor(query, dialect, { purpose: "run", loaded, smallInts, rowLimit });
    const trial = dialect.iteration?.trial;
    if (forTrial && trial?.setting) scope.settings.add(trial.setting);
    const storesAll = isTooLargeToPlan(program) && strategy !== "single" && dialect.iteration !== null;
    const statements =
      storesAll || needsSteps(choice)
        ? planSteps(scope, program, {
            copyTables,
            storesAll,
            methodOf: methodIn(choice),
          })
        : {
            steps: [],
            tables: [],
            result: printQuery(scope, resultQuery(scope, program, program.definitions)),
          };
    const columns = program.columns.map(({ label, type }) => ({ label, type }));
    const methods = choice.decisions.map(({ method }) => method);
    const hasTrial = trial && needsSteps(choice) && !storesAll && mayBeSmall(scope, program);
    return {
      dialect: dialect.name,
      ...statements,
      columns,
      reads: tableReads(program),
      fixes: fixSummaries(query),
      methods,
      ...(hasTrial && { trial: { milliseconds: trial.milliseconds } }),
    };
  });
}
