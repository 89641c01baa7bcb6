// `reference:`. An evaluation starts in this process, and starts again in a child if it proves to be a long one.
import { isStackOverflow } from "../../diagnostics/limits.js";
import { at } from "../../diagnostics/unreachable.js";
import type { NamedQuery, Table } from "../../typecheck/ir.js";
import { usesOf } from "../../typecheck/uses.js";
import type { Row } from "../../language/types.js";
import { Child } from "../child/process.js";
import { memoryFor } from "../../runtime/connection/connection.js";
import { abortable } from "../network.js";
import { argumentsFor } from "../../runtime/run/runnable.js";
import type { ExecutionOptions } from "../../runtime/options.js";
import { driftError, missingTable } from "../../runtime/schema/drift.js";
import type { FixProgress } from "../../runtime/limits/stops.js";
import type { Supervisor } from "../../runtime/limits/supervisor.js";
import { evaluateHere, tooDeep, type Batches, type Evaluation } from "./evaluation.js";

/** How long an evaluation may block this process: about the time that starting a child takes. */
const millisecondsHere = 100;

class TakesLong extends Error {}

function evaluateBriefly(evaluation: Evaluation, supervisor: Supervisor): Batches | null {
  const end = Date.now() + millisecondsHere;
  const poll = (): void => {
    supervisor.check();
    if (Date.now() > end) throw new TakesLong();
  };
  const onRound = (fixProgress: FixProgress): void => {
    supervisor.fixProgress = fixProgress;
    poll();
  };
  try {
    return evaluateHere(evaluation, { poll, onRound });
  } catch (error) {
    if (error instanceof TakesLong) return null;
    throw error;
  }
}

async function* evaluateInChild(evaluation: Evaluation, supervisor: Supervisor): AsyncGenerator<readonly Row[], void> {
  // The evaluator stops by itself once it has filled half of the free heap.
  const { resources } = supervisor.limits;
  const flags = resources ? [`--max-old-space-size=${Math.ceil((1.5 * memoryFor(resources)) / 2 ** 20)}`] : [];
  const child = new Child(
    "the reference evaluator",
    flags,
    (notice) => (supervisor.fixProgress = notice as FixProgress),
  );
  try {
    await abortable(child.call({ kind: "evaluate", evaluation }), supervisor.signal, () => void child.kill());
    supervisor.fixProgress = null;
    if (!supervisor.limits.certainToEnd) supervisor.complete();
    for (;;) {
      const batch = (await child.call({ kind: "rows" })) as Row[];
      if (batch.length === 0) return;
      yield batch;
    }
  } catch (error) {
    throw isStackOverflow(error) ? tooDeep() : error;
  } finally {
    await child.kill();
  }
}

export async function* evaluateSupervised(
  query: NamedQuery,
  tables: ReadonlyMap<Table, readonly Row[]>,
  options: ExecutionOptions,
  supervisor: Supervisor,
): AsyncGenerator<readonly Row[], void> {
  const uses = usesOf(query);
  const params = new Map([...argumentsFor(uses.params, options.params)].map(([name, { value }]) => [name, value]));
  const missing = uses.tables.filter((table) => !tables.has(table));
  if (missing.length > 0) throw driftError(missing.map((table) => missingTable(table, [])));

  const { limits } = supervisor;
  const summaries = new Map(uses.fixes.map((fix, index) => [fix, at(limits.fixes, index)]));
  const evaluation = { query, tables, params, summaries, limits };
  const batches = evaluateBriefly(evaluation, supervisor);
  if (!batches) return yield* evaluateInChild(evaluation, supervisor);
  supervisor.complete();
  yield* batches;
}
