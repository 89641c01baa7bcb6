// Generated modules import `rqlc/runtime`, so these tests use the built package.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { closure, enter, nonLinear, root, rqlc } from "../cli/harness.js";
import { engines } from "../support/engines.js";
import { staffTable, team, withConnection } from "./connections.js";
import { application, load, requireHere, typeErrors } from "./modules.js";

describe("writing", () => {
  test("mirrors the folders, and leaves a current module alone", async () => {
    application({ "queries/a.rql": closure, "queries/more/tables.rql": "table t(x: Int)" });
    const args = "generate queries --dialect sqlite --out out";
    expect(await rqlc(args)).toEqual({ code: 0, stdout: "", stderr: "Generated 2 modules: 2 written, 0 unchanged\n" });
    expect([Object.keys(load("out/a.ts")), Object.keys(load("out/more/tables.ts"))]).toEqual([["main"], []]);
    expect((await rqlc(args)).stderr).toContain("0 written, 2 unchanged");
  });

  test("writes nothing if any file is rejected", async () => {
    enter({ "a.rql": closure, "b.rql": nonLinear });
    expect([(await rqlc("generate . --dialect sqlite")).code, existsSync("a.ts")]).toEqual([1, false]);
  });

  test("replaces no file of the user's, and no module with another", async () => {
    enter({ "a.rql": closure, "a.ts": "mine", "other/a.rql": closure });
    expect(await rqlc("generate a.rql --dialect sqlite")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("not generated"),
    });
    expect(readFileSync("a.ts", "utf8")).toBe("mine");
    expect(await rqlc("generate a.rql other --dialect sqlite --out out")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("both"),
    });
  });
});

test.each(engines)("a module runs on %s, inside the application's transaction", async (engine) => {
  application({ "team.rql": `${team}\nquery largest = values((n = 9007199254740993))` });
  await rqlc(`generate team.rql --dialect ${engine}`);
  const module = load("team.ts");
  expect([module.team.name, module.largest.name]).toEqual(["team", "largest"]);
  await withConnection(engine, staffTable, async ({ db, send }) => {
    await send("BEGIN");
    await send("INSERT INTO staff VALUES (4, 'd', 3)");
    const rows = [
      { id: 3, name: "c", boss: 2 },
      { id: 4, name: "d", boss: 3 },
    ];
    const strategies = ["auto", "single", "iterate"];
    expect(await Promise.all(strategies.map((strategy) => module.team(db, { root: 3 }, { strategy })))).toEqual([
      rows,
      rows,
      rows,
    ]);
    await send("ROLLBACK");

    await expect(module.team(db, { root: "3" })).rejects.toBeInstanceOf(requireHere("rqlc").RqlError);
    await expect(module.largest(db)).rejects.toThrow("`n` holds 9007199254740993");
    expect(await module.largest(db, {}, { bigint: true })).toEqual([{ n: 9007199254740993n }]);
  });
});

test("the entry that modules import holds no stage of the compiler", () => {
  const sources = readFileSync(join(root, "dist/runtime.cjs"), "utf8").match(/^\/\/ (src|node_modules)\/.*/gm);
  expect(sources).toContain("// src/runtime/run/run-compiled.ts");
  expect(
    sources?.filter((path) => /chevrotain|src\/(parser|typecheck|normalize|optimize|reference)\//.test(path)),
  ).toEqual([]);
});

test("tsc rejects a wrong param and a wrong column", async () => {
  const wrong = [
    'team(db, { root: "1" });',
    "team(db, { rot: 1 });",
    "team(db);",
    "paths(db, { extra: 1 });",
    "row.salary;",
    "row.boss satisfies number;",
    "row.name satisfies number;",
    "path.steps satisfies number[];",
  ];
  const right = `import { paths, team } from "./team.js";
    declare const db: object;
    const row = (await team(db, { root: 1n }))[0]!;
    const path = (await paths(db))[0]!;
    row satisfies { id: number; name: string; boss: number | null };
    path.steps satisfies (number | null)[];
    (await team(db, { root: 1 }, { bigint: true, timeout: 5 }))[0]!.id satisfies bigint;`;
  application({
    "package.json": '{ "type": "module" }',
    "team.rql": `${team}\nquery paths = staff.map((s) -> (steps = [s.boss, s.id]))`,
    "app.ts": [right.replaceAll("\n", ""), ...wrong].join("\n"),
  });
  await rqlc("generate team.rql --dialect postgres");
  expect(typeErrors(["app.ts"]).map(({ place }) => place)).toEqual(wrong.map((_line, index) => `app.ts:${index + 2}`));
});

test("awkward names and text stay inert", async () => {
  const pieces = ["*/", "${a}", '"', "'", "\\", "\u2028", "</script>", "😀", "é", "1", " ", "//", "$rqlc", "__proto__"];
  const words = [
    "delete",
    "then",
    "default",
    "Promise",
    "Object",
    "Date",
    "constructor",
    "exports",
    "__proto__",
    "a",
    "A",
    "ARow",
    "Big",
    "db",
  ];
  const name = fc.oneof(
    fc.constantFrom(...words),
    fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 3 }).map((parts) => parts.join("")),
  );
  const text = fc.string({ unit: fc.constantFrom(...pieces, "`", "\n", "\r") });
  const samples = fc.sample(fc.record({ names: fc.uniqueArray(name, { minLength: 4, maxLength: 6 }), text }), {
    seed: 1,
    numRuns: 20,
  });

  const program = ({ names: [param, label, ...queries], text }: (typeof samples)[number]) =>
    [`param \`${param}\`: String = ${JSON.stringify(text)}`]
      .concat(
        queries.map(
          (query) =>
            `query \`${query}\` = values((\`${label}\` = stringConcat(\`${param}\`, ${JSON.stringify(text)})))`,
        ),
      )
      .join("\n");
  const files = samples.map((_sample, index) => `${index}\u2028;throw 1`);
  application(Object.fromEntries(samples.map((sample, index) => [`${files[index]}.rql`, program(sample)])));
  expect((await rqlc("generate . --dialect sqlite")).stderr).toMatch(/^Generated 20 modules/);
  expect(typeErrors(files.map((file) => `${file}.ts`))).toEqual([]);

  await withConnection("sqlite", "SELECT 1", async ({ db }) => {
    for (const [index, { names, text }] of samples.entries()) {
      const functions = Object.values<(db: object, params?: object) => Promise<object[]>>(load(`${files[index]}.ts`));
      expect(functions).toHaveLength(names.length - 2);
      for (const call of functions) {
        expect((await call(db)).map(Object.entries)).toEqual([[[names[1], text + text]]]);
        expect((await call(db, { [String(names[0])]: "" })).map(Object.values)).toEqual([[text]]);
      }
    }
  });
});

test("a module takes its limits from rqlc.json, and a call's options win", async () => {
  const upTo = (last: number): string =>
    `fix(values(1), (r) -> for n in r where n < ${last} yield n + 1, allow(P5, P6))`;
  application({
    "rounds/rqlc.json": '{ "maxIterations": 5 }',
    "rounds/a.rql": upTo(20),
    "rows/rqlc.json": '{ "maxRows": 10 }',
    "rows/a.rql": upTo(20),
    "time/rqlc.json": '{ "timeout": 0.05 }',
    "time/a.rql": upTo(1e15),
  });
  await rqlc("generate rounds rows time --dialect duckdb");
  const call = (folder: string, options = {}) => load(`${folder}/a.ts`).main("duckdb::memory:", {}, options);
  await expect(call("rounds")).rejects.toThrow("limit of 5 iterations");
  expect(await call("rounds", { maxIterations: 50 })).toHaveLength(20);
  expect(await call("rounds", { strategy: "single" })).toHaveLength(20);
  await expect(call("rows", { strategy: "iterate" })).rejects.toThrow("size limit of 10 rows");
  await expect(call("time")).rejects.toThrow("timeout of 0.05 seconds");
  await expect(call("time", { timeout: 0.02 })).rejects.toThrow("timeout of 0.02 seconds");
});
