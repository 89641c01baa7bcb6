// Says what was growing when the run of a generated module is stopped.
import { roundsParam } from "../../codegen/growth/suspect.js";
import type { Plan } from "../../codegen/plan/plan.js";
import { intType } from "../../language/types.js";
import type { CompiledQuery } from "../../runtime/compiled.js";
import { diagnose, type LinkRunner } from "../../runtime/limits/diagnosis.js";
import type { ExecutionOptions } from "../../runtime/options.js";
import type { Task } from "../../runtime/task.js";

/** A plan for links shares the declarations of the query that it was derived from. */
function withPlan({ dialect, params, tables }: CompiledQuery, single: Plan): CompiledQuery {
  return {
    dialect,
    columns: single.columns,
    params: [...params, { name: roundsParam, type: intType }],
    tables: tables.filter(({ name }) => single.reads.some(({ table }) => table === name)),
    maxRows: 0,
    single,
    iterate: single,
    auto: "single",
  };
}

export function addOn(
  error: unknown,
  query: CompiledQuery,
  options: ExecutionOptions,
  run: LinkRunner<CompiledQuery>,
): Task {
  return diagnose(
    error,
    () => (options.strategy === "single" && query.singleSuspects) || query.suspects || [],
    (plan, more) => run(withPlan(query, plan), more),
    options,
  );
}
