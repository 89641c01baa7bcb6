// A plan that is the fastest where the answer is small, and unfit where it is large, gets a short time to succeed in.
import type { Plan } from "../../codegen/plan/plan.js";
import { RqlError } from "../../diagnostics/error.js";
import type { Row } from "../../language/types.js";
import type { Batches } from "../connection/batches.js";
import { collect, DatabaseFailure } from "../connection/connection.js";
import { Session } from "../connection/session.js";
import { Supervisor } from "../limits/supervisor.js";

export interface Trial {
  readonly plan: Plan;
  /** Null where the statement holds its own time limit. */
  readonly milliseconds: number | null;
}

type Work = (session: Session) => Batches;

const mostSkipped = 64;

/** After a failed trial some runs go without one, twice as many each time, so that large answers seldom pay for it. */
const backoffs = new WeakMap<Plan, { skipped: number; length: number }>();

async function collectWithin({ connection, supervisor }: Session, milliseconds: number, work: Work): Promise<Row[]> {
  const left = (supervisor.deadline ?? Infinity) - Date.now();
  const trial = new Supervisor({ ...supervisor.limits, seconds: Math.min(milliseconds, left) / 1000 }, {});
  supervisor.onStop((reason) => trial.stop({ kind: "signal", reason }));
  try {
    return await collect(work(new Session(connection, trial)));
  } finally {
    trial.dispose();
  }
}

/** The rows of the work, or null if it ran out of time or failed. A failure of the query itself will recur. */
export async function onTrial(session: Session, { plan, milliseconds }: Trial, work: Work): Promise<Row[] | null> {
  const backoff = backoffs.get(plan);
  if (backoff && backoff.skipped++ < backoff.length) return null;
  try {
    const rows = await (milliseconds === null ? collect(work(session)) : collectWithin(session, milliseconds, work));
    backoffs.delete(plan);
    return rows;
  } catch (error) {
    session.check();
    if (error instanceof DatabaseFailure ? error.kind === "lost" : !(error instanceof RqlError)) throw error;
    backoffs.set(plan, { skipped: 0, length: Math.min(2 * (backoff?.length ?? 1), mostSkipped) });
    return null;
  }
}
