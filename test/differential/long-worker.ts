// One process of `npm run test:long`. It sends its parent the counts of each batch.
import { createHash } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { batchOf, batchSize, runBatch } from "./campaign.js";
import { openEngines, type Engine } from "./engines.js";
import { isSetAside, type Expectation } from "./expectation.js";
import type { TestedEngine } from "./generator/tables.js";
import { regressionText, shrink, type Finding } from "./shrink.js";
import { add, type Counts } from "./tally.js";

/** Every `jobs`th batch of a campaign, from the `job`th on. */
export interface Share {
  readonly job: number;
  readonly jobs: number;
  readonly seed: number;
  readonly count: number;
  readonly mostSeconds: number;
  readonly mostWays: number;
  readonly engines: readonly TestedEngine[] | undefined;
  readonly folder: string;
}

const share: Share = JSON.parse(process.argv[2]!);
const { job, jobs, seed, count, mostSeconds, mostWays, folder } = share;

/** Shrinking is slow, and further faults of one kind mostly have the same cause. */
const shrunkOfEachKind = 2;

function describe(expectation: Expectation): string {
  const { rows, failures, needsOptimizer } = expectation;
  if (isSetAside(expectation)) return "programs set aside as too large or endless";
  if (!rows) return "programs that must fail";
  return failures.size > 0 || needsOptimizer ? "programs that may fail" : "programs that must give rows";
}

async function report(engines: readonly Engine[], finding: Finding, place: number): Promise<void> {
  const { engine, kind } = finding.fault;
  const text = regressionText(
    await shrink(
      engines.find(({ name }) => name === engine)!,
      finding,
    ),
  );
  const file = join(folder, `${engine}-${createHash("sha1").update(text).digest("hex").slice(0, 8)}.rql`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(file, text);
  console.log(`FAULT in program ${place} on ${engine}: ${kind}\nsaved as ${file}\n${text}`);
}

async function work(): Promise<void> {
  const engines = await openEngines(share.engines);
  const kinds: Counts = {};
  try {
    for (let batch = job; batch * batchSize < count && process.uptime() < mostSeconds; batch += jobs) {
      const trials = batchOf(seed, batch);
      const { passes, findings } = await runBatch(engines, trials, mostWays);
      const counts: Counts = { programs: batchSize };
      for (const { expectation } of trials) add(counts, describe(expectation));
      for (const pass of passes) add(counts, `runs: ${pass}`);
      const shrunk = new Set<Finding["program"]>();
      for (const finding of findings) {
        const { program, fault } = finding;
        const name = `FAULT on ${fault.engine}: ${fault.kind}`;
        add(counts, name);
        // Wrong rows have too many causes to be taken for one kind.
        if (shrunk.has(program) || (fault.kind !== "wrong rows" && add(kinds, name) > shrunkOfEachKind)) continue;
        shrunk.add(program);
        await report(engines, finding, batch * batchSize + trials.findIndex((trial) => trial.program === program));
      }
      await new Promise((sent) => process.send!(counts, sent));
    }
  } finally {
    // A server that has crashed cannot be tidied, and that must not hide why it did.
    await Promise.allSettled(engines.map((engine) => engine.close()));
    process.disconnect();
  }
}

await work();
