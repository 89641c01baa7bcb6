import { fixSummaries } from "../../codegen/plan/summary.js";
import type { NamedQuery, Table } from "../../typecheck/ir.js";
import { usesOf } from "../../typecheck/uses.js";
import { showType, type Row } from "../../language/types.js";
import { connect, isReference } from "../../engines/connect.js";
import { collect, type Connection } from "../../runtime/connection/connection.js";
import { executeJob } from "../../runtime/execute.js";
import { limitsOf } from "../../runtime/limits/limits.js";
import { dropStatement, loadRows, standInName } from "../../node/load.js";
import type { QueryOptions, Target } from "../../runtime/options.js";
import { jobFor } from "./query-job.js";
import { evaluateWatched } from "../../node/reference/run.js";
import { Session } from "../../runtime/connection/session.js";
import { heldUntilCertain } from "../../node/spool.js";
import { unwatched, watched } from "../../runtime/limits/watch.js";

/**
 * One connection, kept for many runs, one at a time. The caller may use it between them, and not during one.
 * On a SQLite URL, a stop in mid-statement closes it.
 */
export interface OpenDatabase {
  /** Puts rows in temporary tables that stand in for the tables of these names, and drops those loaded before. */
  load(tables: ReadonlyMap<Table, readonly Row[]>): Promise<void>;
  run(query: NamedQuery, options?: QueryOptions): Promise<Row[]>;
  close(): Promise<void>;
}

/** A table of another program is the same one if it has the same name and types. */
function signature({ name, columns }: Table): string {
  return `${name}(${columns.map(({ type }) => showType(type)).join()})`;
}

function standInsFor<T>(query: NamedQuery, loaded: ReadonlyMap<string, T>): Map<Table, T> {
  const found = new Map<Table, T>();
  for (const table of usesOf(query).tables) {
    const standIn = loaded.get(signature(table));
    if (standIn !== undefined) found.set(table, standIn);
  }
  return found;
}

function referenceDatabase(): OpenDatabase {
  let loaded = new Map<string, readonly Row[]>();
  return {
    load(tables) {
      loaded = new Map([...tables].map(([table, rows]) => [signature(table), rows]));
      return Promise.resolve();
    },
    async run(query, options = {}) {
      const limits = limitsOf(fixSummaries(query), options);
      return collect(
        watched(limits, options, (watch) => evaluateWatched(query, standInsFor(query, loaded), options, watch)),
      );
    },
    close: () => Promise.resolve(),
  };
}

function engineDatabase(connection: Connection): OpenDatabase {
  const loaded = new Map<string, string>();
  const load = async (tables: ReadonlyMap<Table, readonly Row[]>): Promise<void> => {
    if (tables.size === 0 && loaded.size === 0) return;
    await unwatched((watch) =>
      new Session(connection, watch).alone(true, async (session) => {
        for (const name of loaded.values()) session.cleanup.push(dropStatement(connection.dialect, name));
        loaded.clear();
        for (const [table, rows] of tables) {
          const name = standInName();
          loaded.set(signature(table), name);
          await loadRows(session, name, table, [rows]);
        }
      }),
    );
  };
  return {
    load,
    async run(query, options = {}) {
      const limits = limitsOf(fixSummaries(query), options);
      const job = jobFor(query, options, limits, standInsFor(query, loaded), null);
      return collect(
        watched(limits, options, (watch) =>
          heldUntilCertain(executeJob(new Session(connection, watch), job, options, false), watch),
        ),
      );
    },
    async close() {
      // A connection that is lost holds nothing to drop.
      await load(new Map()).catch(() => {});
      await connection.release();
    },
  };
}

export async function openDatabase(db: Target): Promise<OpenDatabase> {
  if (isReference(db)) return referenceDatabase();
  const connection = await unwatched(async function* (watch) {
    yield await connect(db, watch.signal);
  });
  await connection.gate?.open();
  return engineDatabase(connection);
}
