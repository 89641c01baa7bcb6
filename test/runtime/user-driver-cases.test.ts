// The cases in test/cases, through drivers that know only the public interface.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { runQuery } from "../../src/library/node/run-source.js";
import { expectRows, runnable } from "../compiler/runnable-cases.js";
import { isProperRefusal } from "../differential/emitted.js";
import { declaredTables } from "../differential/native-tables.js";
import { openScratch } from "../differential/scratch.js";
import { engines } from "../support/engines.js";
import { driverFor } from "./user-drivers.js";

const sample = runnable.filter((_, index) => index % 6 === 0);

describe.each(engines)("through a driver for %s", (engine) => {
  let scratch;
  beforeAll(async () => void (scratch = await openScratch(engine)));
  afterAll(() => scratch.drop());

  describe.each(engine === "postgres" || engine === "sqlite" ? runnable : sample)("$name", (one) => {
    const { query, params, violated, needsOptimizer } = one;
    beforeAll(() => scratch.execute(declaredTables(engine, one.tables)));

    async function run(strategy, extras = {}) {
      const db = driverFor[engine](await scratch.application(), extras);
      expectRows(
        one,
        await runQuery(query, { db, params, strategy, optimize: strategy !== "iterate" || needsOptimizer }),
      );
    }

    test("iterate", () => run("iterate"));

    test("single", () =>
      run("single").catch((error) => {
        const mayNeverEnd = violated.some((code) => /P[256]/.test(code));
        if (engine === "duckdb" && mayNeverEnd && error.kind === "usage") {
          expect(error.message).toContain("its limits could not stop a single statement");
        } else if (!violated.some((code) => /P[234]/.test(code)) || !isProperRefusal(error, engine, violated)) {
          throw error;
        }
      }));

    if (engine !== "sqlite") return;
    test("without functions, gives the rows or names the method that it needs", async () => {
      await scratch.disconnect(); // The last connection keeps the functions that were defined on it.
      await run("auto", { defineFunction: undefined, defineAggregate: undefined }).catch((error) => {
        expect(error.message).toMatch(/SQLite needs the function rqlc_\w+ .* the driver has no `define\w+`/);
        expect(one.source).toMatch(/Decimal|Float|lower|upper|\d\.\d/);
      });
    });
  });
});
