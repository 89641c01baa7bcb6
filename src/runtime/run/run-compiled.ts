// Runs a query that was planned in advance. Nothing here loads the compiler.
import type { Plan } from "../../codegen/plan/plan.js";
import { RqlError } from "../../diagnostics/error.js";
import { parseValue } from "../../language/parse.js";
import type { Row } from "../../language/types.js";
import type { CompiledQuery } from "../compiled.js";
import { collect } from "../connection/connection.js";
import { chooseAndExecute } from "./choose-plan.js";
import { argumentsFor, type RunnableQuery, type PlanRequest } from "./runnable.js";
import { limitsOf } from "../limits/limits.js";
import type { ExecutionOptions, Target } from "../options.js";
import { runOn } from "../connection/sharing.js";
import { supervised } from "../limits/supervisor.js";

export interface CompiledRunOptions extends ExecutionOptions {
  readonly db: Target;
}

function pick(query: CompiledQuery, { dialect, strategy, copyTables, timed }: PlanRequest): Plan {
  if (dialect !== query.dialect) {
    const advice = `generate it again with --dialect ${dialect}`;
    throw new RqlError(
      "usage",
      `the query was generated for ${query.dialect}, and the database is ${dialect}: ${advice}`,
    );
  }
  const plans = (timed && query.timed) || query;
  const choice = strategy === "auto" ? plans.auto : strategy;
  // The planner's own plan reads the tables in place.
  const plan = typeof choice === "string" ? plans[choice] : copyTables ? plans.iterate : choice;
  if (typeof plan === "string") throw new RqlError("rejected", plan);
  return plan;
}

/** All the rows of a query that `precompile` has planned. */
export async function runCompiled(query: CompiledQuery, options: CompiledRunOptions): Promise<Row[]> {
  const params = query.params.map(({ name, type, default: text }) => {
    return { name, type, default: typeof text === "string" ? parseValue(text, type) : text };
  });
  const runnable: RunnableQuery = {
    plan: (request) => pick(query, request),
    assumesUtf8: query.ordersText ?? true,
    arguments: argumentsFor(params, options.params),
    tables: query.tables,
    load: null,
  };
  const { fixes } = pick(query, { dialect: query.dialect, strategy: "auto", copyTables: false });
  const limits = limitsOf(fixes, { ...options, maxRows: query.maxRows });
  return collect(
    supervised(limits, options, (supervisor) =>
      runOn(options.db, supervisor, (session) => chooseAndExecute(session, runnable, options, false)),
    ),
  );
}
