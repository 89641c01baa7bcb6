// Carries out one plan, in one transaction.
import type { Plan, Statement, Step } from "../../codegen/plan/plan.js";
import type { Row } from "../../language/types.js";
import { binderFor, type Binder } from "../values/bind.js";
import { batchDecoder } from "../values/decode.js";
import { collect, DatabaseFailure, type ConnectionState, type TableInUse } from "../connection/connection.js";
import { checkEncoding } from "../schema/encoding.js";
import { runSteps } from "../steps/iterate.js";
import type { RunnableQuery } from "./runnable.js";
import { tableSizeCheck } from "../limits/table-size.js";
import { driftError, findDrift } from "../schema/drift.js";
import { explained, isRead } from "../schema/relevance.js";
import type { Session } from "../connection/session.js";

export type Batches = AsyncGenerator<readonly Row[], void>;

async function executeSteps(session: Session, { steps, tables }: Plan, bind: Binder): Promise<void> {
  const { supervisor } = session;
  const checkTableSize = tableSizeCheck(session, tables);
  const execute = async (statement: Statement, round?: bigint): Promise<number> => {
    const rows = await session.execute(bind(statement, round));
    if (!supervisor.fixProgress) return rows;
    // The plan cuts such a statement short, so its rows must not be used.
    if (rows > (supervisor.limits.resources?.rows ?? Infinity)) throw supervisor.stopForSize();
    await checkTableSize();
    return rows;
  };
  const hasRow = async (statement: Statement): Promise<boolean> =>
    (await collect(session.rows(bind(statement), false))).length > 0;
  for (const step of steps) {
    if (step.kind !== "execute") supervisor.fixProgress = { fix: step.fix, round: 0, rows: 0 };
    await runSteps(
      [step],
      { execute, hasRow },
      { onRound: (fix, round, rows) => supervisor.onRound({ fix, round, rows }) },
    );
    supervisor.fixProgress = null;
  }
}

/** The plan has copied the user's tables by the time that it reaches its first loop. */
async function copyFirst(session: Session, steps: readonly Step[], bind: Binder): Promise<readonly Step[]> {
  if (!session.connection.copyTables || steps.length === 0) return steps;
  const loop = steps.findIndex(({ kind }) => kind !== "execute");
  const leading = steps.slice(0, loop < 0 ? steps.length : loop);
  const statements = leading.flatMap((step) => (step.kind === "execute" ? [bind(step.statement)] : []));
  await session.runInterruptibly(async (connection) => connection.copyTables?.(statements));
  return steps.slice(leading.length);
}

export function executePlan(
  session: Session,
  query: RunnableQuery,
  plan: Plan,
  { copyTables, encoding }: ConnectionState,
  lazily: boolean,
): Batches {
  const { dialect } = session.connection;
  const bind = binderFor(dialect, query.arguments);
  const inUse = (): TableInUse[] =>
    query.tables.map((table) => ({
      path: table.path,
      columns: table.columns.filter((one) => isRead(plan, table, one)),
    }));
  const temporaryTables = plan.steps.length > 0 || query.load !== null;
  return session.transaction({ temporaryTables, tables: query.tables.map(({ path }) => path) }, async function* () {
    // Checked first, since a statement's casts would convert the values of a column of another type without a word.
    const found = await findDrift(session, query.tables);
    const drifts = found.filter(({ table, column }) => !column || isRead(plan, table, column));
    if (drifts.some(({ stopsRun }) => stopsRun)) throw driftError(drifts.filter(({ stopsRun }) => stopsRun));
    try {
      if (encoding && query.assumesUtf8) await checkEncoding(session, query, plan, encoding);
      await session.runInterruptibly(async (connection) => connection.fetchTables?.(inUse()));
      await query.load?.(session);
      session.cleanup.unshift(...plan.cleanup);
      const steps = copyTables ? await copyFirst(session, plan.steps, bind) : plan.steps;
      await executeSteps(session, { ...plan, steps }, bind);
      const decode = batchDecoder(plan.columns, dialect);
      for await (const batch of session.rows(bind(plan.result), lazily)) yield decode(batch);
    } catch (error) {
      throw error instanceof DatabaseFailure ? explained(error, drifts) : error;
    }
  });
}
