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
import type { Sink } from "../connection/batches.js";
import type { Task } from "../task.js";

/** Where the rows go. Unless `lazily`, the engine may compute all of them before it gives one. */
export interface Output {
  readonly sink: Sink;
  readonly lazily?: boolean;
}

/** Without a memo it reads the catalog first, and keeps a memo once it has succeeded. */
function attempt(
  session: Session,
  query: RunnableQuery,
  plan: Plan,
  { copyTables, encoding }: ConnectionState,
  { sink, lazily = false }: Output,
  budget: number | null,
  memo?: Memo,
): Task {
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
  function* work(): Task {
    const check = memo ? null : yield* checkSchema(session, query, plan);
    try {
      // The search for characters is one of the data, so it must be made in every run.
      const searchesText = encoding && query.assumesUtf8;
      if (searchesText) yield* checkEncoding(session, query, plan, encoding);
      if (connection.fetchTables) yield* session.runInterruptibly(() => connection.fetchTables?.(inUse()));
      if (query.load) yield query.load(session);
      const statement = temporaryTables ? null : yield* openWorkTables(session).select(bind(plan.result));
      const made =
        check && handle && !query.load
          ? yield* session.runInterruptibly(() => connection.memorize?.(check.columns, searchesText ? null : statement))
          : undefined;
      const result = statement ?? (yield* runSteps(session, plan, bind, copyTables, query.parts.recompute));
      const decode = batchDecoder(plan.columns, engine.cells, query.parts.values, ownership === "borrowed");
      yield* session.rows(result, lazily, (batch) => sink(decode(batch)));
      if (made && handle) memosOf(handle).set(plan, made);
    } catch (error) {
      throw check && error instanceof DatabaseFailure ? withLikelyDrift(error, check.drifts) : error;
    }
  }
  return session.transaction({ temporaryTables, tables, budget, memo }, work());
}

/** The failure of a run that relied on a memo, or the drift that a new look at the catalog finds behind it. */
export function* explainFailure(
  session: Session,
  query: RunnableQuery,
  plan: Plan,
  failure: DatabaseFailure,
): Task<Error> {
  if (!mayBeDrift(failure)) return failure;
  try {
    const { drifts } = yield* session.transactOnce(false, checkSchema(session, query, plan));
    return withLikelyDrift(failure, drifts);
  } catch (error) {
    if (!(error instanceof DatabaseFailure)) throw error;
    return failure;
  }
}

export function* executePlan(
  session: Session,
  query: RunnableQuery,
  plan: Plan,
  state: ConnectionState,
  output: Output,
  budget: number | null = null,
): Task {
  const { handle } = session.connection;
  const memos = handle && memosOf(handle);
  const memo = memos?.get(plan);
  if (memo) {
    try {
      return yield* attempt(session, query, plan, state, output, budget, memo);
    } catch (error) {
      if (!(error instanceof DatabaseFailure) || (error.kind !== "stale" && !mayBeDrift(error))) throw error;
      memos?.delete(plan);
      if (error.kind !== "stale") throw yield* explainFailure(session, query, plan, error);
    }
  }
  yield* attempt(session, query, plan, state, output, budget);
}
