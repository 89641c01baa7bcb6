// A plan's tables are compared with the catalog once for each connection, pool or driver, and again after an error.
import type { Plan } from "../../codegen/plan/plan.js";
import type { DeclaredTable } from "../compiled.js";
import type { CatalogColumn, ColumnInUse, Memo } from "../connection/connection.js";
import type { Session } from "../connection/session.js";
import { driftError, findColumn, findDrift, type Drift } from "./drift.js";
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
export function* checkSchema(session: Session, tables: readonly DeclaredTable[], plan: Plan): Task<SchemaCheck> {
  const described = new Map<string, CatalogColumn[] | null>();
  const found = yield* findDrift(session, tables, described);
  const drifts = found.filter(({ table, column }) => !column || isRead(plan, table, column));
  if (drifts.some(({ stopsRun }) => stopsRun)) throw driftError(drifts.filter(({ stopsRun }) => stopsRun));
  const columns = tables.flatMap((table) =>
    table.columns.flatMap((declared) => {
      const { path } = table;
      const column = findColumn(session.connection.engine, declared, described.get(JSON.stringify(path)) ?? []);
      return column && isRead(plan, table, declared) ? [{ path, column }] : [];
    }),
  );
  return { drifts, columns };
}
