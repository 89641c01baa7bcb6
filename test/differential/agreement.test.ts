import { readdirSync, readFileSync } from "node:fs";
import { afterAll, describe, expect, test } from "vitest";
import { batchOf, runBatch } from "./campaign.js";
import { openEngines, storages } from "./engines.js";
import { expectationOf, isSetAside } from "./expectation.js";
import { bestRows } from "./generator/best-rows.js";
import { programs, programsOf } from "./generator/programs.js";
import { readRegression, regressionText, shrink } from "./shrink.js";

const engines = await openEngines();
afterAll(() => Promise.all(engines.map((engine) => engine.close())));

const seed = 1;
const waysOfEach = 2;

const sources = { "any programs": programs, "searches for best rows": programsOf(bestRows) };
const batches = [
  ...[0, 1, 2, 3, 4, 5].map((batch) => [batch, "any programs"] as const),
  [6, "searches for best rows"] as const,
];

test.each(batches)(
  "every engine agrees with the reference on batch %i, of %s",
  async (batch, source) => {
    const { findings, passes } = await runBatch(engines, batchOf(seed, batch, sources[source]), waysOfEach);
    const [first] = findings;
    const smallest =
      first &&
      (await shrink(
        engines.find(({ name }) => name === first.fault.engine)!,
        first,
      ));
    expect(smallest && regressionText(smallest)).toBeUndefined();
    expect(passes.filter((pass) => pass === "right rows").length).toBeGreaterThan(0.7 * passes.length);
  },
  180_000,
);

const folder = new URL("regressions/", import.meta.url);
const regressions = readdirSync(folder).map(
  (file) => [file, readRegression(readFileSync(new URL(file, folder), "utf8"))] as const,
);

const needed = new Set(["loaded", "native", ...regressions.map(([, { storage }]) => storage)]);

describe.each(storages.filter((storage) => needed.has(storage)))(
  "programs that once failed, on %s tables",
  (storage) => {
    // The other tables are slow to make, so they serve only the programs that need them.
    const wanted = regressions.filter(([, found]) => ["loaded", "native", found.storage].includes(storage));
    test.each(wanted)("%s", async (_, { program, data }) => {
      const trial = { program, data, storage, expectation: expectationOf(program, data) };
      expect(isSetAside(trial.expectation)).toBe(false);
      expect((await runBatch(engines, [trial], Infinity)).findings.map(({ fault }) => fault)).toEqual([]);
    });
  },
);
