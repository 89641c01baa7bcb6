// Chooses the plan that suits a connection, and another if that one proves to need what the connection lacks.
import type { Plan, Strategy } from "../../codegen/plan/plan.js";
import { RqlError } from "../../diagnostics/error.js";
import { DatabaseFailure, type ConnectionState } from "../connection/connection.js";
import { attempt, type RunnableQuery } from "./runnable.js";
import type { ExecutionOptions } from "../options.js";
import { executePlan } from "./execute-plan.js";
import type { Session } from "../connection/session.js";
import type { Batches } from "../connection/batches.js";

/** The strategy that `auto` should try first, where the connection has a say. */
function preference(state: ConnectionState, session: Session, options: ExecutionOptions): Strategy | null {
  if (state.prefersSingle) return "single";
  if (session.supervisor.limits.certainToEnd) return null;
  return options.signal && !state.interruptible ? "iterate" : null;
}

/** The caller's strategy, or iteration where a limit can be checked only between rounds. */
function requiredStrategy(
  { whyUnbounded }: ConnectionState,
  { supervisor }: Session,
  options: ExecutionOptions,
): Strategy {
  const { strategy = "auto", maxIterations } = options;
  const { certainToEnd, seconds, resources } = supervisor.limits;
  if (maxIterations !== undefined) return "iterate";
  if (whyUnbounded === undefined || certainToEnd || (seconds === null && resources === null)) return strategy;
  if (strategy !== "single") return "iterate";
  const problem = `the query may never end, and its limits could not stop a single statement, since ${whyUnbounded}`;
  throw new RqlError("usage", `${problem}: leave out the strategy "single"`);
}

function withoutTemporaryTables(failure: DatabaseFailure, reason: string): RqlError {
  const problem = "this connection is read-only or may not create temporary tables";
  return new RqlError("database", `${problem} (${failure.message})\n${reason}`);
}

/** Unless `lazily`, the engine may compute all rows before it gives one. */
export async function* chooseAndExecute(
  session: Session,
  query: RunnableQuery,
  options: ExecutionOptions,
  lazily: boolean,
): Batches {
  // Not interrupted, since what the application sent before the run may still be running.
  const state = await session.connection.inspect();
  const { copyTables, encoding, pollsClock = false } = state;
  const dialect = session.connection.engine.name;
  const timed = pollsClock && session.supervisor.deadline !== null;
  const planFor = (strategy: Strategy): Plan => query.plan({ dialect, strategy, copyTables, timed, encoding });
  const strategy = requiredStrategy(state, session, options);
  const preferred = strategy === "auto" ? preference(state, session, options) : null;
  const first = preferred && attempt(() => planFor(preferred));
  const plan = first && !(first instanceof RqlError) ? first : planFor(strategy);
  try {
    yield* executePlan(session, query, plan, state, lazily);
  } catch (error) {
    // Temporary tables are made before any row is given, so the run can start again without them.
    if (!(error instanceof DatabaseFailure) || error.kind !== "no-temporary-tables") throw error;
    if (query.load) throw withoutTemporaryTables(error, "--data needs them, to load its files into");
    if (plan.steps.length === 0) throw error;
    const single = attempt(() => planFor("single"));
    if (single instanceof RqlError) {
      throw withoutTemporaryTables(
        error,
        `the query needs them, since it is no single statement here: ${single.message}`,
      );
    }
    if (strategy === "iterate" && options.strategy !== "iterate" && options.maxIterations === undefined) {
      throw withoutTemporaryTables(error, `a query that may never end needs them, since ${state.whyUnbounded}`);
    }
    if (strategy === "iterate") {
      const advice = "leave out --strategy iterate and --max-iterations to run the query as a single statement";
      throw withoutTemporaryTables(error, `iteration needs them: ${advice}`);
    }
    yield* executePlan(session, query, single, state, lazily);
  }
}
