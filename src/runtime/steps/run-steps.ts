// Runs a plan's steps in a session, within the run's limits.
import type { Plan } from "../../codegen/plan/plan.js";
import { collect, type BoundStatement } from "../connection/connection.js";
import type { Session } from "../connection/session.js";
import { tableSizeCheck } from "../limits/table-size.js";
import type { Binder } from "../values/bind.js";
import { runStep, type StepContext } from "./iterate.js";
import { ActionQueue } from "./queue.js";
import { swappable } from "./swaps.js";
import type { WorkTables } from "./work-tables.js";

/** `lacksSnapshot` says that the transaction alone does not give several statements one state of the user's tables. */
export function openWorkTables(session: Session, lacksSnapshot: boolean = false): WorkTables {
  const { executeAll } = session.connection;
  return session.connection.engine.workTables.open({
    countsTrusted: session.connection.ownership !== "borrowed",
    execute: (statement) => session.execute(statement),
    executeAll: executeAll && ((statements) => session.runInterruptibly(() => executeAll(statements))),
    async executeTogether(statements) {
      if (lacksSnapshot && session.connection.copyTables) {
        return session.runInterruptibly(async (connection) => connection.copyTables?.(statements));
      }
      for (const statement of statements) await session.execute(statement);
    },
    read: (statement) => collect(session.rows(statement, false)),
    insert: (table, rows) => session.runInterruptibly((connection) => connection.insert(table, rows)),
  });
}

/** Fills the plan's work tables, which last until the transaction ends, and gives the statement that reads the result. */
export async function runSteps(
  session: Session,
  plan: Plan,
  bind: Binder,
  lacksSnapshot: boolean,
): Promise<BoundStatement> {
  const { supervisor } = session;
  const tables = swappable(openWorkTables(session, lacksSnapshot));
  const checkSize = tableSizeCheck(session, plan.tables);
  const queue = new ActionQueue(tables, (rows) => {
    if (!supervisor.fixProgress) return undefined;
    // The plan's LIMIT has cut such a query short, so its rows must not be used.
    if (rows > (supervisor.limits.resources?.rows ?? Infinity)) throw supervisor.stopForSize();
    return checkSize();
  });
  const context: StepContext = {
    queue,
    bind,
    onLoop: supervisor.onLoop,
    onRound: (fix, round, rows) => supervisor.onRound({ fix, round, rows }),
  };
  try {
    await tables.create(plan.tables);
    for (const step of plan.steps) {
      if ("fix" in step) {
        // The limits are on what a loop fills.
        await queue.flush();
        supervisor.fixProgress = { fix: step.fix, round: 0, rows: 0 };
      }
      await runStep(context, step);
      supervisor.fixProgress = null;
    }
    await queue.flush();
    return await tables.select(bind(plan.result));
  } finally {
    session.cleanup.unshift(...plan.tables.flatMap(({ name }) => tables.drop(name)));
  }
}
