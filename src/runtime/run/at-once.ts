// A statement on an engine in this process holds the thread until it ends. So once it has run on a handle, it needs
// no turn, no timer and no listener, which together take longer than a small query does.
import type { Plan } from "../../codegen/plan/plan.js";
import type { Row } from "../../language/types.js";
import { DatabaseFailure } from "../connection/connection.js";
import type { Limits } from "../limits/limits.js";
import { memosOf } from "../schema/checks.js";
import { binderFor } from "../values/bind.js";
import { batchDecoder } from "../values/decode.js";
import type { RunnableQuery } from "./runnable.js";

/** The plan's rows, or its failure. Null where the run must take the usual way. */
export function runAtOnce(
  handle: object,
  query: RunnableQuery,
  plan: Plan,
  { resources, seconds }: Limits,
): Row[] | DatabaseFailure | null {
  const memos = memosOf(handle);
  const atOnce = memos.get(plan)?.atOnce;
  if (!atOnce) return null;
  const { values } = binderFor(atOnce.engine, query.arguments)(plan.result);
  const deadline = seconds === null ? null : Date.now() + 1000 * seconds;
  try {
    return batchDecoder(
      plan.columns,
      atOnce.engine.cells,
      query.parts.values,
    )(atOnce.rows(values, { resources, deadline }));
  } catch (error) {
    if (!(error instanceof DatabaseFailure)) throw error;
    memos.delete(plan);
    return error.kind === "stale" ? null : error;
  }
}
