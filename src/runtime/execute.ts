// Chooses the plan that suits a connection, and carries it out.
import type { Plan, Statement, Step, Strategy } from "../codegen/plan.js";
import { RqlError } from "../diagnostics/error.js";
import { quote } from "../diagnostics/wording.js";
import type { Column, Row } from "../values/types.js";
import { binderFor, type Binder } from "./bind.js";
import { batchDecoder } from "./decode.js";
import { collect, DatabaseFailure, type Circumstances, type TableInUse } from "./drivers/connection.js";
import { runSteps } from "./iterate.js";
import { attempt, type Job } from "./job.js";
import type { ExecutionOptions } from "./options.js";
import { roomKeeper } from "./room.js";
import { driftError, findDrift } from "./schema/drift.js";
import type { Session } from "./session.js";

type Batches = AsyncGenerator<readonly Row[], void>;

/** The strategy that `auto` should try first, where the connection has a say. */
function preference(circumstances: Circumstances, session: Session, options: ExecutionOptions): Strategy | null {
  if (circumstances.prefersSingle) return "single";
  if (session.watch.limits.certainToEnd) return null;
  return options.signal && !circumstances.interruptible ? "iterate" : null;
}

async function performSteps(session: Session, { steps, tables }: Plan, bind: Binder): Promise<void> {
  const { watch } = session;
  const keepRoom = roomKeeper(session, tables);
  const execute = async (statement: Statement, round?: bigint): Promise<number> => {
    const rows = await session.execute(bind(statement, round));
    if (!watch.position) return rows;
    // The plan cuts such a statement short, so its rows must not be used.
    if (rows > (watch.limits.room?.rows ?? Infinity)) throw watch.outgrown();
    await keepRoom();
    return rows;
  };
  const hasRow = async (statement: Statement): Promise<boolean> =>
    (await collect(session.rows(bind(statement), false))).length > 0;
  for (const step of steps) {
    if (step.kind !== "execute") watch.position = { fix: step.fix, round: 0, rows: 0 };
    await runSteps([step], { execute, hasRow }, { onRound: (fix, round, rows) => watch.onRound({ fix, round, rows }) });
    watch.position = null;
  }
}

/** The plan has copied the user's tables by the time that it reaches its first loop. */
async function copyFirst(session: Session, steps: readonly Step[], bind: Binder): Promise<readonly Step[]> {
  if (!session.connection.copyTables || steps.length === 0) return steps;
  const loop = steps.findIndex(({ kind }) => kind !== "execute");
  const leading = steps.slice(0, loop < 0 ? steps.length : loop);
  const statements = leading.flatMap((step) => (step.kind === "execute" ? [bind(step.statement)] : []));
  await session.attend(async (connection) => connection.copyTables?.(statements));
  return steps.slice(leading.length);
}

/** Whether the plan may read a column. Drift in the others does the run no harm. */
function mentions(plan: Plan): (column: Column) => boolean {
  let text: string | undefined;
  return ({ label }) => {
    if (/\W/.test(label)) return true;
    text ??= JSON.stringify([plan.steps, plan.result]);
    return new RegExp(String.raw`(\b|\\n)${label}\b`, "i").test(text);
  };
}

function perform(session: Session, job: Job, plan: Plan, copyTables: boolean, lazily: boolean): Batches {
  const { dialect } = session.connection;
  const bind = binderFor(dialect, job.arguments);
  const isRead = mentions(plan);
  const inUse = (): TableInUse[] => job.tables.map(({ path, columns }) => ({ path, columns: columns.filter(isRead) }));
  const temporaryTables = plan.steps.length > 0 || job.load !== null;
  return session.transaction({ temporaryTables, tables: job.tables.map(({ path }) => path) }, async function* () {
    // Checked first, since a statement's casts would convert the values of a column of another type without a word.
    const drifts = (await findDrift(session, job.tables)).filter(({ column }) => !column || isRead(column));
    if (drifts.some(({ stopsRun }) => stopsRun)) throw driftError(drifts.filter(({ stopsRun }) => stopsRun));
    try {
      await session.attend(async (connection) => connection.fetchTables?.(inUse()));
      await job.load?.(session);
      session.cleanup.unshift(...plan.cleanup);
      const steps = copyTables ? await copyFirst(session, plan.steps, bind) : plan.steps;
      await performSteps(session, { ...plan, steps }, bind);
      const decode = batchDecoder(plan.columns, dialect);
      for await (const batch of session.rows(bind(plan.result), lazily)) yield decode(batch);
    } catch (error) {
      if (!(error instanceof DatabaseFailure) || !["null", "misfit", "other"].includes(error.kind)) throw error;
      const message =
        error.kind === "null"
          ? `the column ${quote(error.column ?? "")} holds a null, and its type allows none`
          : error.message;
      throw driftError(error.kind === "other" ? drifts.filter(({ kind }) => kind !== "nullable") : drifts, message);
    }
  });
}

function withoutTemporaryTables(failure: DatabaseFailure, reason: string): RqlError {
  const problem = "this connection is read-only or may not create temporary tables";
  return new RqlError("database", `${problem} (${failure.message})\n${reason}`);
}

/** Unless `lazily`, the engine may compute all rows before it gives one. */
export async function* executeJob(session: Session, job: Job, options: ExecutionOptions, lazily: boolean): Batches {
  const circumstances = await session.attend((connection) => connection.inspect());
  const { copyTables } = circumstances;
  const planFor = (strategy: Strategy): Plan => job.plan({ dialect: session.connection.dialect, strategy, copyTables });
  const strategy = options.maxIterations === undefined ? (options.strategy ?? "auto") : "iterate";
  const preferred = strategy === "auto" ? preference(circumstances, session, options) : null;
  const first = preferred && attempt(() => planFor(preferred));
  const plan = first && !(first instanceof RqlError) ? first : planFor(strategy);
  try {
    yield* perform(session, job, plan, copyTables, lazily);
  } catch (error) {
    // Temporary tables are made before any row is given, so the run can start again without them.
    if (!(error instanceof DatabaseFailure) || error.kind !== "no-temporary-tables") throw error;
    if (job.load) throw withoutTemporaryTables(error, "--data needs them, to load its files into");
    if (plan.steps.length === 0) throw error;
    const single = attempt(() => planFor("single"));
    if (single instanceof RqlError) {
      throw withoutTemporaryTables(
        error,
        `the query needs them, since it is no single statement here: ${single.message}`,
      );
    }
    if (strategy === "iterate") {
      const advice = "leave out --strategy iterate and --max-iterations to run the query as a single statement";
      throw withoutTemporaryTables(error, `iteration needs them: ${advice}`);
    }
    yield* perform(session, job, single, false, lazily);
  }
}
