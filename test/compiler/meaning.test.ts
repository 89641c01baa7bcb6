// Corners of the equation R := base ⊕ step(R), with rows worked out from it.
import { describe, expect, test } from "vitest";
import { runQuery } from "../../src/library/node/run-source.js";
import { engines } from "../support/engines.js";
import { cases, programOf, useEngine } from "./support.js";

const edges = "table edges(x: Int, y: Int)\n";
const diamond = {
  edges: [
    [1, 2],
    [1, 3],
    [2, 4],
    [3, 4],
  ],
};

const programs = [
  {
    name: "the first round sees the duplicates of a base",
    term: `fix(values((n = 0), (n = 0)), (r) -> distinct(values((n = 9)).filter((v) -> v in r || size(r) == 2)))`,
    rows: ["0", "9"],
  },
  {
    name: "a bag that reads a set counts each of its rows once",
    term: `fix((values((n = 1)), empty[(n: Int)]), (reached, arrivals) -> (
      distinct(arrivals), for p in reached, e in edges where p.n == e.x yield (n = e.y)))._2`,
    rows: ["2", "3", "4", "4"],
  },
  {
    name: "distinct in a bag step is over all rounds",
    term: `fix(values((n = 1), (n = 4)), (r) -> distinct(for p in r, e in edges where p.n == e.x yield (n = e.y)).map((p) -> p))`,
    rows: ["1", "2", "3", "4", "4"],
  },
  {
    name: "an `if` keeps the duplicates of a bag whose base is a set",
    term: `fix(distinct(values((n = 1))), (r) ->
      for p in (if size(edges) > 0 then r.filter((q) -> q.n > 0) else distinct(values((n = 7)))),
        e in unionAll(edges, values((x = 4, y = 5))) where p.n == e.x yield (n = e.y))`,
    rows: ["1", "2", "3", "4", "4", "5", "5"],
  },
  {
    name: "and so does one that another relation counts",
    term: `fix((distinct(values((n = 1))), empty[(n: Int)]), (r, counts) -> (
      for p in r, e in edges where p.n == e.x yield (n = e.y),
      values((n = size(if true then r else empty[(n: Int)])))))._2`,
    rows: ["5"],
  },
  {
    name: "a state may pass through being empty",
    term: `fix(empty[(n: Int)], (r) -> distinct(values((n = 1)).filter((v) -> isEmpty(r.filter((p) -> p.n == 2)))))`,
    rows: ["1"],
  },
  {
    name: "a per-row limit by an inequality, within a step",
    term: `fix(values((n = 0)), (r) -> distinct(
      for p in r, e in edges.filter((e) -> e.y > p.n + 1).sort((e) -> e.y).limit(1) yield (n = e.y)))`,
    rows: ["0", "2", "4"],
  },
  {
    name: "a per-row fix that counts its own rows",
    term: `for s in values((top = 1), (top = 3)), c in fix(values((n = 0)), (r) -> distinct(values((n = least(size(r), s.top)))))
      yield (top = s.top, n = c.n)`,
    rows: ["1 0", "1 1", "3 0", "3 2"],
  },
  {
    name: "an aggregate of only the outer row stays with its subquery",
    term: `for a in edges where a.y == 4 yield (x = a.x, total = agg(edges, (e) -> sum(a.x)))`,
    rows: ["2 8", "3 12"],
  },
  {
    name: "a left join whose right side is computed gives nulls",
    term: `leftJoin(edges, edges.map((e) -> (x = e.x, one = 1)), (a, b) -> a.y == b.x, (a, b) -> (y = a.y, one = b.one))`,
    rows: ["2 1", "3 1", "4 null", "4 null"],
  },
];

describe.each([...engines, "reference"])("on %s", (name) => {
  const engine = useEngine(name);
  const strategies = { postgres: ["iterate", "single"], duckdb: ["iterate", "single"], reference: ["auto"] };

  describe.each(strategies[name] ?? ["iterate", "auto"])("under %s", (strategy) => {
    test.each(programs)("$name", async ({ term, rows }) => {
      expect(await engine.rows(edges + term, diamond, { strategy })).toEqual(rows);
    });
  });

  test("a state that oscillates is an error that names the fix", async () => {
    const term = `let flip = fix(values((n = 0)), (r) -> distinct(values((n = size(r) % 2)).filter((v) -> v.n > 0)))\nflip`;
    await expect(engine.rows(edges + term, diamond)).rejects.toThrow(/oscillat/);
  });
});

test("Ints that DuckDB has loaded into narrow columns still have 64 bits", async () => {
  const { query } =
    programOf(`${edges}fix(edges, (r) -> distinct(for p in r, e in edges where p.y == e.x yield (x = p.x, y = e.y)))
    .map((p) -> (p.x + 999999999) * (p.y + 999999999)).sort((v) -> v).limit(1)`);
  const data = cases.find(({ name }) => name === "paper/closure").folder;

  expect(await runQuery(query, { db: "duckdb::memory:", data })).toEqual([[999999999000000000n]]);
});
