import { readdirSync, readFileSync } from "node:fs";
import { afterAll, describe, expect, test } from "vitest";
import { batchOf, runBatch } from "./campaign.js";
import { openEngines, storages } from "./engines.js";
import { expectationOf } from "./expectation.js";
import { judge } from "./judge.js";
import { readRegression, regressionText, shrink } from "./shrink.js";

const engines = await openEngines();
afterAll(() => Promise.all(engines.map((engine) => engine.close())));

const seed = 1;

test.each([0, 1, 2, 3])(
  "every engine and plan agrees with the reference on batch %i",
  async (batch) => {
    const { findings, runs } = await runBatch(engines, batchOf(seed, batch));
    const [first] = findings;
    const smallest =
      first &&
      (await shrink(
        engines.find(({ name }) => name === first.fault.engine)!,
        first,
      ));
    expect(smallest && regressionText(smallest)).toBeUndefined();
    expect(runs).toBeGreaterThan(0);
  },
  180_000,
);

const folder = new URL("regressions/", import.meta.url);
const regressions = readdirSync(folder).map(
  (file) => [file, readRegression(readFileSync(new URL(file, folder), "utf8"))] as const,
);

describe.each(storages)("programs that once failed, on %s tables", (storage) => {
  // Tuned tables are slow to make, so they serve only the programs that need them.
  const wanted = regressions.filter(([, found]) => storage !== "tuned" || found.storage === storage);
  test.each(wanted)("%s", async (_, { program, data }) => {
    const expectation = expectationOf(program, data);
    expect(expectation.rows).toBeInstanceOf(Array);
    const verdicts = await Promise.all(engines.map((engine) => judge(engine, { program, data, storage }, expectation)));
    expect(verdicts.flatMap(({ faults }) => faults)).toEqual([]);
  });
});
