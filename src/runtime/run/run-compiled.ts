// Runs a query that was planned in advance. Nothing here loads the compiler. From top to bottom, a run is:
//
//   supervisedOnce    limits/supervisor.ts     the timeout, the limits and the caller's signal
//   connectAndCollect connection/sharing.ts    one connection, and a new attempt if the application needs it
//   chooseAndExecute  run/choose-plan.ts       the plan that suits the connection
//   executePlan       run/execute-plan.ts      one transaction: the schema check, the steps and the result
import type { Plan } from "../../codegen/plan/plan.js";
import { RqlError } from "../../diagnostics/error.js";
import type { Row } from "../../language/types.js";
import type { CompiledQuery } from "../compiled.js";
import type { Sink } from "../connection/batches.js";
import type { Session } from "../connection/session.js";
import { runAtOnce } from "./at-once.js";
import { chooseAndExecute } from "./choose-plan.js";
import { explainFailure } from "./execute-plan.js";
import { compiledArguments, type PlanRequest, type RunnableQuery } from "./runnable.js";
import { limitsOf } from "../limits/limits.js";
import { strategyOf, type ExecutionOptions, type Target } from "../options.js";
import { connectAndCollect } from "../connection/sharing.js";
import { supervisedOnce } from "../limits/supervisor.js";
import type { Platform } from "../platform.js";
import type { Task } from "../task.js";

export interface CompiledRunOptions extends ExecutionOptions, Pick<RunnableQuery, "checkStorage" | "parts"> {
  readonly db: Target;
}

export function wrongEngine(generatedFor: string, database: string): RqlError {
  const advice = `generate it again with --dialect ${database}`;
  return new RqlError(
    "usage",
    `the query was generated for ${generatedFor}, and the database is ${database}: ${advice}`,
  );
}

function storedPlan(query: CompiledQuery, { dialect, strategy, copyTables, timed, forTrial }: PlanRequest): Plan {
  if (dialect !== query.dialect) throw wrongEngine(query.dialect, dialect);
  const plans = (timed && query.timed) || query;
  const choice = strategy === "auto" ? plans.auto : strategy;
  // The planner's own plan reads the tables in place.
  const usual = typeof choice === "string" ? plans[choice] : copyTables ? plans.iterate : choice;
  const plan = (forTrial && query.trial) || usual;
  if (typeof plan === "string") throw new RqlError("rejected", plan);
  return plan;
}

/** All the rows of a query that `precompile` has planned. */
export function* runCompiled(query: CompiledQuery, options: CompiledRunOptions, platform: Platform): Task<Row[]> {
  const strategy = strategyOf(options);
  const runnable: RunnableQuery = {
    isOneStatement: strategy === "single" || (strategy === "auto" && query.auto === "single"),
    plan: (request) => storedPlan(query, request),
    assumesUtf8: query.ordersText ?? true,
    arguments: compiledArguments(query, options.parts.values, options.params),
    tables: query.tables,
    checkStorage: options.checkStorage,
    parts: options.parts,
    load: null,
  };
  const { fixes } = storedPlan(query, { dialect: query.dialect, strategy: "auto", copyTables: false });
  const limits = limitsOf(fixes, { maxRows: query.maxRows, ...options }, platform);
  const { db, signal } = options;
  let failed: ((session: Session) => Task<Error>) | undefined;
  // A signal has a say in the choice of plan only where the run may never end.
  if (runnable.isOneStatement && typeof db === "object" && (!signal || (limits.certainToEnd && !signal.aborted))) {
    const plan = ((limits.seconds !== null && query.timed) || query).single;
    const outcome = typeof plan === "object" && runAtOnce(db, runnable, plan, limits);
    if (Array.isArray(outcome)) return outcome;
    if (outcome) failed = (session) => explainFailure(session, runnable, plan, outcome);
  }
  function* work(session: Session, sink: Sink): Task {
    if (failed) throw yield* failed(session);
    yield* chooseAndExecute(session, runnable, options, { sink });
  }
  return yield* supervisedOnce(limits, options, (supervisor) => connectAndCollect(platform, db, supervisor, work));
}
