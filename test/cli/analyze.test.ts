import { beforeEach, describe, expect, test } from "vitest";
import { createDatabase, engines } from "../support/engines.js";
import { closure, enter, rqlc } from "./harness.js";

const fromOne = `param start: Int\n${closure}.filter((p) -> p.x == start)`;
const beforeEndless = `table edges(x: Int, y: Int)
let paths = fix(edges, (path) -> distinct(for p in path, e in edges where p.y == e.x yield (x = p.x, y = e.y)))
fix(paths.map((p) -> (n = p.x)), (counter) -> distinct(counter.map((c) -> (n = c.n + 1))), allow(P6))`;

beforeEach(() => {
  enter({
    "closure.rql": closure,
    "from-one.rql": fromOne,
    "edges.csv": "x,y\n1,2\n2,3\n3,4\n",
  });
});

async function analyze(args: string, stdin?: string) {
  const { code, stdout, stderr } = await rqlc(`explain ${args} --analyze`, { stdin });
  return {
    code,
    stderr,
    lines: stdout
      .replace(/[\d.]+ m?s\b/g, "TIME")
      .split("\n")
      .filter(Boolean),
  };
}

describe.each(engines)("on %s", (engine) => {
  test("it counts the rounds and rows of a fix", async () => {
    const database = await createDatabase(engine);
    try {
      await database.execute(
        "CREATE TABLE edges (x int NOT NULL, y int NOT NULL); INSERT INTO edges VALUES (1, 2), (2, 3), (3, 4)",
      );
      expect((await analyze(`closure.rql --db ${database.url}`)).lines).toEqual([
        "fix path (closure.rql:2:1): 2 rounds, 6 rows, TIME",
        "whole run with --strategy iterate: 6 rows, TIME",
        "whole run with --strategy auto: 6 rows, TIME",
      ]);
    } finally {
      await database.drop();
    }
  });
});

test("the rows are those computed, so the optimizer's saving shows", async () => {
  const call = "from-one.rql --data . --param start=2";
  expect((await analyze(call)).lines[0]).toMatch(/: 1 round, 2 rows, TIME$/);
  expect((await analyze(`${call} --no-optimize`)).lines[0]).toMatch(/: 2 rounds, 6 rows, TIME$/);
});

test("a stopped run still shows each fix that ended", async () => {
  const { code, lines, stderr } = await analyze("- --data . --max-iterations 20", beforeEndless);
  expect(code).toBe(3);
  expect(lines).toEqual([expect.stringMatching(/^fix paths .*: 2 rounds, 6 rows, TIME$/)]);
  expect(stderr).toContain("`counter`");
});

test("a read-only connection gives the whole run, and says why no more", async () => {
  const database = await createDatabase("postgres");
  try {
    await database.execute("CREATE TABLE edges (x int NOT NULL, y int NOT NULL); INSERT INTO edges VALUES (1, 2)");
    const url = `${database.url}?options=-c%20default_transaction_read_only%3Don`;
    const { code, lines, stderr } = await analyze(`closure.rql --db ${url}`);
    expect({ code, lines }).toEqual({ code: 0, lines: ["whole run with --strategy auto: 1 row, TIME"] });
    expect(stderr).toMatch(/rounds are not counted.*read-only/);
  } finally {
    await database.drop();
  }
});

test("a query without a fix runs once, and a stage comes first", async () => {
  const { lines } = await analyze("- --stage types", "values((n = 1))");
  expect(lines.slice(-2)).toEqual([expect.stringContaining("n: Int"), "whole run with --strategy auto: 1 row, TIME"]);
});

test.each([
  ["explain closure.rql --data .", /--data only with --analyze/],
  ["explain closure.rql --analyze --db reference:", /measures an engine/],
  ["explain from-one.rql --analyze --data .", /start/],
])("`%s` is a wrong call", async (call, message) => {
  expect(await rqlc(call)).toMatchObject({ code: 2, stdout: "", stderr: expect.stringMatching(message) });
});
