import { fixSummaries } from "../../codegen/plan/summary.js";
import type { NamedQuery, Table } from "../../typecheck/ir.js";
import { usesOf } from "../../typecheck/uses.js";
import type { Row } from "../../language/types.js";
import { findDataFile, readRows, type PlainFile, type ReadOptions } from "../../node/csv/index.js";
import { collect } from "../../runtime/connection/connection.js";
import { chooseAndExecute } from "../../runtime/run/choose-plan.js";
import { limitsOf } from "../../runtime/limits/limits.js";
import { dropAtEnd, loadFile, plainFileFor, standInName, type DataFile } from "./load.js";
import type { QueryOptions, Target } from "../../runtime/options.js";
import { runnableSource } from "../run/runnable-source.js";
import type { Session } from "../../runtime/connection/session.js";
import { connectAndRun } from "../../runtime/connection/sharing.js";
import { supervised, type Supervisor } from "../../runtime/limits/supervisor.js";
import { platform } from "./platform.js";
import { isReference } from "../../node/url.js";
import type { Batches } from "../../runtime/connection/batches.js";

export interface RunOptions extends QueryOptions {
  readonly db: Target;
  /** A folder of CSV files, each loaded into a temporary table that stands in for the table of its name. */
  readonly data?: string | undefined;
  /** Told of what had to be assumed about a data file. */
  readonly onNotice?: ((message: string) => void) | undefined;
}

interface StandIn extends DataFile {
  /** Of the temporary table. */
  readonly name: string;
  readonly plain: PlainFile | null;
}

function dataFiles(query: NamedQuery, folder: string | undefined): DataFile[] {
  if (folder === undefined) return [];
  return usesOf(query).tables.flatMap((table) => {
    const path = findDataFile(folder, table.name);
    return path === null ? [] : [{ table, path }];
  });
}

async function* produce(query: NamedQuery, options: RunOptions, supervisor: Supervisor, lazily: boolean): Batches {
  const files = dataFiles(query, options.data);
  const reading: ReadOptions = { signal: supervisor.signal, onNotice: options.onNotice };
  if (isReference(options.db)) {
    const tables = new Map<Table, readonly Row[]>();
    for (const { table, path } of files) tables.set(table, await collect(readRows(path, table.columns, reading)));
    yield* (await import("../../node/reference/run.js")).evaluateSupervised(query, tables, options, supervisor);
    return;
  }

  yield* connectAndRun(platform, options.db, supervisor, async function* (session) {
    // The files are looked at first, since the plan depends on the size of their Ints.
    const standIns: StandIn[] = [];
    for (const file of files)
      standIns.push({ ...file, name: standInName(), plain: await plainFileFor(session, file, reading) });
    const load = async (session: Session): Promise<void> => {
      for (const { name, plain, ...file } of standIns) {
        dropAtEnd(session, name);
        await loadFile(session, name, file, plain, reading);
      }
    };
    const loaded = new Map(standIns.map(({ table, name }) => [table, name]));
    const smallInts = new Set(standIns.flatMap(({ table, plain }) => (plain?.smallInts ? [table] : [])));
    const runnable = runnableSource(
      query,
      options,
      supervisor.limits,
      loaded,
      files.length > 0 ? load : null,
      smallInts,
    );
    yield* chooseAndExecute(session, runnable, options, lazily);
  });
}

async function* start(query: NamedQuery, options: RunOptions, lazily: boolean): Batches {
  yield* supervised(limitsOf(fixSummaries(query), options, platform), options, (supervisor) =>
    produce(query, options, supervisor, lazily && supervisor.limits.certainToEnd),
  );
}

/**
 * The query's rows in batches, read as they are asked for. A run that is not certain to end gives none until it is
 * complete. Leaving the loop early stops the query. Every expected failure is an RqlError, thrown after cleaning up.
 */
export function streamQuery(query: NamedQuery, options: RunOptions): Batches {
  return start(query, options, true);
}

/** All the query's rows. */
export function runQuery(query: NamedQuery, options: RunOptions): Promise<Row[]> {
  return collect(start(query, options, false));
}
