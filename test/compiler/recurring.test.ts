// What DuckDB computes in one statement by reading `recurring`.
import { describe, expect, test } from "vitest";
import { planQuery } from "../../src/codegen/compile.js";
import { dialects } from "../../src/engines/dialects.js";
import { emitted, programOf, useEngine } from "./support.js";

const prelude = `table e(x: Int, y: Int)
let follow = (a, b) -> for p in a, q in b where p.y == q.x yield (x = p.x, y = q.y)
`;
const data = { e: [0, 1, 1, 2, 3, 4].map((x) => [x, x + 1]) };
const [database, reference] = [useEngine("duckdb"), useEngine("reference")];

function methodsOf(source: string): readonly string[] {
  return planQuery(programOf(source).query, { dialect: dialects.duckdb, optimize: true, strategy: "auto" }).methods;
}

describe("a bag that is not linear counts each derivation once", () => {
  test.each([
    ["joined with itself", "fix(e, (r) -> follow(r, r))"],
    ["joined three times", "fix(e, (r) -> unionAll(follow(r, follow(r, r)), follow(e, r)))"],
    [
      "joined with another",
      "let (r, s) = fix((e, empty[(x: Int, y: Int)]), (r, s) -> (follow(r, s), unionAll(r, follow(s, e))))\nunionAll(r, s)",
    ],
    ["read by a later step", "let r = fix(e, (r) -> follow(r, r))\nfix(e, (s) -> follow(s, r))"],
  ])("%s", async (_, query) => {
    expect(methodsOf(prelude + query)).toContain("recurring");
    expect(await database.rows(prelude + query, data)).toEqual(await reference.rows(prelude + query, data));
  });
});

// DuckDB keeps the rows of `recurring` when a CTE starts again.
describe.each([
  ["a bag", "size(fix(links, (r) -> follow(r, r)))"],
  ["a set", "size(fix(links, (r) -> distinct(follow(r, follow(r, r)))))"],
  [
    "a search for the least value",
    `size(fix(links, (r) -> distinct(for p in r, q in e where p.x == q.x yield (x = q.y, y = p.y + 1)))
      .groupBy((p) -> p.x, (p) -> (x = p.x, y = min(p.y))))`,
  ],
])("%s within the step of another fix starts afresh in each round", (_, measure) => {
  const source = `${prelude}fix(values((k = 0, n = 0)), (outer) -> {
    let links = e.filter((l) -> l.x >= size(outer))
    distinct(for o in outer where o.k < 3 yield (k = o.k + 1, n = ${measure}))
  })`;

  test.each(["auto", "single"])("under %s", async (strategy) => {
    expect(await database.rows(source, data, { strategy })).toEqual(await reference.rows(source, data));
  });
});

test("a row is compared with the best so far by a join, also where its key is null", async () => {
  const source = `table w(x: Int?, y: Int?, km: Int)
let trips = fix(w, (r) -> distinct(for p in r, l in w where p.y == l.x yield (x = p.x, y = l.y, km = p.km + l.km)))
groupBy(trips, (t) -> (t.x, t.y), (t) -> (x = t.x, y = t.y, km = min(t.km)))`;
  const w = [
    [null, 1, 1],
    [1, 2, 1],
    [2, 1, 1],
  ];
  expect(emitted(source, "duckdb").sql).toContain("LEFT JOIN recurring.");
  const rows = ["1 1 2", "1 2 1", "2 1 1", "2 2 2", "null 1 1", "null 2 2"];
  expect(await database.rows(source, { w })).toEqual(rows);
});

test.each(["f in flow, w in writes, r in reads", "w in writes, r in reads, f in flow"])(
  "two tables that are tied to a recursion are not joined with each other first, in `for %s`",
  async (ranges) => {
    const source = `${prelude}table writes(op: Int, variable: String)
table reads(op: Int, variable: String)
let flow = fix(e, (r) -> follow(r, r))
for ${ranges} where w.op == f.x && r.op == f.y && w.variable == r.variable yield (w = w.op, r = r.op)`;
    const accesses = [0, 1, 2, 3, 4, 5].map((op) => [op, op % 2 ? "a" : "b"]);
    const tables = { ...data, writes: accesses, reads: accesses };
    expect(emitted(source, "duckdb").sql).toMatch(/WHERE CASE\s+WHEN f\.x IS NULL/);
    expect(await database.rows(source, tables)).toEqual(await reference.rows(source, tables));
  },
);
