// Windows with one sort key, which DuckDB rewrites as aggregates.
import { describe, expect, test } from "vitest";
import { compile } from "../../src/library/core.js";
import { runQuery } from "../../src/library/node/run-source.js";
import { engines } from "../support/engines.js";
import { queryOf, useDatabase } from "./programs.js";

const table = "table t(g: Int, v: Int, w: Int, maybe: Int?)\n";

function firstTwo(condition: string, key: string = "v"): string {
  return `${table}for g in distinct(t.map((r) -> r.g)),
    x in (for r in t where r.g == g && ${condition} yield r.${key}).sort((x) -> x).limit(2) yield x`;
}

describe.runIf(engines.includes("duckdb"))("first rows by one key on DuckDB", () => {
  const database = useDatabase(
    "duckdb",
    `CREATE TABLE t (g int NOT NULL, v int NOT NULL, w int NOT NULL, maybe int);
    INSERT INTO t VALUES (1, 1, 0, NULL), (1, 2, 1, NULL), (1, 3, 1, 7), (1, 4, 1, NULL), (2, 90, 1, NULL)`,
  );
  const run = (text: string) => runQuery(queryOf(text), { db: database.url, strategy: "single" });

  test("of a recursion's step that has a lower and an upper bound", async () => {
    const doubled = `${table}fix(t.map((r) -> (n = r.v, name = toString(r.w))), (s) ->
      distinct(for x in s where x.n < 200 && x.n > 1 yield (n = x.n + x.n, name = stringConcat(x.name, "x"))), allow(P6))`;
    expect(await run(`${doubled}.sort((x) -> -x.n).limit(1)`)).toEqual([[384n, "1xxxxxxx"]]);
  });

  test("of a table's rows in a range", async () => {
    expect((await run(firstTwo("r.v + r.w > 1 && r.v + r.w < 9"))).flat().sort()).toEqual([2n, 3n]);
  });

  test("the rewrite is ruled out for a key that may be null, and left alone for a table with one bound", () => {
    const sqlOf = (text: string) => compile(text, { dialect: "duckdb" }).sql;
    expect(sqlOf(firstTwo("r.w > 0", "maybe"))).toContain("constant key");
    expect(sqlOf(firstTwo("r.w > 0"))).toMatch(/^(?![^]*constant key)[^]*row_number/);
  });
});
