// Carries out one plan, in one transaction.
import type { Plan } from "../../codegen/plan/plan.js";
import { binderFor } from "../values/bind.js";
import { batchDecoder } from "../values/decode.js";
import { DatabaseFailure, type ConnectionState, type TableInUse } from "../connection/connection.js";
import { checkEncoding } from "../schema/encoding.js";
import { runSteps } from "../steps/run-steps.js";
import type { RunnableQuery } from "./runnable.js";
import { driftError, findDrift } from "../schema/drift.js";
import { withLikelyDrift, isRead } from "../schema/relevance.js";
import type { Session } from "../connection/session.js";
import type { Batches } from "../connection/batches.js";

export function executePlan(
  session: Session,
  query: RunnableQuery,
  plan: Plan,
  { copyTables, encoding }: ConnectionState,
  lazily: boolean,
): Batches {
  const { engine, ownership } = session.connection;
  const bind = binderFor(engine, query.arguments);
  const inUse = (): TableInUse[] =>
    query.tables.map((table) => ({
      path: table.path,
      columns: table.columns.filter((one) => isRead(plan, table, one)),
    }));
  const temporaryTables = plan.steps.length > 0 || query.load !== null;
  return session.transaction({ temporaryTables, tables: query.tables.map(({ path }) => path) }, async function* () {
    // Checked first, since a statement's casts would silently convert the values of a column of another type.
    const found = await findDrift(session, query.tables);
    const drifts = found.filter(({ table, column }) => !column || isRead(plan, table, column));
    if (drifts.some(({ stopsRun }) => stopsRun)) throw driftError(drifts.filter(({ stopsRun }) => stopsRun));
    try {
      if (encoding && query.assumesUtf8) await checkEncoding(session, query, plan, encoding);
      await session.runInterruptibly(async (connection) => connection.fetchTables?.(inUse()));
      await query.load?.(session);
      const result = await runSteps(session, plan, bind, copyTables);
      const decode = batchDecoder(plan.columns, engine.cells, ownership === "borrowed");
      for await (const batch of session.rows(result, lazily)) yield decode(batch);
    } catch (error) {
      throw error instanceof DatabaseFailure ? withLikelyDrift(error, drifts) : error;
    }
  });
}
