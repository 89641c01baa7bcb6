// A plan's tables are compared with the catalog once for each connection, pool or driver, and again after an error.
import type { Plan } from "../../codegen/plan/plan.js";
import type { RunnableQuery } from "../run/runnable.js";
import type { ColumnInUse, Memo } from "../connection/connection.js";
import type { Session } from "../connection/session.js";
import { driftError, findDrift, type Drift } from "./drift.js";
import { isRead } from "./relevance.js";
import type { Task } from "../task.js";

export interface SchemaCheck {
  /** The drift in what the plan reads. None of it stops a run, but it may explain a failure. */
  readonly drifts: readonly Drift[];
  readonly columns: readonly ColumnInUse[];
}

const memos = new WeakMap<object, WeakMap<Plan, Memo>>();

/** The memos of the plans that have run on a handle. They last as long as both. */
export function memosOf(handle: object): WeakMap<Plan, Memo> {
  let found = memos.get(handle);
  if (!found) memos.set(handle, (found = new WeakMap()));
  return found;
}

/** Throws where a statement would fail, or its casts would silently convert the values of a column of another type. */
export function* checkSchema(session: Session, { tables, checkStorage }: RunnableQuery, plan: Plan): Task<SchemaCheck> {
  const read = tables.map((table) => ({ ...table, columns: table.columns.filter((one) => isRead(plan, table, one)) }));
  const columns: ColumnInUse[] = [];
  const drifts = yield* findDrift(session, read, checkStorage, columns);
  if (drifts.some(({ stopsRun }) => stopsRun)) throw driftError(drifts.filter(({ stopsRun }) => stopsRun));
  return { drifts, columns };
}
