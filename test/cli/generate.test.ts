import { existsSync, readFileSync, renameSync, rmSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { closure, enter, launcher, nonLinear, rqlc, start, writeFiles } from "./harness.js";

const read = (path: string) => readFileSync(path, "utf8");

describe("--check", () => {
  test("lists the modules that are missing or out of date, and writes nothing", async () => {
    enter({ "rqlc.json": '{ "dialect": "sqlite" }', "a.rql": closure, "b.rql": closure });
    await rqlc("generate .");
    expect(await rqlc("generate . --check")).toEqual({
      code: 0,
      stdout: "",
      stderr: "Checked 2 modules: 2 up to date\n",
    });

    const before = read("a.ts");
    writeFiles(".", {
      "a.rql": `${closure}.limit(1)`,
      "b.ts": read("b.ts").replaceAll("\n", "\r\n"),
      "c.rql": closure,
    });
    expect(await rqlc("generate . --check")).toMatchObject({
      code: 1,
      stderr: "a.ts is out of date\nc.ts is missing\nChecked 3 modules: 1 up to date, 2 to generate again\n",
    });
    expect([read("a.ts"), existsSync("c.ts")]).toEqual([before, false]);
  });

  test("reports a rejected program", async () => {
    enter({ "a.rql": nonLinear });
    expect(await rqlc("generate . --dialect sqlite --check")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("error[P4]"),
    });
  });
});

test.each([
  ["- --check", "standard input"],
  ["- --watch", "standard input"],
  ["a.rql --check --watch", "cannot be used with"],
  ["b.rql --watch", "cannot read b.rql"],
])("generate %s is a wrong call", async (args, cause) => {
  enter({ "a.rql": closure });
  expect(await rqlc(`generate ${args} --dialect sqlite`)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(cause),
  });
});

test("--watch follows programs, imports and rqlc.json, outlasts mistakes, and ends on Ctrl-C", async () => {
  const number = (n: number) => `let n = ${n}`;
  enter({
    "rqlc.json": '{ "dialect": "sqlite" }',
    "queries/a.rql": 'import "../shared/n.rql"\nvalues((n = n))',
    "shared/n.rql": number(111),
  });
  const { child, done } = start(process.execPath, [launcher, "generate", "queries", "--out", "out", "--watch"]);
  let printed = "";
  child.stderr.on("data", (text) => (printed += text));
  const until = (text: () => string, part: string) =>
    vi.waitFor(() => expect(text()).toContain(part), { timeout: 20_000, interval: 20 });
  const module = (name: string) => () => read(`out/${name}.ts`);
  try {
    await until(module("a"), "111");

    // Editors save by renaming.
    writeFiles(".", { "shared/n.tmp": number(222) });
    renameSync("shared/n.tmp", "shared/n.rql");
    await until(module("a"), "222");

    writeFiles(".", { "queries/new/b.rql": 'import "../../later/m.rql"\nvalues((n = n))' });
    await until(() => printed, "cannot import");
    writeFiles(".", { "later/m.rql": number(333) });
    await until(module("new/b"), "333");

    writeFiles(".", { "rqlc.json": "{ dialect }" });
    await until(() => printed, "not valid JSON");
    writeFiles(".", { "rqlc.json": '{ "dialect": "duckdb" }' });
    await until(module("a"), "rqlc/runtime/duckdb");

    rmSync("queries", { recursive: true });
    await until(() => printed, "cannot read queries");
    writeFiles(".", { "queries/a.rql": "values((n = 444))" });
    await until(module("a"), "444");
  } finally {
    child.kill("SIGINT");
  }
  expect((await done).code).toBe(0);
});
