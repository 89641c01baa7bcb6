// How a run shares a connection with the application, whose statements wait while the run has it.
// The application may be awaiting one of them before it stops the run, so a run that takes long gives way: it cleans
// up, pauses, and starts again. Each attempt may take twice as long as the last, so a busy application cannot starve it.
import { DatabaseFailure } from "./connection.js";
import type { Target } from "../options.js";
import { inSession, type Session } from "./session.js";
import { streamed } from "./streaming.js";
import type { Supervisor } from "../limits/supervisor.js";
import type { Platform } from "../platform.js";
import { sleep, type Timer } from "../timers.js";
import { spooledIfUnbounded } from "../limits/spool.js";
import type { Row } from "../../language/types.js";
import { allRows, type Batches, type Producer, type Sink } from "./batches.js";
import { perform, type Task } from "../task.js";

type Work = (session: Session, sink: Sink) => Task;

const firstSliceMilliseconds = 250;

/** How often a run restarts after the application has rolled back its temporary tables, which no gate prevents on SQLite. */
const mostRollbacks = 4;

/** Fails as `preempted` once a statement of the application has waited for so many milliseconds. */
function* givingWay(session: Session, milliseconds: number, work: Task): Task {
  const { gate } = session.connection;
  let timer: Timer | undefined;
  gate?.onWaiting(() => (timer = setTimeout(() => session.preempt(), milliseconds)));
  try {
    yield* work;
  } catch (error) {
    session.check();
    throw error;
  } finally {
    gate?.onWaiting(() => {});
    clearTimeout(timer);
  }
}

function attempt(platform: Platform, target: Target, supervisor: Supervisor, work: Work): Producer {
  const produce: Producer = (sink) => inSession(platform, target, supervisor, (session) => work(session, sink));
  return spooledIfUnbounded(produce, supervisor, platform);
}

/** Connects, and gives all the rows of a run. */
export function* connectAndCollect(
  platform: Platform,
  target: Target,
  supervisor: Supervisor,
  work: Work,
): Task<Row[]> {
  for (let slice = firstSliceMilliseconds, rollbacks = 0; ; slice *= 2) {
    try {
      return yield* allRows(
        attempt(platform, target, supervisor, (session, sink) => givingWay(session, slice, work(session, sink))),
      );
    } catch (error) {
      const kind = error instanceof DatabaseFailure && error.kind;
      if (kind !== "preempted" && (kind !== "rolled-back" || ++rollbacks > mostRollbacks)) throw error;
    }
    yield sleep(slice, supervisor.signal);
    supervisor.throwIfStopped();
    supervisor.fixProgress = null;
  }
}

/** The same in batches. They stream only from a URL, since a run that has given rows cannot restart. */
export async function* connectAndRun(platform: Platform, target: Target, supervisor: Supervisor, work: Work): Batches {
  if (typeof target !== "string") return yield await perform(connectAndCollect(platform, target, supervisor, work));
  yield* streamed(attempt(platform, target, supervisor, work));
}
