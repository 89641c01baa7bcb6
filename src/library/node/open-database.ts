import { fixSummaries } from "../../codegen/plan/summary.js";
import type { NamedQuery, Table } from "../../typecheck/ir.js";
import { usesOf } from "../../typecheck/uses.js";
import { showType, type Row } from "../../language/types.js";
import { collect, type Connection } from "../../runtime/connection/connection.js";
import { chooseAndExecute } from "../../runtime/run/choose-plan.js";
import { limitsOf } from "../../runtime/limits/limits.js";
import { dropAtEnd, loadRows, standInName } from "./load.js";
import type { QueryOptions, Target } from "../../runtime/options.js";
import { runnableSource } from "../run/runnable-source.js";
import { evaluateSupervised } from "../../node/reference/run.js";
import { Session } from "../../runtime/connection/session.js";
import { supervised, withoutLimits } from "../../runtime/limits/supervisor.js";
import { platform } from "./platform.js";
import { isReference } from "../../node/url.js";
import { spooledIfUnbounded } from "../../runtime/limits/spool.js";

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
      const limits = limitsOf(fixSummaries(query), options, platform);
      return collect(
        supervised(limits, options, (supervisor) =>
          evaluateSupervised(query, standInsFor(query, loaded), options, supervisor),
        ),
      );
    },
    close: () => Promise.resolve(),
  };
}

function engineDatabase(connection: Connection): OpenDatabase {
  const loaded = new Map<string, string>();
  const load = async (tables: ReadonlyMap<Table, readonly Row[]>): Promise<void> => {
    if (tables.size === 0 && loaded.size === 0) return;
    await withoutLimits((supervisor) =>
      new Session(connection, supervisor).transactOnce(true, async (session) => {
        for (const name of loaded.values()) dropAtEnd(session, name);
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
      const limits = limitsOf(fixSummaries(query), options, platform);
      const runnable = runnableSource(query, options, limits, standInsFor(query, loaded), null);
      return collect(
        supervised(limits, options, (supervisor) =>
          spooledIfUnbounded(
            chooseAndExecute(new Session(connection, supervisor), runnable, options, false),
            supervisor,
            () => platform.createSpool(),
          ),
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
  const connection = await withoutLimits(async function* (supervisor) {
    yield await platform.connect(db, supervisor);
  });
  await connection.gate?.open();
  return engineDatabase(connection);
}
