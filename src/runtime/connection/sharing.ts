// How a run shares a connection with the application, whose statements wait while the run has it.
// The application may be awaiting one of them before it stops the run, so a run that takes long gives way: it cleans
// up, pauses, and starts again. Each attempt may take twice as long as the last, so a busy application cannot starve it.
import { setTimeout as sleep } from "node:timers/promises";
import { collect, DatabaseFailure } from "./connection.js";
import type { Target } from "../options.js";
import type { Batches } from "../perform.js";
import { inSession, type Session } from "./session.js";
import { heldUntilCertain } from "../../node/spool.js";
import type { Watch } from "../limits/watch.js";

type Work = (session: Session) => Batches;

const firstPatienceMilliseconds = 250;

/** Nothing holds back a rollback on SQLite, so there a longer attempt stands no better chance. */
const mostRollbacks = 4;

/** Fails as `displaced` once a statement of the application has waited for so many milliseconds. */
async function* withPatience(session: Session, milliseconds: number, work: Work): Batches {
  let timer: NodeJS.Timeout | undefined;
  const { gate } = session.connection;
  gate?.onWaiting(() => (timer = setTimeout(() => session.displace(), milliseconds)));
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
export async function* runOn(target: Target, watch: Watch, work: Work): Batches {
  if (typeof target === "string") return yield* heldUntilCertain(inSession(target, watch, work), watch);
  for (let patience = firstPatienceMilliseconds, rollbacks = 0; ; patience *= 2) {
    try {
      const batches = inSession(target, watch, (session) => withPatience(session, patience, work));
      return yield await collect(heldUntilCertain(batches, watch));
    } catch (error) {
      const kind = error instanceof DatabaseFailure && error.kind;
      if (kind !== "displaced" && (kind !== "undone" || ++rollbacks > mostRollbacks)) throw error;
    }
    await sleep(patience, undefined, { signal: watch.signal });
    watch.position = null;
  }
}
