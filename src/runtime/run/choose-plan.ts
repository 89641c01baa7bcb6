// Chooses the plan that suits a connection, and another if that one proves to need what the connection lacks.
import { databaseError } from "../../diagnostics/cause.js";
import type { Plan, Strategy } from "../../codegen/plan/plan.js";
import { RqlError } from "../../diagnostics/error.js";
import { DatabaseFailure, type ConnectionState } from "../connection/connection.js";
import { planOrRejection, type RunnableQuery } from "./runnable.js";
import { strategyOf, type ExecutionOptions } from "../options.js";
import { executePlan, type Output } from "./execute-plan.js";
import { onTrial, type Trial } from "./trial.js";
import type { Session } from "../connection/session.js";
import type { Limits } from "../limits/limits.js";
import { wait, type Task } from "../task.js";

type Planner = (strategy: Strategy) => Plan;

/** Whether the caller's signal could not stop a statement that never ends. It can always stop a run between rounds. */
function signalNeedsRounds({ interruptible }: ConnectionState, limits: Limits, { signal }: ExecutionOptions): boolean {
  return signal !== undefined && !interruptible && !limits.certainToEnd;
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

function planIfAny(plan: () => Plan): Plan | null {
  const found = planOrRejection(plan);
  return found instanceof RqlError ? null : found;
}

/** Where work tables are slow to make, a small answer is found sooner by the single statement. */
function singleTrial(state: ConnectionState, { trial }: Plan, trialPlan: () => Plan): Trial | null {
  const plan = trial && !state.interleaves && (state.pollsClock ?? state.interruptible) && planIfAny(trialPlan);
  return plan ? { ...trial, plan } : null;
}

/** A statement that no signal can stop may still run for a part of the second that a stop may take. */
function timedTrial({ pollsClock }: ConnectionState, timedPlan: () => Plan): Trial | null {
  const plan = pollsClock && timedPlan();
  return plan && plan.steps.length === 0 ? { plan, milliseconds: 250 } : null;
}

export function* chooseAndExecute(
  session: Session,
  query: RunnableQuery,
  options: ExecutionOptions,
  output: Output,
): Task {
  const { connection, supervisor } = session;
  // Not interrupted, since what the application sent before the run may still be running.
  const state = yield* wait(connection.inspect(query.isOneStatement));
  const { copyTables, encoding, pollsClock = false } = state;
  const request = { dialect: connection.engine.name, copyTables, encoding };
  const timed = pollsClock && supervisor.deadline !== null;
  const planFor: Planner = (strategy) => query.plan({ strategy, timed, ...request });
  const strategy = strategyOf(options);
  const forced = whyIterationIsForced(state, supervisor.limits);
  const isFree = strategy === "auto" && !forced;
  const forSignal = isFree && signalNeedsRounds(state, supervisor.limits, options);
  // A trial would load the data of `--data` a second time.
  if (isFree && !query.load) {
    const trial = forSignal
      ? timedTrial(state, () => query.plan({ ...request, strategy, timed: true }))
      : singleTrial(state, planFor("auto"), () => query.plan({ ...request, strategy: "single", forTrial: true }));
    const rows =
      trial &&
      (yield* onTrial(session, trial.plan, (sink) =>
        executePlan(session, query, trial.plan, state, { sink }, trial.milliseconds),
      ));
    if (rows) return void (yield* wait(output.sink(rows)));
  }
  const plan = forced
    ? forcedIteration(planFor, strategy, forced)
    : (forSignal && planIfAny(() => planFor("iterate"))) || planFor(strategy);
  try {
    yield* executePlan(session, query, plan, state, output);
  } catch (error) {
    // Temporary tables are made before any row is given, so the run can start again without them.
    if (!(error instanceof DatabaseFailure) || error.kind !== "no-temporary-tables") throw error;
    const refusal = (reason: string): RqlError =>
      databaseError(
        `this connection is read-only or may not create temporary tables (${error.message})\n${reason}`,
        error.cause,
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
    yield* executePlan(session, query, single, state, output);
  }
}
