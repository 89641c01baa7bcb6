// A seeded run over many programs, in batches that each share one database.
import fc from "fast-check";
import { storages, type Engine } from "./engines.js";
import { expectationOf, type Expectation } from "./expectation.js";
import { programs } from "./generator/programs.js";
import { databases } from "./generator/tables.js";
import { judge, waysFor, type Case } from "./judge.js";
import type { Finding } from "./shrink.js";

export const batchSize = 25;

/** Most random joins match nothing, and few faults show in an empty result. */
const keptOfEmpty = 4;

export interface Trial extends Case {
  readonly expectation: Expectation;
}

/** Those that the reference evaluator can judge number `batchSize`; the rest are set aside. */
export function batchOf(seed: number, batch: number): Trial[] {
  const own = (Math.imul(seed, 1_000_003) + batch) | 0;
  const data = fc.sample(databases, { seed: own, numRuns: 1 })[0]!;
  const storage = storages[batch % storages.length]!;
  const trials: Trial[] = [];
  for (let draw = 0, judged = 0, empty = 0; judged < batchSize; draw++) {
    const program = fc.sample(programs, { seed: (Math.imul(own, 7919) + draw) | 0, numRuns: 1 })[0]!;
    let expectation: Expectation;
    try {
      expectation = expectationOf(program, data);
    } catch (cause) {
      throw new Error(`the checker or the reference failed on a generated program:\n${program.source}`, { cause });
    }
    if (expectation.rows.length === 0 && ++empty % keptOfEmpty !== 0) continue;
    if (typeof expectation.rows !== "string") judged++;
    trials.push({ program, data, storage, expectation });
  }
  return trials;
}

export interface Outcome {
  readonly setAside: readonly string[];
  readonly runs: number;
  /** For each program and engine, the first fault. */
  readonly findings: readonly Finding[];
}

/** Where `mostPlans` leaves some out, they take turns: by program, and so that the engines run different ones. */
export async function runBatch(
  engines: readonly Engine[],
  trials: readonly Trial[],
  mostPlans = Infinity,
): Promise<Outcome> {
  const findings: Finding[] = [];
  let runs = 0;
  const runOn = async (engine: Engine, place: number) => {
    for (const [index, { expectation, ...trial }] of trials.entries()) {
      const verdict = await judge(engine, trial, expectation, waysFor(expectation.query, index + place), mostPlans);
      runs += verdict.runs;
      if (verdict.faults[0]) findings.push({ ...trial, fault: verdict.faults[0] });
    }
  };
  await Promise.all(engines.map(runOn));
  const setAside = trials.flatMap(({ expectation: { rows } }) => (typeof rows === "string" ? [rows] : []));
  return { setAside, runs, findings };
}
