import type { WorkTable } from "../../codegen/plan/plan.js";
import type { Session } from "../connection/session.js";
import type { Task } from "../task.js";

/** A small iteration has ended by then, and a large one has not grown by much. */
const millisecondsBeforeFirst = 50;
const millisecondsBetweenMeasures = 250;

/** Measuring may read the tables, so it takes at most this share of the time. */
const shareOfTime = 0.2;

/** Gives the function that stops the run once its temporary tables have grown too much since it first measured them. */
export function tableSizeCheck(session: Session, tables: readonly WorkTable[]): () => Task {
  const { supervisor } = session;
  const { resources } = supervisor.limits;
  let first: number | undefined;
  let due = Date.now() + millisecondsBeforeFirst;
  return function* () {
    const started = Date.now();
    if (!resources || started < due) return;
    const bytes = yield* session.runInterruptibly((connection) => connection.temporaryBytes?.(tables) ?? 0);
    due = started + Math.max(millisecondsBetweenMeasures, (Date.now() - started) / shareOfTime);
    if (bytes - (first ??= bytes) > resources.bytes) throw supervisor.stopForSize();
  };
}
