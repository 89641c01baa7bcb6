// Every case in test/cases, on every engine: run under each strategy, as the statement that `emit` prints, and as a
// generated module.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { emittedRows, isProperRefusal } from "../differential/emitted.js";
import { moduleRows } from "../differential/generated-module.js";
import { declaredTables } from "../differential/native-tables.js";
import { openScratch } from "../differential/scratch.js";
import { engines } from "../support/engines.js";
import { expectRows, run, runnable } from "./runnable-cases.js";
import { useEngine } from "./support.js";

/** Without the functions that `run` supplies, SQLite rounds in floating point, where 1.005 is below the half. */
const roundsHalves = new Set(["everyday/money"]);

describe.each(engines)("on %s", (name) => {
  const engine = useEngine(name);
  let scratch;
  beforeAll(async () => void (scratch = await openScratch(name)));
  afterAll(() => scratch.drop());

  describe.each(runnable)("$name", (one) => {
    const { source, query, params, violated, needsOptimizer } = one;
    const call = { source, columns: query.body.columns, layout: query.layout, params, optimize: true, timeout: 50 };
    beforeAll(() => scratch.execute(declaredTables(name, one.tables)));

    /** A case that keeps P2, P3 and P4 has a single statement on every engine. */
    const expectRowsOrRefusal = (statement) =>
      statement.then(
        (rows) => expectRows(one, rows),
        (error) => {
          if (!violated.some((code) => /P[234]/.test(code)) || !isProperRefusal(error, name, violated)) throw error;
          expect(error.message).toMatch(/P\d \([a-z-]+\) stands/);
          expect(error.diagnostics[0].hints.join()).toContain("`rqlc run` can serve it");
        },
      );

    test("auto", async () => expectRows(one, await run(engine, one, {})));
    test("iterate", async () =>
      expectRows(one, await run(engine, one, { strategy: "iterate", optimize: needsOptimizer })));
    test("single", () => expectRowsOrRefusal(run(engine, one, { strategy: "single", optimize: needsOptimizer })));
    if (name === "sqlite" && roundsHalves.has(one.name)) {
      test("emitted, with a warning that it is inexact", async () => {
        const { rows, isExact } = await emittedRows(scratch, call);
        expect([rows.length, isExact]).toEqual([one.expected.rows.length, false]);
      });
    } else test("emitted", () => expectRowsOrRefusal(emittedRows(scratch, call).then(({ rows }) => rows)));
    // Elsewhere a subquery has the statement's text.
    if (name === "mariadb") {
      const form = { subquery: true, assumeSettings: true };
      const withSettings = (sql) => sql.replace(/^\/\*.*\s+SET SESSION (.*)\n\*\//, "SET STATEMENT $1 FOR");
      const client = { engine: name, query: (sql, seconds) => scratch.query(withSettings(sql), seconds) };
      test("subquery", () => expectRowsOrRefusal(emittedRows(client, call, form).then(({ rows }) => rows)));
    }
    test("generated module", async () => expectRows(one, await moduleRows(scratch, call, "auto")));
  });
});

describe("on the reference evaluator", () => {
  const engine = useEngine("reference");
  test.each(runnable.filter(({ needsOptimizer }) => !needsOptimizer))("$name", async (one) =>
    expectRows(one, await run(engine, one, {})),
  );
});
