// A seeded run over many programs, in batches that each share one database.
import fc from "fast-check";
import { storages, type Engine } from "./engines.js";
import { expectationOf, isSetAside, type Expectation } from "./expectation.js";
import { programs } from "./generator/programs.js";
import { databases } from "./generator/tables.js";
import { judge, waysFor, type Pass, type Trial } from "./judge.js";
import type { Finding } from "./shrink.js";

export const batchSize = 25;

const wanted = storages.filter((storage) => storage.includes(process.env.RQLC_FUZZ_TABLES ?? ""));

/** Most random joins match nothing, and few faults show in an empty result. */
const keptOfEmpty = 4;

/** Those that the reference evaluator can judge number `batchSize`; the rest are set aside. */
export function batchOf(seed: number, batch: number, from = programs): Trial[] {
  const own = (Math.imul(seed, 1_000_003) + batch) | 0;
  const data = fc.sample(databases, { seed: own, numRuns: 1 })[0]!;
  const storage = wanted[batch % wanted.length]!;
  const trials: Trial[] = [];
  for (let draw = 0, judged = 0, empty = 0; judged < batchSize; draw++) {
    const program = fc.sample(from, { seed: (Math.imul(own, 7919) + draw) | 0, numRuns: 1 })[0]!;
    let expectation: Expectation;
    try {
      expectation = expectationOf(program, data);
    } catch (cause) {
      throw new Error(`the checker or the reference failed on a generated program:\n${program.source}`, { cause });
    }
    if (expectation.rows?.length === 0 && ++empty % keptOfEmpty !== 0) continue;
    if (!isSetAside(expectation)) judged++;
    trials.push({ program, data, storage, expectation });
  }
  return trials;
}

export interface Outcome {
  readonly passes: readonly Pass[];
  /** For each program and engine, the first fault. */
  readonly findings: readonly Finding[];
}

/** Where `mostWays` leaves some out, they take turns: by program, and so that the engines run different ones. */
export async function runBatch(
  engines: readonly Engine[],
  trials: readonly Trial[],
  mostWays: number,
): Promise<Outcome> {
  const [passes, findings] = [[] as Pass[], [] as Finding[]];
  for (const [index, trial] of trials.filter(({ expectation }) => !isSetAside(expectation)).entries()) {
    const runOn = async (engine: Engine, place: number) => {
      const first = Number.isFinite(mostWays) ? index + place * mostWays : 0;
      for (const way of waysFor(trial, first).slice(0, mostWays)) {
        const verdict = await judge(engine, trial, way);
        if (typeof verdict !== "string") return findings.push({ ...trial, fault: verdict });
        passes.push(verdict);
      }
    };
    await Promise.all(engines.map(runOn));
  }
  return { passes, findings };
}
