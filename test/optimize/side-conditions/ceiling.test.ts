// SQLite and MariaDB get the cap when they are asked for one statement.
import { describe, expect, test } from "vitest";
import { largest, optimized, per, useWalks, walk } from "./walks.js";

const { expectRows, expectOverflow } = useWalks();
const strategy = "single";
const least = per("min(p.v)");
const isCapped = (source: string): boolean => optimized(source, { best: false }).text.includes("_ceiling");

describe("a value is capped only if", () => {
  const chain = "1,2 2,3 3,4 4,5 5,6";
  test.each([
    ["the least one is wanted", walk("p.v + s.a") + per("max(p.v)")],
    ["the step adds to it", walk("p.v * s.a", { start: "3", where: "s.a > 0" }) + least],
    ["the step adds to the value itself", walk("p.v * 3 + 1") + least],
    ["the increment does not depend on it", walk("p.v + p.v", { start: "1" }) + least],
    ["it is an Int", walk("p.v + 0.9", { start: "0.0" }) + least],
    [
      "every arm adds to it",
      `let r = fix(values((n = 1, v = 1)), (r) -> union(
         (for p in r, s in t where p.n == s.x && s.x > 1 yield (n = s.y, v = p.v + 1)),
         (for p in r, s in t where p.n == s.x && s.x == 1 yield (n = s.y, v = p.v * 99))))\n${least}`,
    ],
    [
      "the keys are finitely many",
      `let r = fix(values((n = 1, v = 0)), (r) -> distinct(for p in r where p.n < 5 yield (n = p.n + 1, v = p.v + 1)))\n${least}`,
    ],
    [
      "the recursion has one relation",
      `let (r, other) = fix((values((n = 1, v = 0)), empty[(n: Int, v: Int)]), (r, other) -> (
         union((for p in other yield (n = p.n, v = p.v + 1)), (for p in r where p.n == 6 yield (n = 7, v = p.v + 1))),
         distinct(for p in r, s in t where p.n == s.x yield (n = s.y, v = p.v + 9))))\n${least}`,
    ],
  ])("%s", async (_, source) => {
    expect(isCapped(source)).toBe(false);
    await expectRows(source, { edges: chain, strategy });
  });

  test("the step reads one row", () => {
    const doubling = `let r = fix(values((n = 1, v = 1)), (r) -> distinct(
      for p in r, q in r, s in t where p.n == s.x && q.n == s.x yield (n = s.y, v = p.v + q.v)))\n`;
    expect(isCapped(doubling + least)).toBe(false);
  });

  test("the step joins no other relation of the recursion", () => {
    const mutual = `let (r, other) = fix((values((n = 1, v = 0)), empty[(n: Int)]), (r, other) -> (
      distinct(for p in r, o in other, s in t where p.n == s.x && o.n == s.x yield (n = s.y, v = p.v + s.a)),
      distinct(r.map((p) -> (n = p.n)))))\n`;
    expect(isCapped(mutual + least)).toBe(false);
  });

  const budget = "(s.x == 1 || p.v < 0)";
  const beyondBudget = { edges: `1,2 2,3,${largest}`, strategy } as const;
  test("no increment can overflow behind a condition on the value", () =>
    expectRows(walk("p.v + s.a * 2", { where: budget }) + least, beyondBudget));

  test("no key can overflow behind a condition on the value", () =>
    expectRows(walk("p.v + 1", { where: budget }).replace("n = s.y", "n = s.a + 0 * (s.a + 1)") + least, beyondBudget));

  test("a condition that can overflow behind one on the value is left out", () =>
    expectRows(
      `let r = fix(values((n = 1, k = 1, v = 0)), (r) -> distinct(
         for p in r, s in t where p.n == s.x && ${budget} && s.a + p.k > 0 yield (n = s.y, k = p.k, v = p.v + 1)))\n${least}`,
      beyondBudget,
    ));
});

describe("the cap leaves room for", () => {
  const routes = walk("p.v + s.a") + least;
  test.each([
    ["a route before a negative edge", routes, "1,2,9 2,3,9 3,4,-99 4,5,0"],
    ["the greatest edge to a node", routes, "1,2,9 2,2,0 2,3,0"],
    ["equal edges to different nodes", routes, "1,2,9 2,3,9 3,4,9 4,5,9"],
    [
      "edges that are reached only past a condition on the value",
      walk("p.v + s.a", { where: "p.v < 99" }) + least,
      "1,2 2,3 3,4 4,5",
    ],
    ["low halves that carry into the high one", routes, "1,2,4294967295 2,3,4294967295 3,4,0"],
    ["a negative start", walk("p.v + s.a", { start: `${-largest}` }) + least, `1,2,${largest} 2,3,${largest} 3,4,0`],
    [
      "reached edges whose sum overflows, though no route's does",
      routes,
      `1,2,${largest} 1,3,${largest} 1,4,${largest} 2,5,0`,
    ],
    [
      "the greatest start",
      `let r = fix(values((n = 1, v = 99), (n = 7, v = 0)), (r) ->
         distinct(for p in r, s in t where p.n == s.x yield (n = s.y, v = p.v + s.a)))\n${least}`,
      "1,2 2,3",
    ],
    [
      "a column that only some arms carry",
      `let r = fix(values((n = 1, v = 0)), (r) -> union(
         (for p in r, s in t where p.n == s.x yield (n = s.y, v = p.v + s.a)),
         (for p in r where p.n == 9 yield (n = p.n, v = p.v + 1))))\n${least}`,
      "1,2 2,3 3,4 4,5",
    ],
  ])("%s", async (_, source, edges) => {
    expect(isCapped(source)).toBe(true);
    await expectRows(source, { edges, strategy });
  });
});

describe("the cap ends a cycle in spite of", () => {
  const open = "!exists(t.filter((o) -> o.x == s.y && o.y == 0))";
  test.each([
    ["great weights that no route reaches", "p.v + s.a", "true", 0n, `1,2 2,1 7,8,${largest} 8,7,${largest}`],
    ["a weight that overflows where no route reaches", "p.v + s.a * 2", "true", 0n, `1,2 2,1 7,8,${largest}`],
    ["a great weight that the step rejects", "p.v + s.a", open, 0n, `1,2 2,1 2,3,${largest} 3,0`],
    ["a weight that only arithmetic rejects", "p.v + s.a", "s.a - 1 < 9", 0n, `1,2 2,1 2,3,${largest}`],
    ["a negative cycle that no route reaches", "p.v + s.a", "true", 0n, `1,2 2,1 7,8,${-largest} 8,7,${-largest}`],
    ["a great start", "p.v + s.a", "true", largest - 50n, `1,2 2,1 7,8,99`],
  ])("%s", (_, next, where, start, edges) => {
    const program = (limit: string): string => walk(next, { start: `${start}`, where: `${where} && ${limit}` }) + least;
    return expectRows(program("true"), { edges, finite: program(`p.v < ${start + 20n}`), strategy });
  });

  test("a relation without keys", () => {
    const program = (limit: string): string =>
      `agg(fix(values((v = 0)), (r) -> distinct(for p in r, s in t where ${limit} yield (v = p.v + s.a))), (p) -> min(p.v))`;
    return expectRows(program("true"), { finite: program("p.v < 9"), strategy });
  });
});

test("a column that every arm carries does not raise the cap", () => {
  const source = `groupBy(fix(t.map((s) -> (from = s.x, n = s.x, v = 0)), (r) -> distinct(
    for p in r, s in t where p.n == s.x yield (from = p.from, n = s.y, v = p.v + s.a))), (p) -> (p.from, p.n), (p) -> min(p.v))`;
  expect(optimized(source, { best: false }).text).toMatch(/r_increments\(n, v\)/);
});

test("a true overflow is an error", () =>
  expectOverflow(walk("p.v + s.a") + least, { edges: `1,2,${largest} 2,3,1`, strategy }));
