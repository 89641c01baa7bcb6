// What may overflow or never end is computed only for the rows, and in the branches, that ask for it.
import { describe, expect, test } from "vitest";
import { engines } from "../support/engines.js";
import { emitted, useEngine } from "./support.js";

// A walk from 1 or 2 never ends, and one from 7 has two rows. The amounts of key 2 overflow in a sum or a product.
const prelude = `table edges(x: Int, y: Int)
table blocked(id: Int)
table amounts(key: Int, amount: Int)
table none(id: Int)
param deep: Bool = false
let walk = (start) -> fix(values(start), (r) -> for n in r, e in edges where e.x == n yield e.y)
let steps = (start) -> size(walk(start))
let total = (key) -> groupBy(amounts.filter((a) -> a.key == key), (a) -> a.key, (a) -> sum(a.amount))
let large = (key) -> amounts.filter((a) -> a.key == key).filter((a) -> a.amount * 2 > 1)
let doubled = (key) -> amounts.filter((a) -> a.key == key).map((a) -> a.amount * 2)
`;
const most = 2n ** 63n - 1n;
const data = {
  edges: [
    [1, 2],
    [2, 1],
    [7, 8],
  ],
  blocked: [[1], [2]],
  amounts: [
    [7, 3],
    [7, 4],
    [8, 5],
    [2, most],
    [2, most],
  ],
};
const asked = "distinct(values(1, 7, 9))";
const sevens = "edges.filter((e) -> e.x == 7)";

const programs = {
  "the then of an if": ["edges.map((e) -> if e.x == 7 then steps(e.x) else 0)", "0 0 2"],
  "the else of an if": ["edges.map((e) -> if e.x < 7 then 0 else steps(e.x))", "0 0 2"],
  "the else of an if whose condition is null": [
    "edges.map((e) -> if (if e.x < 7 then true else null) then 0 else steps(e.x))",
    "0 0 2",
  ],
  "an if on a subquery": ["edges.map((e) -> if e.x in blocked then 0 else steps(e.x))", "0 0 2"],
  "an if on a param": ["edges.map((e) -> if deep then steps(e.x) else 0)", "0 0 0"],
  "an if on another row": ["for e in edges, b in blocked yield (if b.id > 5 then steps(e.x) else 0)", "0 0 0 0 0 0"],
  "the right of ||": ["edges.filter((e) -> e.x < 7 || steps(e.x) > 5).map((e) -> e.x)", "1 2"],
  "the right of && as a value": ["edges.map((e) -> e.x == 7 && steps(e.x) == 2)", "false false true"],
  "a later argument of coalesce": ["edges.map((e) -> coalesce(if e.x < 7 then 0 else null, steps(e.x)))", "0 0 2"],
  "an if between queries": ["for e in edges, n in (if e.x == 7 then walk(e.x) else values(0)) yield n", "0 0 7 8"],
  "an if within a per-row limit": [
    "for e in edges, n in blocked.map((b) -> if e.x == 7 then steps(e.x) else b.id).limit(1) yield n",
    "1 1 2",
  ],
  "an if between queries within a per-row limit": [
    "for e in edges, n in (if e.x == 7 then walk(e.x).limit(2) else values(0)).limit(1) yield n",
    "0 0 7",
  ],
  "a leftJoin with isNull": [
    `leftJoin(edges, blocked, (e, b) -> e.x == b.id, (e, b) -> (x = e.x, id = b.id))
      .filter((j) -> isNull(j.id)).map((j) -> steps(j.x))`,
    "2",
  ],
  "a filter that has a per-row fix of its own": [
    `let reach = (start) -> fix(values(start), (r) -> distinct(for n in r, e in edges where e.x == n yield e.y))
    for e in edges.filter((e) -> 8 in reach(e.x)), n in walk(e.x) yield n`,
    "7 8",
  ],
  "a join with a table without rows": ["for z in none, e in edges yield steps(e.x)", ""],
  "a sum for a key that no row asks for": [`for e in ${sevens}, t in total(e.x) yield t`, "7"],
  "a filter that overflows for a key between those that are asked for": [
    `${asked}.map((key) -> size(large(key)) + (if exists(large(key)) then 10 else 0) + size(large(key).limit(1)))`,
    "0 0 13",
  ],
  "an aggregate that overflows for such a key": [
    `${asked}.map((key) -> agg(doubled(key), (d) -> max(d)) + agg(amounts.filter((a) -> a.key == key), (a) -> sum(a.amount)))`,
    "15 null null",
  ],
  "an aggregate for a constant that is filtered out, or picks the other branch": [
    `let sumOf = (key) -> agg(amounts.filter((a) -> a.key == key), (a) -> sum(a.amount))
    unionAll(values(2, 7).filter((key) -> key not in blocked).map(sumOf), values(2, 8).map((key) -> if key == 2 then 0 else sumOf(key)))`,
    "0 5 7",
  ],
  "a product under a per-row limit": [`for e in ${sevens}, d in doubled(e.x).limit(1) yield d`, "6"],
  "a product under a per-row distinct": [`${sevens}.map((e) -> size(distinct(doubled(e.x))))`, "2"],
  "a key that overflows on a row of the other branch": [
    `amounts.map((a) -> (key = a.key, twice = if a.key == 2 then 0 else a.amount * 2))
      .map((a) -> if a.key == 8 then size(edges.filter((e) -> e.x < a.twice).limit(2)) else 0)`,
    "0 0 0 0 2",
  ],
  "a condition that overflows on a row of an earlier branch": [
    "amounts.map((a) -> if a.key in blocked then 0 else if a.amount * 2 > 7 then steps(a.key) else 1)",
    "0 0 1 1 2",
  ],
  "the same around a fix that mentions no row": [
    "amounts.map((a) -> if a.key in blocked then 0 else if a.amount * 2 > 70 then steps(1) else 1)",
    "0 0 1 1 1",
  ],
  "a condition that overflows on a row that a filter drops": [
    "amounts.filter((a) -> !(a.key in blocked)).map((a) -> if a.amount * 2 > 7 then steps(a.key) else 1)",
    "1 1 2",
  ],
  "a condition that overflows on a row that a step does not reach": [
    `fix(values(7), (r) ->
      distinct(for n in r, a in amounts where a.key == n yield (if a.amount * 2 > 70 then steps(7) else 8)))`,
    "7 8",
  ],
  "a condition that overflows on a row past a step's limit": [
    `fix(values(0), (r) -> distinct(for n in r, a in amounts.map((a) -> a.amount).filter((a) -> a > n).limit(1)
      where n < 5 && a * 2 > 0 yield a))`,
    "0 3 4 5",
  ],
  "the same after a limit from a param": [
    `param one: Int = 1
    fix(values(0), (r) -> distinct(for n in r, a in amounts.map((a) -> a.amount).filter((a) -> a > n).limit(one)
      where n < 5 && a * 2 > 0 yield a))`,
    "0 3 4 5",
  ],
  "a test of a product under a step's limit": [
    "fix(values(7), (r) -> distinct(for n in r, d in doubled(n).limit(1) where d > 0 yield 8))",
    "7 8",
  ],
  "a sum for a key that a set's step does not reach": [
    `fix(values((n = 7, sum = 0)), (r) ->
      distinct(for p in r, e in edges, t in total(e.y) where e.x == p.n yield (n = e.y, sum = t))).map((p) -> p.sum)`,
    "0 5",
  ],
  "a product under a limit, for a key that a set's step does not reach": [
    `fix(values((n = 7, twice = 0)), (r) -> distinct(for p in r, d in doubled(p.n).limit(1) yield (n = 8, twice = d)))
      .map((p) -> p.twice)`,
    "0 10 6",
  ],
  "the same under a limit of two": [
    `fix(values((n = 7, twice = 0)), (r) -> distinct(for p in r, d in doubled(p.n).limit(2) yield (n = 8, twice = d)))
      .map((p) -> p.twice)`,
    "0 10 6 8",
  ],
  "a fix that mentions no row, in a branch on a param": ["if deep then steps(1) else 0", "0"],
  "the same between queries": ["if deep then walk(1) else walk(7)", "7 8"],
  "the same where the optimizer moves a filter into it": [
    `let paths = fix(edges, (r) -> for p in r, e in edges where p.y == e.x yield (x = p.x, y = e.y));
    (if deep then size(paths.filter((p) -> p.x == 1)) else 0) + (if deep then size(paths.filter((p) -> p.y == 1)) else 0)`,
    "0",
  ],
  "the same under a grouping": ["if deep then groupBy(walk(1), (n) -> n, (n) -> count(n)) else values(0)", "0"],
  "the same in a branch that no row picks": ["edges.map((e) -> if e.x > 7 then steps(1) else 0)", "0 0 0"],
  "the same in a branch on another fix": ["if steps(7) > 2 then steps(1) else steps(8)", "1"],
  "the same in two branches, of which one is picked": [
    "let n = steps(7); (if deep then n else 0) + (if deep then 0 else n)",
    "2",
  ],
  "two of them in one branch, each with a condition": [
    "if deep then (for a in walk(1), b in walk(2) where a > 0 && b > 0 yield a) else values(0)",
    "0",
  ],
  "a sum that mentions no row, in a branch": ["if deep then agg(amounts, (a) -> sum(a.amount)) else 0", "0"],
};

/** Here the subquery depends on the rows so far, which one statement on SQLite and MariaDB cannot see. */
const inSteps = {
  "a per-row fix for an edge that a step does not reach": [
    `fix(values((n = 7, steps = 0)), (r) ->
      distinct(for p in r, e in edges where e.x == p.n yield (n = e.y, steps = steps(e.y)))).map((p) -> p.steps)`,
    "0 1",
  ],
  "a sum for a key that a bag's step does not reach": [
    `fix(values((n = 7, sum = 0)), (r) ->
      for p in r, e in edges, t in total(e.y) where e.x == p.n yield (n = e.y, sum = t)).map((p) -> p.sum)`,
    "0 5",
  ],
};

describe.each([...engines, "reference"])("on %s", (engine) => {
  const database = useEngine(engine);
  const expectRows = async ([term, rows], strategies) => {
    for (const strategy of engine === "reference" ? ["auto"] : strategies) {
      for (const optimize of [true, false]) {
        const found = await database.rows(prelude + term, data, { strategy, optimize, timeout: 10, maxRows: 10_000 });
        expect(found.join(" "), `${strategy}, optimize: ${optimize}`).toBe(rows);
      }
    }
  };

  test.each(Object.entries(programs))("%s", (_, program) => expectRows(program, ["single", "iterate"]));

  test.each(Object.entries(inSteps))("%s", (_, program) => expectRows(program, ["auto", "iterate"]));

  test("a key that is asked for still overflows", async () => {
    await expect(database.rows(`${prelude}for e in edges, t in total(e.x) yield t`, data)).rejects.toThrow(
      /overflow|out of range/i,
    );
  });

  if (engine === "reference") return;
  test("a step with a per-row fix still ends where only the optimizer ends it", async () => {
    const term = `fix(values((n = 1, cost = 0)), (r) ->
      distinct(for p in r, e in edges where e.x == p.n yield (n = e.y, cost = p.cost + steps(e.y + 10))))
      .groupBy((p) -> p.n, (p) -> (n = p.n, cost = min(p.cost)))`;

    expect(await database.rows(prelude + term, data, { timeout: 10, maxRows: 10_000 })).toEqual(["1 0", "2 1"]);
  });
});

test.each(Object.entries(inSteps))("%s keeps a statement on SQLite, which computes all keys", (_, [term]) => {
  expect(emitted(prelude + term, "sqlite").sql).toContain("WITH RECURSIVE");
});
