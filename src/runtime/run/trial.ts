// A plan that is the fastest where the answer is small, and unfit where it is large, gets a short time to succeed in.
import type { Plan } from "../../codegen/plan/plan.js";
import { RqlError } from "../../diagnostics/error.js";
import type { Row } from "../../language/types.js";
import { allRows, type Producer } from "../connection/batches.js";
import { DatabaseFailure } from "../connection/connection.js";
import type { Session } from "../connection/session.js";
import type { Task } from "../task.js";

export interface Trial {
  readonly plan: Plan;
  /** Null where the statement holds its own time limit. */
  readonly milliseconds: number | null;
}

const mostSkipped = 64;

/** After a failed trial some runs go without one, twice as many each time, so that large answers seldom pay for it. */
const backoffs = new WeakMap<Plan, { skipped: number; length: number }>();

/** The rows of the work, or null if it ran out of time or failed. A failure of the query itself will recur. */
export function* onTrial(session: Session, plan: Plan, produce: Producer): Task<Row[] | null> {
  const backoff = backoffs.get(plan);
  if (backoff && backoff.skipped++ < backoff.length) return null;
  try {
    const rows = yield* allRows(produce);
    backoffs.delete(plan);
    return rows;
  } catch (error) {
    session.check();
    if (error instanceof DatabaseFailure ? error.kind === "lost" : !(error instanceof RqlError)) throw error;
    backoffs.set(plan, { skipped: 0, length: Math.min(2 * (backoff?.length ?? 1), mostSkipped) });
    return null;
  }
}
