import type { WorkTable } from "../../codegen/plan/plan.js";
import type { Session } from "../connection/session.js";

const millisecondsBetweenMeasures = 250;

/** Measuring may read the tables, so it is held to this part of the time. */
const shareOfTime = 0.2;

/** Gives the function that stops the run once its temporary tables have grown too much since the first call. */
export function roomKeeper(session: Session, tables: readonly WorkTable[]): () => Promise<void> | undefined {
  const { watch } = session;
  const { room } = watch.limits;
  let first: number | undefined;
  let due = 0;
  const measure = async (): Promise<void> => {
    const started = Date.now();
    const bytes = await session.attend(async (connection) => (await connection.temporaryBytes?.(tables)) ?? 0);
    due = started + Math.max(millisecondsBetweenMeasures, (Date.now() - started) / shareOfTime);
    if (room && bytes - (first ??= bytes) > room.bytes) throw watch.outgrown();
  };
  return () => (room && Date.now() >= due ? measure() : undefined);
}
