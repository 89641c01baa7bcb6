// Carries out one plan, in one transaction.
import type { Plan } from "../../codegen/plan/plan.js";
import { binderFor } from "../values/bind.js";
import { batchDecoder } from "../values/decode.js";
import { DatabaseFailure, type ConnectionState, type Memo, type TableInUse } from "../connection/connection.js";
import { checkEncoding } from "../schema/encoding.js";
import { openWorkTables, runSteps } from "../steps/run-steps.js";
import type { RunnableQuery } from "./runnable.js";
import { checkSchema, memosOf } from "../schema/checks.js";
import { withLikelyDrift, isRead, mayBeDrift } from "../schema/relevance.js";
import type { Session } from "../connection/session.js";
import type { Batches } from "../connection/batches.js";

/** Without a memo it reads the catalog first, and keeps a memo once it has succeeded. */
function attempt(
  session: Session,
  query: RunnableQuery,
  plan: Plan,
  { copyTables, encoding }: ConnectionState,
  lazily: boolean,
  budget: number | null,
  memo?: Memo,
): Batches {
  const { connection } = session;
  const { engine, ownership, handle } = connection;
  const bind = binderFor(engine, query.arguments);
  const inUse = (): TableInUse[] =>
    query.tables.map((table) => ({
      path: table.path,
      columns: table.columns.filter((one) => isRead(plan, table, one)),
    }));
  const temporaryTables = plan.steps.length > 0 || query.load !== null;
  const tables = query.tables.map(({ path }) => path);
  return session.transaction({ temporaryTables, tables, budget, memo }, async function* () {
    const check = memo ? null : await checkSchema(session, query.tables, plan);
    try {
      // The search for characters is one of the data, so it must be made in every run.
      const searchesText = encoding && query.assumesUtf8;
      if (searchesText) await checkEncoding(session, query, plan, encoding);
      if (connection.fetchTables) await session.runInterruptibly(async () => connection.fetchTables?.(inUse()));
      if (query.load) await query.load(session);
      const statement = temporaryTables ? null : await openWorkTables(session).select(bind(plan.result));
      const made =
        check && handle && !query.load
          ? await session.runInterruptibly(async () =>
              connection.memorize?.(check.columns, searchesText ? null : statement),
            )
          : undefined;
      const result = statement ?? (await runSteps(session, plan, bind, copyTables));
      const decode = batchDecoder(plan.columns, engine.cells, ownership === "borrowed");
      for await (const batch of session.rows(result, lazily)) yield decode(batch);
      if (made && handle) memosOf(handle).set(plan, made);
    } catch (error) {
      throw check && error instanceof DatabaseFailure ? withLikelyDrift(error, check.drifts) : error;
    }
  });
}

/** The failure of a run that relied on a memo, or the drift that a new look at the catalog finds behind it. */
export async function explainFailure(
  session: Session,
  query: RunnableQuery,
  plan: Plan,
  failure: DatabaseFailure,
): Promise<Error> {
  if (!mayBeDrift(failure)) return failure;
  let explained: Error = failure;
  try {
    for await (const { drifts } of session.transactOnce(false, () => checkSchema(session, query.tables, plan))) {
      explained = withLikelyDrift(failure, drifts);
    }
  } catch (error) {
    if (!(error instanceof DatabaseFailure)) throw error;
  }
  return explained;
}

export async function* executePlan(
  session: Session,
  query: RunnableQuery,
  plan: Plan,
  state: ConnectionState,
  lazily: boolean,
  budget: number | null = null,
): Batches {
  const { handle } = session.connection;
  const memos = handle && memosOf(handle);
  const memo = memos?.get(plan);
  if (memo) {
    try {
      return yield* attempt(session, query, plan, state, lazily, budget, memo);
    } catch (error) {
      if (!(error instanceof DatabaseFailure) || (error.kind !== "stale" && !mayBeDrift(error))) throw error;
      memos?.delete(plan);
      if (error.kind !== "stale") throw await explainFailure(session, query, plan, error);
    }
  }
  yield* attempt(session, query, plan, state, lazily, budget);
}
