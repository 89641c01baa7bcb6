import { fixSummaries } from "../../codegen/plan/summary.js";
import type { NamedQuery, Table } from "../../typecheck/ir.js";
import { usesOf } from "../../typecheck/uses.js";
import { showType, type Row } from "../../language/types.js";
import { allRows, type Producer } from "../../runtime/connection/batches.js";
import { collect, type Connection } from "../../runtime/connection/connection.js";
import { chooseAndExecute } from "../../runtime/run/choose-plan.js";
import { limitsOf } from "../../runtime/limits/limits.js";
import { dropAtEnd, loadRows, standInName } from "./load.js";
import type { QueryOptions, Target } from "../../runtime/options.js";
import { runnableSource } from "../run/runnable-source.js";
import { evaluateSupervised } from "../../node/reference/run.js";
import { Session } from "../../runtime/connection/session.js";
import { supervised, supervisedOnce, withoutLimits, type Supervisor } from "../../runtime/limits/supervisor.js";
import { platform } from "./platform.js";
import { isReference } from "../../node/url.js";
import { spooledIfUnbounded } from "../../runtime/limits/spool.js";
import { perform, wait, type Task } from "../../runtime/task.js";

/** One connection, kept for many runs, one at a time. The caller may use it between them, and not during one. */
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

interface EngineDatabase extends OpenDatabase {
  isAlive(): Promise<boolean>;
}

function engineDatabase(connection: Connection): EngineDatabase {
  const loaded = new Map<string, string>();
  function* replaceLoaded(session: Session, tables: ReadonlyMap<Table, readonly Row[]>): Task {
    for (const name of loaded.values()) dropAtEnd(session, name);
    loaded.clear();
    for (const [table, rows] of tables) {
      const name = standInName();
      loaded.set(signature(table), name);
      yield loadRows(session, name, table, [rows]);
    }
  }
  const load = async (tables: ReadonlyMap<Table, readonly Row[]>): Promise<void> => {
    if (tables.size === 0 && loaded.size === 0) return;
    await withoutLimits((supervisor) => {
      const session = new Session(connection, supervisor);
      return session.transactOnce(true, replaceLoaded(session, tables));
    });
  };
  return {
    load,
    async run(query, options = {}) {
      const limits = limitsOf(fixSummaries(query), options, platform);
      const runnable = runnableSource(query, options, limits, standInsFor(query, loaded), null);
      const work = (supervisor: Supervisor): Task<Row[]> => {
        const session = new Session(connection, supervisor);
        const produce: Producer = (sink) => chooseAndExecute(session, runnable, options, { sink });
        return allRows(spooledIfUnbounded(produce, supervisor, platform));
      };
      return perform(supervisedOnce(limits, options, work));
    },
    async isAlive() {
      try {
        await connection.inspect();
        return true;
      } catch {
        return false;
      }
    },
    async close() {
      // A connection that is lost holds nothing to drop.
      await load(new Map()).catch(() => {});
      await connection.release();
    },
  };
}

async function connectTo(db: Target): Promise<EngineDatabase> {
  const connection = await withoutLimits((supervisor) => wait(platform.connect(db, supervisor)));
  await connection.gate?.open();
  return engineDatabase(connection);
}

/**
 * Stopping a statement on a SQLite URL kills the process that holds the connection. So a connection that a failed run
 * has ended is opened again at its next use. All that it held were the loaded rows, which are loaded again.
 */
async function reconnectingDatabase(url: string): Promise<OpenDatabase> {
  let database = await connectTo(url);
  let tables: ReadonlyMap<Table, readonly Row[]> = new Map();
  let state: "open" | "failed" | "closed" = "open";
  async function current(): Promise<OpenDatabase> {
    if (state === "failed" && !(await database.isAlive())) {
      state = "closed";
      await database.close();
    }
    if (state === "closed") {
      database = await connectTo(url);
      await database.load(tables).catch(async (error: unknown) => {
        await database.close();
        throw error;
      });
    }
    state = "open";
    return database;
  }
  return {
    async load(given) {
      tables = given;
      await (await current()).load(given);
    },
    async run(query, options) {
      return (await current()).run(query, options).catch((error: unknown) => {
        state = "failed";
        throw error;
      });
    },
    close: async () => (state === "closed" ? undefined : database.close()),
  };
}

export async function openDatabase(db: Target): Promise<OpenDatabase> {
  if (isReference(db)) return referenceDatabase();
  return typeof db === "string" ? reconnectingDatabase(db) : connectTo(db);
}
