import { statSync } from "node:fs";
import type { Suspect } from "../../codegen/growth/suspect.js";
import { suspectsOf } from "../../codegen/growth/suspects.js";
import { fixSummaries } from "../../codegen/plan/summary.js";
import type { NamedQuery, Table } from "../../typecheck/ir.js";
import { usesOf } from "../../typecheck/uses.js";
import type { Row } from "../../language/types.js";
import { findDataFile, readRows, type PlainFile, type ReadOptions } from "../../node/csv/index.js";
import { collect } from "../../runtime/connection/connection.js";
import { chooseAndExecute } from "../../runtime/run/choose-plan.js";
import { diagnose } from "../../runtime/limits/diagnosis.js";
import { limitsOf } from "../../runtime/limits/limits.js";
import { dropAtEnd, loadFile, plainFileFor, standInName, type DataFile } from "./load.js";
import { strategyOf, type ExecutionOptions, type QueryOptions, type Target } from "../../runtime/options.js";
import { runnableSource } from "../run/runnable-source.js";
import type { Session } from "../../runtime/connection/session.js";
import { connectAndRun } from "../../runtime/connection/sharing.js";
import { supervised, type Supervisor } from "../../runtime/limits/supervisor.js";
import { RqlError } from "../../diagnostics/error.js";
import { factsOf } from "../../diagnostics/facts.js";
import { dialects } from "../../engines/dialects.js";
import type { EngineName } from "../../engines/index.js";
import { platform } from "./platform.js";
import { isReference } from "../../node/url.js";
import type { Batches } from "../../runtime/connection/batches.js";
import { perform, wait } from "../../runtime/task.js";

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

/** What a run has learnt by the time that it is stopped. */
interface Findings {
  engine?: EngineName;
}

/** Other engines could not load more than this a second time, and search it, within a second. */
const smallFileBytes = 500_000;

function dataFiles(query: NamedQuery, folder: string | undefined): DataFile[] {
  if (folder === undefined) return [];
  return usesOf(query).tables.flatMap((table) => {
    const path = findDataFile(folder, table.name);
    return path === null ? [] : [{ table, path }];
  });
}

async function* produce(
  query: NamedQuery,
  options: RunOptions,
  supervisor: Supervisor,
  lazily: boolean,
  findings: Findings,
): Batches {
  const files = dataFiles(query, options.data);
  const reading: ReadOptions = { signal: supervisor.signal, onNotice: options.onNotice };
  if (isReference(options.db)) {
    const tables = new Map<Table, readonly Row[]>();
    for (const { table, path } of files) tables.set(table, await collect(readRows(path, table.columns, reading)));
    yield* (await import("../../node/reference/run.js")).evaluateSupervised(query, tables, options, supervisor);
    return;
  }

  yield* connectAndRun(platform, options.db, supervisor, function* (session, sink) {
    findings.engine = session.connection.engine.name as EngineName;
    // The files are looked at first, since the plan depends on the size of their Ints.
    const standIns: StandIn[] = [];
    for (const file of files)
      standIns.push({ ...file, name: standInName(), plain: yield* wait(plainFileFor(session, file, reading)) });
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
    yield* chooseAndExecute(session, runnable, options, { sink, lazily });
  });
}

async function* supervisedRun(query: NamedQuery, options: RunOptions, lazily: boolean, findings: Findings): Batches {
  yield* supervised(limitsOf(fixSummaries(query), options, platform), options, (supervisor) =>
    produce(query, options, supervisor, lazily && supervisor.limits.certainToEnd, findings),
  );
}

/** The stopped run's copies of the data files are gone. Every engine gives the same links, and DuckDB loads fastest. */
async function runLinks(query: NamedQuery, { db, data }: RunOptions, options: ExecutionOptions): Promise<Row[]> {
  const runOn = (target: Target): Promise<Row[]> =>
    collect(supervisedRun(query, { ...options, db: target, data, optimize: false }, false, {}));
  const files = dataFiles(query, data).map(({ path }) => statSync(path));
  if (!files.every((file) => file.isFile())) throw new RqlError("usage", "a pipe cannot be read a second time");
  const bytes = files.reduce((sum, { size }) => sum + size, 0);
  if (bytes <= smallFileBytes || files.length < usesOf(query).tables.length) return runOn(db);
  return runOn("duckdb::memory:").catch((error: unknown) => {
    if (factsOf(error).noDriver) return runOn(db);
    throw error;
  });
}

function suspectsIn(query: NamedQuery, options: RunOptions, { engine }: Findings): Suspect<NamedQuery>[] {
  const keepsBest = !engine || strategyOf(options) !== "single" || dialects[engine].supports.wholeState !== null;
  try {
    return suspectsOf(query, { optimize: (options.optimize ?? true) && !isReference(options.db), keepsBest });
  } catch (error) {
    // The run may have been stopped before it could find the query too large to compile.
    if (error instanceof RqlError) return [];
    throw error;
  }
}

async function* start(query: NamedQuery, options: RunOptions, lazily: boolean): Batches {
  const findings: Findings = {};
  try {
    yield* supervisedRun(query, options, lazily, findings);
  } catch (error) {
    const suspects = (): Suspect<NamedQuery>[] => suspectsIn(query, options, findings);
    await perform(diagnose(error, suspects, (links, more) => wait(runLinks(links, options, more)), options));
    throw error;
  }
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
