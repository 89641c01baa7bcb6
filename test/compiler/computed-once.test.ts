import { describe, expect, test } from "vitest";
import { planQuery } from "../../src/codegen/compile.js";
import { dialects } from "../../src/engines/dialects.js";
import { engines } from "../support/engines.js";
import { emitted, programOf, useEngine } from "./support.js";

const prelude = `table e(x: Int, y: Int)
let follow = (a, b) -> for p in a, q in b where p.y == q.x yield (x = p.x, y = q.y)
let near = fix(e, (near) -> distinct(follow(near, e)))
let (odd, even) = fix((e, empty[(x: Int, y: Int)]), (odd, even) -> (distinct(follow(even, e)), distinct(follow(odd, e))))
let start = e.map((l) -> (x = l.y, y = l.x))
`;
const programs = [
  ["joins", "near", "fix(start, (far) -> distinct(follow(far, near)))"],
  ["tests in a subquery", "near", "fix(start, (far) -> distinct(follow(far, e).filter((p) -> p not in near)))"],
  ["joins one relation of", "odd", "fix(start, (far) -> distinct(follow(far, odd)))"],
] as const;
const data = { e: [1, 2, 3, 4].map((x) => [x, x + 1]) };

describe.each(["duckdb", "postgres", "sqlite"])("on %s", (dialect) => {
  test.each(programs)("a recursion that a later step %s is computed once", (how, name, query) => {
    // On SQLite the subquery becomes a join with a view of the recursion, and the step reads only that.
    const read =
      dialect === "sqlite" && how === "tests in a subquery" ? 'matches("key", key_2, found)' : `${name}(x, y)`;
    expect(emitted(prelude + query, dialect).sql).toContain(`${read} AS MATERIALIZED`);
  });

  test("one that only a base reads has no hint", () => {
    expect(emitted(`${prelude}fix(near, (far) -> distinct(follow(start, far)))`, dialect).sql).not.toMatch(
      /MATERIALIZED/,
    );
  });
});

test("so is one that a step reads through a grouping of each round", () => {
  const query = `fix(e, (far) -> distinct(groupBy(follow(far, near), (p) -> p.x, (p) -> (x = p.x, y = max(p.y)))))`;
  expect(emitted(prelude + query, "duckdb").sql).toContain("near(x, y) AS MATERIALIZED");
});

test("the parts of a closure are stored, which lets DuckDB compute them at the same time", () => {
  const { query } = programOf(`${prelude}near`);
  const { result } = planQuery(query, { dialect: dialects.duckdb, optimize: true, strategy: "auto" });
  expect(result.sql.match(/^.*near_part\w*\(x, y\) AS MATERIALIZED/gm)).toHaveLength(2);
  expect(emitted(`${prelude}near`, "duckdb").sql).not.toContain("near_part");
});

describe.each(engines)("on %s", (engine) => {
  const [database, reference] = [useEngine(engine), useEngine("reference")];

  test.each(programs)("a step that %s an earlier recursion sees all its rows", async (_, __, query) => {
    const rows = await database.rows(prelude + query, data, { strategy: "single" });
    expect(rows).toEqual(await reference.rows(prelude + query, data));
  });
});
