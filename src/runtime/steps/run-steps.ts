// Runs a plan's steps in a session, within the run's limits.
import type { Plan } from "../../codegen/plan/plan.js";
import type { BoundStatement } from "../connection/connection.js";
import type { Session } from "../connection/session.js";
import { tableSizeCheck } from "../limits/table-size.js";
import type { Binder } from "../values/bind.js";
import type { Recomputation, StepContext } from "./context.js";
import { runStep } from "./iterate.js";
import { ActionQueue } from "./queue.js";
import type { WorkTables } from "./work-tables.js";
import type { Task } from "../task.js";

/** `lacksSnapshot` says that the transaction alone does not give several statements one state of the user's tables. */
export function openWorkTables(session: Session, lacksSnapshot: boolean = false): WorkTables {
  const { executeAll } = session.connection;
  return session.connection.engine.workTables.open({
    countsTrusted: session.connection.ownership !== "borrowed",
    execute: (statement) => session.execute(statement),
    executeAll: executeAll && ((statements) => session.runInterruptibly(() => executeAll(statements))),
    *executeTogether(statements) {
      if (lacksSnapshot && session.connection.copyTables) {
        return yield* session.runInterruptibly((connection) => connection.copyTables?.(statements));
      }
      for (const statement of statements) yield* session.execute(statement);
    },
    read: (statement) => session.read(statement),
    insert: (table, rows) => session.runInterruptibly((connection) => connection.insert(table, rows)),
  });
}

/** Fills the plan's work tables, which last until the transaction ends, and gives the statement that reads the result. */
export function* runSteps(
  session: Session,
  plan: Plan,
  bind: Binder,
  lacksSnapshot: boolean,
  recomputation: Recomputation | undefined,
): Task<BoundStatement> {
  const { supervisor } = session;
  const opened = openWorkTables(session, lacksSnapshot);
  const tables = recomputation?.swappable(opened) ?? opened;
  const checkSize = tableSizeCheck(session, plan.tables);
  const queue = new ActionQueue(tables, function* (rows) {
    if (!supervisor.fixProgress) return;
    // The plan's LIMIT has cut such a query short, so its rows must not be used.
    if (rows > (supervisor.limits.resources?.rows ?? Infinity)) throw supervisor.stopForSize();
    yield* checkSize();
  });
  const context: StepContext = {
    queue,
    bind,
    recomputation,
    onLoop: supervisor.onLoop,
    onRound: (fix, round, rows) => supervisor.onRound({ fix, round, rows }),
  };
  try {
    yield* tables.create(plan.tables);
    for (const step of plan.steps) {
      if ("fix" in step) {
        // The limits are on what a loop fills.
        yield* queue.flush();
        supervisor.fixProgress = { fix: step.fix, round: 0, rows: 0 };
      }
      yield* runStep(context, step);
      supervisor.fixProgress = null;
    }
    yield* queue.flush();
    return yield* tables.select(bind(plan.result));
  } finally {
    session.cleanup.unshift(...plan.tables.flatMap(({ name }) => tables.drop(name)));
  }
}
