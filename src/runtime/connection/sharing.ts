// How a run shares a connection with the application, whose statements wait while the run has it.
// The application may be awaiting one of them before it stops the run, so a run that takes long gives way: it cleans
// up, pauses, and starts again. Each attempt may take twice as long as the last, so a busy application cannot starve it.
import { setTimeout as sleep } from "node:timers/promises";
import { collect, DatabaseFailure } from "./connection.js";
import type { Target } from "../options.js";
import type { Batches } from "../run/execute-plan.js";
import { inSession, type Session } from "./session.js";
import { bufferedIfUnbounded } from "../../node/spool.js";
import type { Supervisor } from "../limits/supervisor.js";

type Work = (session: Session) => Batches;

const firstSliceMilliseconds = 250;

/** Nothing holds back a rollback on SQLite, so there a longer attempt stands no better chance. */
const mostRollbacks = 4;

/** Fails as `preempted` once a statement of the application has waited for so many milliseconds. */
async function* withTimeSlice(session: Session, milliseconds: number, work: Work): Batches {
  let timer: NodeJS.Timeout | undefined;
  const { gate } = session.connection;
  gate?.onWaiting(() => (timer = setTimeout(() => session.preempt(), milliseconds)));
  try {
    yield* work(session);
  } catch (error) {
    session.check();
    throw error;
  } finally {
    gate?.onWaiting(() => {});
    clearTimeout(timer);
  }
}

/** Connects, and gives the rows of a run. Only those from a URL stream, since rows once given rule out a new start. */
export async function* runOn(target: Target, supervisor: Supervisor, work: Work): Batches {
  if (typeof target === "string") return yield* bufferedIfUnbounded(inSession(target, supervisor, work), supervisor);
  for (let slice = firstSliceMilliseconds, rollbacks = 0; ; slice *= 2) {
    try {
      const batches = inSession(target, supervisor, (session) => withTimeSlice(session, slice, work));
      return yield await collect(bufferedIfUnbounded(batches, supervisor));
    } catch (error) {
      const kind = error instanceof DatabaseFailure && error.kind;
      if (kind !== "preempted" && (kind !== "rolled-back" || ++rollbacks > mostRollbacks)) throw error;
    }
    await sleep(slice, undefined, { signal: supervisor.signal });
    supervisor.fixProgress = null;
  }
}
