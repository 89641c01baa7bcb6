// Nothing can interrupt a statement on the application's SQLite connection. Each of these would take hours.
import Sqlite from "better-sqlite3";
import { afterAll, describe, expect, test } from "vitest";
import { precompile } from "../../src/library/modules/precompile.js";
import { runQuery } from "../../src/library/node/run-source.js";
import { failureOf, numbers, queryOf, runCompiled, strategies } from "./programs.js";

const db = new Sqlite(":memory:").exec(`CREATE TABLE t AS
  WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c WHERE n < 200000) SELECT n FROM c`);
afterAll(() => void db.close());

const table = "table t(n: Int)\n";
const never = "a.n * 2 + b.n * 2 == 1";
const small = "fix(values((n = 1)), (r) -> distinct(for a in r, b in t where b.n == a.n yield b))";

const slow = {
  "a join that gives no row": `for a in t, b in t where ${never} yield a`,
  "a count of a product": "size(for a in t, b in t, c in t yield (one = 1))",
  "a product of values": `size(${numbers(12)})`,
  "a sort": "(for a in t, b in t yield (n = a.n * b.n % 1001)).sort((r) -> r.n).limit(1)",
  "a grouping": "distinct(for a in t, b in t yield (n = a.n * b.n % 3))",
  "a subquery": `t.filter((a) -> !isEmpty(t.filter((b) -> ${never})))`,
  "a left join": `size(t.leftJoin(t, (a, b) -> ${never}, (a, b) -> (n = b.n)))`,
  "the base of a fix": `fix(distinct(for a in t, b in t where ${never} yield a), (r) -> distinct(r))`,
  "the step of a fix that is certain to end": `fix(values((n = 1)), (r) ->
    distinct(for c in r, a in t, b in t where a.n * 2 + b.n * 2 == c.n yield a))`,
  "the reader of a fix": `for c in ${small}, a in t, b in t where a.n * 2 + b.n * 2 == c.n yield a`,
};

describe.each(Object.entries(slow))("a timeout stops %s", (_name, program) => {
  test.each(strategies)("%s", async (strategy) => {
    const query = queryOf(table + program);
    const options = { db, strategy, timeout: 0.3 };
    const compiled = precompile(query, { dialect: "sqlite", optimize: true });
    expect((await failureOf(runQuery(query, options))).message).toMatch(/stopped by its timeout/);
    expect((await failureOf(runCompiled(compiled, options))).message).toMatch(/stopped by its timeout/);
  });
});

test("a timeout changes no rows, and computes none that a filter drops", async () => {
  const query = queryOf(`${table}let huge = t.filter((a) -> a.n < 3).map((a) -> (n = a.n * 4000000000000000000))
    huge.leftJoin(t, (a, b) -> a.n == b.n, (a, b) -> (x = a.n, y = b.n))`);
  const rows = await runQuery(query, { db });
  expect(rows).toHaveLength(2);
  expect(await runQuery(query, { db, timeout: 100 })).toEqual(rows);
});

test("a module without plans that read the clock still runs with a timeout", async () => {
  const { timed: _, ...compiled } = precompile(queryOf(table + small), { dialect: "sqlite", optimize: true });
  expect(await runCompiled(compiled, { db, timeout: 100 })).toEqual([[1n]]);
});
