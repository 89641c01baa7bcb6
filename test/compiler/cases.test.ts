// Every case in test/cases, on every engine: run under each strategy, as the statement that `emit` prints, and as a
// generated module.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { findDataFile, readRows } from "../../src/node/csv/index.js";
import { usesOf } from "../../src/typecheck/uses.js";
import { valueToJson } from "../../src/language/format.js";
import { parseValue } from "../../src/language/parse.js";
import { emittedRows, isProperRefusal } from "../differential/emitted.js";
import { isEndless } from "../differential/expectation.js";
import { moduleRows } from "../differential/generated-module.js";
import { declaredTables } from "../differential/native-tables.js";
import { openScratch } from "../differential/scratch.js";
import { engines } from "../support/engines.js";
import { cases, programOf, useEngine } from "./support.js";

async function tablesOf(folder, tables) {
  const loaded = new Map();
  for (const table of tables) {
    const path = findDataFile(folder, table.name);
    const rows = [];
    if (path) for await (const batch of readRows(path, table.columns, {})) rows.push(...batch);
    loaded.set(table, rows);
  }
  return loaded;
}

function paramsOf({ args = [] }, params) {
  const given = args.filter((_, index) => args[index - 1] === "--param").map((pair) => pair.split("="));
  return new Map(given.map(([name, text]) => [name, parseValue(text, params.find((one) => one.name === name).type)]));
}

async function prepare({ name, folder, source, expected }) {
  const program = programOf(source);
  const { query } = program;
  const given = { tables: await tablesOf(folder, program.tables), params: paramsOf(expected, program.params) };
  const violated = usesOf(query).fixes.flatMap(({ violations }) => violations.map(({ code }) => code));
  const needsOptimizer = name.startsWith("optimizer") && isEndless(query, given);
  return { name, source, expected, query, violated, needsOptimizer, ...given };
}

const runnable = await Promise.all(cases.filter(({ expected }) => expected.rows).map(prepare));

function expectRows({ query, expected }, rows) {
  const { columns } = query.body;
  const objects = rows.map((row) =>
    Object.fromEntries(columns.map(({ label, type }, index) => [label, JSON.parse(valueToJson(row[index], type))])),
  );
  const arranged = (all) => (expected.ordered ? all : all.toSorted((a, b) => a.localeCompare(b)));
  expect(arranged(objects.map((row) => JSON.stringify(row)))).toEqual(
    arranged(expected.rows.map((row) => JSON.stringify(row))),
  );
}

async function run(engine, one, options) {
  await engine.load(one.tables);
  return engine.run(one.query, { ...options, params: one.params });
}

describe.each(engines)("on %s", (name) => {
  const engine = useEngine(name);
  let scratch;
  beforeAll(async () => void (scratch = await openScratch(name)));
  afterAll(() => scratch.drop());

  describe.each(runnable)("$name", (one) => {
    const { source, query, params, violated, needsOptimizer } = one;
    const call = { source, columns: query.body.columns, params, optimize: true, timeout: 50 };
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
    test("emitted", () => expectRowsOrRefusal(emittedRows(scratch, call).then(({ rows }) => rows)));
    test("generated module", async () => expectRows(one, await moduleRows(scratch, call, "auto")));
  });
});

describe("on the reference evaluator", () => {
  const engine = useEngine("reference");
  test.each(runnable.filter(({ needsOptimizer }) => !needsOptimizer))("$name", async (one) =>
    expectRows(one, await run(engine, one, {})),
  );
});
