// Chooses the plan that suits a connection, and another if that one proves to need what the connection lacks.
import type { Plan, Strategy } from "../../codegen/plan/plan.js";
import { RqlError } from "../../diagnostics/error.js";
import { DatabaseFailure, type ConnectionState } from "../connection/connection.js";
import { planOrRejection, type RunnableQuery } from "./runnable.js";
import type { ExecutionOptions } from "../options.js";
import { executePlan } from "./execute-plan.js";
import type { Session } from "../connection/session.js";
import type { Batches } from "../connection/batches.js";
import type { Limits } from "../limits/limits.js";

type Planner = (strategy: Strategy) => Plan;

/** The strategy that `auto` tries first on this connection, or null to leave the choice to the planner. */
function preference(state: ConnectionState, session: Session, options: ExecutionOptions): Strategy | null {
  if (state.prefersSingle) return "single";
  if (session.supervisor.limits.certainToEnd) return null;
  return options.signal && !state.interruptible ? "iterate" : null;
}

/** Why the run must iterate for its limits to hold, if it must: they can then be checked only between rounds. */
function whyIterationIsForced({ whyUnbounded }: ConnectionState, limits: Limits): string | null {
  const hasLimits = limits.seconds !== null || limits.resources !== null;
  if (whyUnbounded === undefined || limits.certainToEnd || !hasLimits) return null;
  return `the query may never end, and its limits could not stop a single statement, since ${whyUnbounded}`;
}

function forcedIteration(planFor: Planner, strategy: Strategy, reason: string): Plan {
  if (strategy === "single") throw new RqlError("usage", `${reason}: leave out the strategy "single"`);
  const plan = planOrRejection(() => planFor("iterate"));
  if (plan instanceof RqlError) throw new RqlError("rejected", `${reason}, and it cannot be iterated: ${plan.message}`);
  return plan;
}

function preferredPlan(planFor: Planner, strategy: Strategy, preferred: Strategy | null): Plan {
  const plan = strategy === "auto" && preferred ? planOrRejection(() => planFor(preferred)) : null;
  return plan && !(plan instanceof RqlError) ? plan : planFor(strategy);
}

/** Unless `lazily`, the engine may compute all rows before it gives one. */
export async function* chooseAndExecute(
  session: Session,
  query: RunnableQuery,
  options: ExecutionOptions,
  lazily: boolean,
): Batches {
  const { connection, supervisor } = session;
  // Not interrupted, since what the application sent before the run may still be running.
  const state = await connection.inspect(query.isOneStatement);
  const { copyTables, encoding, pollsClock = false } = state;
  const request = { dialect: connection.engine.name, copyTables, encoding };
  const timed = pollsClock && supervisor.deadline !== null;
  const planFor: Planner = (strategy) => query.plan({ ...request, strategy, timed });
  const strategy = options.maxIterations === undefined ? (options.strategy ?? "auto") : "iterate";
  const forced = whyIterationIsForced(state, supervisor.limits);
  const plan = forced
    ? forcedIteration(planFor, strategy, forced)
    : preferredPlan(planFor, strategy, preference(state, session, options));
  try {
    yield* executePlan(session, query, plan, state, lazily);
  } catch (error) {
    // Temporary tables are made before any row is given, so the run can start again without them.
    if (!(error instanceof DatabaseFailure) || error.kind !== "no-temporary-tables") throw error;
    const refusal = (reason: string): RqlError =>
      new RqlError(
        "database",
        `this connection is read-only or may not create temporary tables (${error.message})\n${reason}`,
      );
    if (query.load) throw refusal("--data needs them, to load its files into");
    if (plan.steps.length === 0) throw error;
    if (forced) throw refusal(`iteration needs them: ${forced}`);
    const single = planOrRejection(() => planFor("single"));
    if (single instanceof RqlError) {
      throw refusal(`the query needs them, since it is no single statement here: ${single.message}`);
    }
    if (strategy === "iterate") {
      const advice = "leave out --strategy iterate and --max-iterations to run the query as a single statement";
      throw refusal(`iteration needs them: ${advice}`);
    }
    yield* executePlan(session, query, single, state, lazily);
  }
}
