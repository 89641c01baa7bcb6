import type { WorkTable } from "../../codegen/plan/plan.js";
import type { Session } from "../connection/session.js";

/** A small iteration has ended by then, and a large one has not grown by much. */
const millisecondsBeforeFirst = 50;
const millisecondsBetweenMeasures = 250;

/** Measuring may read the tables, so it takes at most this share of the time. */
const shareOfTime = 0.2;

/** Gives the function that stops the run once its temporary tables have grown too much since it first measured them. */
export function tableSizeCheck(session: Session, tables: readonly WorkTable[]): () => Promise<void> | undefined {
  const { supervisor } = session;
  const { resources } = supervisor.limits;
  let first: number | undefined;
  let due = Date.now() + millisecondsBeforeFirst;
  const measure = async (): Promise<void> => {
    const started = Date.now();
    const bytes = await session.runInterruptibly(
      async (connection) => (await connection.temporaryBytes?.(tables)) ?? 0,
    );
    due = started + Math.max(millisecondsBetweenMeasures, (Date.now() - started) / shareOfTime);
    if (resources && bytes - (first ??= bytes) > resources.bytes) throw supervisor.stopForSize();
  };
  return () => (resources && Date.now() >= due ? measure() : undefined);
}
