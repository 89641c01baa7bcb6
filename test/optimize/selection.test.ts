import { describe, expect, test } from "vitest";
import { optimized, useEngines } from "./harness.js";

const expectRewrites = useEngines();

const hops = (edges: string) => `fix(${edges}.map((s) -> (x = s.x, y = s.y, hops = 1)), (r) ->
  for p in r, s in ${edges} where p.y == s.x yield (x = p.x, y = s.y, hops = p.hops + 1))`;
const mixed = "fix(f, (r) -> distinct(follow(r, e)))";
const parity = `let (odd, even) = fix((e, empty[(x: Int, y: Int)]),
  (odd, even) -> (distinct(follow(even, e)), distinct(follow(odd, e))))\n`;
const generation = (middle: string) => `fix(f, (r) -> distinct(
  for u in e, m in ${middle}, d in e where u.y == m.x && d.y == m.y yield (x = u.x, y = d.x)))`;

async function expectWay(source: string, way: RegExp) {
  // Magic sets leave a join of the keys with the edges in the step, which is then computed once.
  const hoists = optimized(source).rewrites.includes("invariants") && way.test("by magic sets");
  const { details } = await expectRewrites(source, hoists ? ["selection", "invariants"] : ["selection"]);
  expect(details).toMatch(way);
}

describe("on a carried column", () => {
  const intoBase = /^moves the condition on `x` into the base/m;

  test.each([
    ["a literal", "closure(e).filter((p) -> p.x == 1)"],
    ["a param", "closure(e).filter((p) -> three == p.x)"],
    ["a range", "closure(e).filter((p) -> p.x > 2 && p.x % 2 == 1 && p.y != 5)"],
    ["a choice", "closure(e).filter((p) -> p.x == 1 || p.x == 6)"],
    ["a join", "for r in roots, p in closure(e) where p.x == r.id yield p"],
    ["a join that is no equality", "for r in roots, p in closure(e) where p.x > r.id yield p"],
    ["`in`", "closure(e).filter((p) -> p.x in roots)"],
    ["`not in`", "closure(e).filter((p) -> p.x not in roots)"],
    ["an aggregate", "closure(e).filter((p) -> p.x == agg(roots, (r) -> min(r.id)))"],
    ["the row around a subquery", "roots.filter((r) -> isEmpty(closure(e).filter((p) -> p.x == r.id)))"],
    ["the `on` of a left join", "leftJoin(roots, closure(e), (r, p) -> p.x == r.id, (r, p) -> (id = r.id, y = p.y))"],
    ["a group's key", "groupBy(closure(e), (p) -> p.x, (p) -> (x = p.x, n = count(p))).filter((g) -> g.x == 1)"],
    ["a view", "distinct(closure(e).map((p) -> (a = p.y, b = p.x))).filter((v) -> v.b == 6)"],
    ["two readers", "let c = closure(e)\nfor a in c, b in c where a.x == 1 && b.x == 6 && a.y == b.y yield a"],
    ["an equality between readers", "let c = closure(e)\nfor a in c, b in c where a.x == 1 && b.x == a.x yield b"],
    ["nulls", "closure(holes).filter((p) -> isNull(p.x))"],
    ["a join with nulls", "for h in f, p in closure(holes) where p.x == h.y yield p"],
    ["a bag, joined with duplicates", `for r in roots, p in ${hops("dag")} where p.x == r.id yield p`],
    [
      "a bag, with listed keys",
      `${hops("dag")}.filter((p) -> p.x in values((n = 1), (n = 1), (n = 6), (n = 2), (n = 9)))`,
    ],
    ["mutual recursion", `${parity}unionAll(odd.filter((p) -> p.x == 1), even.filter((p) -> p.x == 6))`],
  ])("%s moves into the base", async (_, source) => {
    await expectWay(source, intoBase);
  });

  test("a filter moves on into the recursion that the base reads", async () => {
    const { details } = await expectRewrites("fix(closure(f), (r) -> distinct(follow(r, e))).filter((p) -> p.x == 9)", [
      "selection",
    ]);
    expect(details.split("\n")).toHaveLength(2);
  });

  test("a key that both sides of a non-linear rule share is carried", async () => {
    await expectWay(
      `fix(w, (r) -> distinct(for a in r, b in r where a.cost == b.cost && a.x == b.x yield (x = a.y, y = b.y, cost = b.cost)))
         .filter((p) -> p.cost == 1)`,
      /^moves the condition on `cost`/,
    );
  });

  test.each([
    ["a reader that wants every row", "let c = closure(e)\nunionAll(c.filter((p) -> p.x == 1), c)"],
    ["a filter after a limit", "closure(e).sort((p) -> p.y).limit(9).filter((p) -> p.x == 2)"],
    [
      "a filter on an aggregate",
      "groupBy(closure(e), (p) -> p.y, (p) -> (y = p.y, x = sum(p.x))).filter((g) -> g.x == 6)",
    ],
    [
      "a filter on the padded side",
      "leftJoin(roots, closure(e), (r, p) -> p.y + 0 == r.id, (r, p) -> p).filter((p) -> isNull(p.x))",
    ],
    ["a condition on both ends", "closure(e).filter((p) -> p.x == p.y || p.x == 1)"],
    ["a condition that can overflow", "closure(e).filter((p) -> p.x * 3 == 3)"],
    [
      "a join with the recursion itself",
      "let c = closure(e)\nfor a in c, b in c where a.x == 4 && b.x == a.y - 4 yield b",
    ],
    ["a join with the table that it walks", "for p in closure(e), s in e where s.y == p.x yield p"],
    [
      "a step that is not monotone",
      "fix(e, (r) -> distinct(follow(r.sort((p) -> p.y).limit(30), e))).filter((p) -> p.x == 1)",
    ],
  ])("%s stays outside", async (_, source) => {
    await expectRewrites(source, []);
  });
});

describe("on the far end of a closure", () => {
  test.each([
    ["a literal", "closure(e).filter((p) -> p.y == 5)"],
    ["a range", "closure(e).filter((p) -> p.y < 3)"],
    ["a join", "for r in roots, p in closure(e) where p.y == r.id yield p"],
    ["the other direction", "fix(e, (r) -> distinct(follow(e, r))).filter((p) -> p.x == 6)"],
    ["filtered edges", "closure(w.filter((s) -> s.cost == 1).map((s) -> (x = s.x, y = s.y))).filter((p) -> p.y == 2)"],
    ["a bag with a depth", `${hops("dag")}.filter((p) -> p.y == 5)`],
    [
      "a base without nulls",
      "fix(holes.filter((h) -> !isNull(h.x)), (r) -> distinct(follow(r, holes))).filter((p) -> p.y == 3)",
    ],
  ])("%s flips it", async (_, source) => {
    await expectWay(source, /^grows the closure at its other end/);
  });

  test("edges in both directions flip it, and are then looked up in their table", async () => {
    const source = "closure(unionAll(f, f.map((s) -> (x = s.y, y = s.x)))).filter((p) -> p.y == 5)";
    const { details } = await expectRewrites(source, ["selection", "inline-links"]);
    expect(details).toMatch(/^grows the closure at its other end/);
  });

  test.each([
    ["one node", `${mixed}.filter((p) -> p.y == 5)`],
    ["two nodes", `${mixed}.filter((p) -> p.y == 5 || p.y == three)`],
    ["nulls", "fix(f, (r) -> distinct(follow(r, holes))).filter((p) -> p.y == 4)"],
    ["two steps", "fix(dag, (r) -> union(follow(r, e), follow(r, f))).filter((p) -> p.y == 7)"],
  ])("other edges than the base are walked backwards from %s", async (_, source) => {
    await expectWay(source, /^walks backwards/);
  });

  test("readers of both ends get a walk each", async () => {
    const source = "let c = closure(e)\nunionAll(c.filter((p) -> p.x == 6), c.filter((p) -> p.y == 4))";
    const { details } = await expectRewrites(source, ["separate", "selection"]);
    expect(details.match(/into the base/g)).toHaveLength(2);
  });

  test("a recursion that starts from one node is left alone", async () => {
    await expectRewrites("fix(f.filter((s) -> s.x == 1), (r) -> distinct(follow(r, e))).filter((p) -> p.y == 5)", []);
  });
});

describe("magic sets", () => {
  test.each([
    ["same generation", `${generation("r")}.filter((p) -> p.x == 1)`],
    ["a rule that joins two recursive rows", `${generation("follow(r, r)")}.filter((p) -> p.x == 2)`],
    ["mutual recursion", `${parity}even.filter((p) -> p.y == 5)`],
    [
      "a rule that swaps its columns",
      "fix(f, (r) -> distinct(for p in r, s in e where s.x == p.x yield (x = p.y, y = s.y))).filter((p) -> p.x == 3)",
    ],
    ["a bag", "fix(f, (r) -> follow(r, dag)).filter((p) -> p.y == 5)"],
    ["a bag that counts bracketings", "fix(dag, (r) -> follow(r, r)).filter((p) -> p.x == 1)"],
    [
      "a step that looks at the carried column",
      "fix(e, (r) -> distinct(follow(r, e).filter((p) -> p.x != p.y))).filter((p) -> p.y == 1)",
    ],
    [
      "paths",
      `fix(e.map((s) -> (y = s.y, path = [s.x, s.y])), (r) ->
         for p in r, s in e where p.y == s.x && !contains(p.path, s.y) yield (y = s.y, path = append(p.path, s.y)))
       .filter((p) -> p.y == 4)`,
    ],
  ])("serve %s", async (_, source) => {
    await expectWay(source, /by magic sets/);
  });

  test("a bag does not meet a cycle that its base never reaches", async () => {
    await expectWay(
      "fix(dag.filter((s) -> s.x > 2 && s.y < 6), (r) -> follow(r, e)).filter((p) -> p.y == 5)",
      /by magic sets/,
    );
  });

  test("are not used where a rule's recursive row gets no key", async () => {
    await expectRewrites(
      "fix(f, (r) -> distinct(for p in r, s in e where p.y < s.x yield (x = s.x, y = p.x))).filter((p) -> p.x == 4)",
      [],
    );
  });

  test("are not used where the engine could not run them", () => {
    const bag = "fix(f, (r) -> follow(r, dag)).filter((p) -> p.y == 5)";
    expect(optimized(bag, { setRecursion: false }).rewrites).toEqual([]);
    expect(
      optimized(`${generation("follow(r, r)")}.filter((p) -> p.x == 2)`, { generalRecursion: false }).rewrites,
    ).toEqual([]);
  });
});
