import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import type { Table } from "../../typecheck/ir.js";
import type { Target } from "../../runtime/options.js";
import { findMisfits } from "./misfits.js";
import { driftDiagnostics, findDrift } from "../../runtime/schema/drift.js";
import { declarations } from "../../runtime/schema/print.js";
import { inSession, type Session } from "../../runtime/connection/session.js";
import { withoutLimits } from "../../runtime/limits/supervisor.js";
import { platform } from "./platform.js";
import { isReference } from "../../node/url.js";
import type { Task } from "../../runtime/task.js";
import { cellSamplers, checkStorage, storageCatalogs } from "../../engines/storage-catalogs.js";
import type { EngineName } from "../../engines/index.js";
import { storages } from "../../engines/storages.js";

function readCatalog<T>(db: Target, read: (session: Session) => Task<T>): Promise<T> {
  return withoutLimits((supervisor) =>
    inSession(platform, db, supervisor, (session) => session.transactOnce(false, read(session))),
  );
}

/** `table` declarations for the named tables and views, or for all of them where none is named. */
export function printSchema(db: Target, names: readonly string[]): Promise<string> {
  return readCatalog(db, (session) => {
    const engine = session.connection.engine.name as EngineName;
    return declarations(
      session,
      { ...storageCatalogs[engine], rules: storages[engine], sampleCells: cellSamplers[engine] },
      names,
    );
  });
}

/** A `schema` diagnostic for each way in which the declarations differ from the database. One connection serves all. */
export async function checkDrift(db: Target, tables: readonly Table[]): Promise<Diagnostic[]> {
  if (isReference(db)) return []; // Its tables are whatever is declared.
  const drifts = await readCatalog(db, function* (session) {
    const inCatalog = yield* findDrift(session, tables, checkStorage);
    return [...inCatalog, ...(yield* findMisfits(session, tables, inCatalog))];
  });
  return driftDiagnostics(drifts.filter(({ kind }) => kind !== "wider"));
}
