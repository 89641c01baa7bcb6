import { describe, expect, test } from "vitest";
import { bounds } from "../../../src/optimize/rewrites/bounds/bounds.js";
import { iteratingTarget } from "../../../src/optimize/optimize.js";
import { largest, normalized, optimized, useWalks, walk, within } from "./walks.js";

const { expectRows, expectOverflow } = useWalks();

/** The first edge passes the bound, and `back` returns within it. */
const returning = (back: string, start = "0"): string =>
  walk(`if s.x == 1 then p.v + 100 else ${back}`, { start }) + within("p.v < 100");
const sinking = (back: string, start = "0"): string =>
  walk(`if s.x == 1 then p.v - 100 else ${back}`, { start }) + within(`p.v > ${start} - 100`);
const day = 'date("2026-01-01")';
const postponed = (back: string): string =>
  walk(`if s.x == 1 then addDays(p.v, 9) else ${back}`, { start: day }) + within('p.v < date("2026-01-10")');
const shortened = (back: string): string =>
  walk(`if s.x == 1 then stringConcat(p.v, "long") else ${back}`, { start: '""' }) + within("length(p.v) < 4");

describe("no step moves the column back:", () => {
  test.each([
    ["a copy is of that column", returning("s.a")],
    ["a sum starts from the column", returning("s.a + 1")],
    ["a second term is not negative", returning("p.v + -1")],
    ["a first term is not negative", returning("-1 + p.v")],
    ["a subtrahend is not positive", returning("p.v - 1")],
    ["the column is not the subtrahend", returning("0 - p.v")],
    ["`addDays` starts from the column", postponed(`addDays(${day}, 1)`)],
    ["`addDays` adds no negative number", postponed("addDays(p.v, -1)")],
    ["a product starts from the column", returning("s.a * 2")],
    ["a second factor is at least 1", returning("p.v * 0")],
    ["a first factor is at least 1", returning("0 * p.v")],
    [
      "what is multiplied is not negative",
      walk("if s.x == 1 then p.v + 1 else p.v * 2", { start: "-5" }) + within("p.v < -4"),
    ],
    ["a quotient does not rise", returning("p.v / 2")],
    ["a divisor is at least 1", walk("p.v / (if s.x == 1 then 4.0 else 0.25)", { start: "8.0" }) + within("p.v > 2")],
    ["what is divided is not negative", sinking("p.v / 2")],
    ["the first branch moves on", walk("if s.x > 1 then 0 else p.v + 100") + within("p.v < 100")],
    ["the second branch moves on", returning("0")],
    ["`least` does not rise", returning("least(p.v, 0)")],
    ["`greatest` does not fall", sinking("greatest(p.v, 0)")],
    ["`greatest` takes the column", returning("greatest(s.a, 0)")],
    ["a sum in `greatest` is not null", returning("greatest(p.v + s.hole, 0)")],
    ["a difference in `least` is not null", sinking("least(p.v - s.hole, 0)")],
    ["a product in `greatest` is not null", returning("greatest(p.v * s.hole, 0)")],
    [
      "a quotient in `least` is not null",
      walk("least(p.v / (if s.x == 1 then 9 else s.hole), 90)", { start: "90" }) + within("p.v > 10"),
    ],
    ["a branch in `greatest` is not null", returning("greatest(if s.a > 0 then p.v + s.hole else p.v, 0)")],
    ["a date in `greatest` is not null", postponed(`greatest(addDays(p.v, s.hole), ${day})`)],
    [
      "the column in `greatest` is not null",
      walk("if s.x == 1 then p.v + s.hole else greatest(p.v, 0)") + within("p.v < 9"),
    ],
    ["`coalesce` may start afresh", returning("coalesce(p.v + s.hole, 0)")],
    ["a string is a copy of the column", shortened('""')],
    ["a concatenation holds the column", shortened('stringConcat(toString(s.x), "!")')],
    ["a string is only concatenated", shortened("substring(p.v, 1, 1)")],
    ["a string's first branch holds the column", shortened('if s.a > 0 then "" else p.v')],
    ["`coalesce` may start a string afresh", shortened('coalesce(stringConcat(p.v, toString(s.hole)), "")')],
    [
      "`append` extends the column",
      walk("if s.x == 1 then append(append(p.v, 1), 1) else append([1], 1)", { start: "[1]" }) +
        within("length(p.v) < 3"),
    ],
  ])("%s", (_, source) => expectRows(source));

  test("a column does not come from its neighbour", () =>
    expectRows(`fix(values((n = 1, v = 0, w = 9)), (r) ->
      distinct(for p in r, s in t where p.n == s.x yield (n = s.y, v = p.w + 1, w = p.w - 5))).filter((p) -> p.v <= 0)`));

  test("it moves on from every row that a join reads", () =>
    expectRows(
      `fix(t.map((s) -> (n = s.x, v = s.a)), (r) ->
         distinct(for p in r, q in r where p.n == 1 && q.n == 2 yield (n = 3, v = p.v + 1))).filter((p) -> p.v < 9)`,
      { edges: "1,0,0 2,0,50" },
    ));

  test("it moves on in every arm", () =>
    expectRows(`fix(values((n = 1, v = 0)), (r) -> union(
      (for p in r where p.n == 1 yield (n = 2, v = p.v + 100)),
      (for p in r where p.n == 2 yield (n = 3, v = p.v - 100)))).filter((p) -> p.v < 9)`));

  test("it runs through every relation of the recursion", () => {
    const program = normalized(`let (r, other) = fix((values((v = 0)), values((v = 0))), (r, other) -> (
        distinct(r.map((p) -> (v = p.v + 1))), distinct(r.map((p) -> (v = 0 - p.v)))))
      ${within("p.v < 3")}`);
    expect(bounds.apply(program, { target: iteratingTarget, note() {}, decline() {} })).toBe(program);
  });
});

describe("the condition is a bound:", () => {
  const counting = walk("p.v + 1");
  test.each([
    ["an upper one on a column that rises", counting + within("p.v >= 3")],
    ["a lower one on a column that falls", walk("p.v - 1") + within("p.v <= -3")],
    ["an upper one on a length", walk("append(p.v, 1)", { start: "[1]" }) + within("length(p.v) >= 4")],
    ["in every alternative", counting + within("p.v <= 0 || p.n == 4")],
    ["in some part of an alternative", counting + within("p.v <= 0 || (p.n == 4 && p.v > 1)")],
    ["in one half of an equality", counting + within("p.v == 3")],
    ["in every column that it reads", counting + within("p.v - 3 * p.n <= -9")],
    [
      "and other conditions come along only if their columns are carried",
      counting + within("p.v <= 9 && p.n == 4 || p.v <= 1 && p.n == 9"),
    ],
    ["for every reader", `${counting}unionAll(${within("p.v <= 1")}, ${within("p.v >= 3")})`],
    ["for one reader or another", `${counting}unionAll(${within("p.v <= 1")}, ${within("p.v == 3")})`],
  ])("%s", (_, source) => expectRows(source));

  test("by the signs of every relation that it is put to", () =>
    expectRows(`let (r, other) = fix((empty[(v: Int, k: Int)], t.map((s) -> (v = s.b - 3, k = s.b - 3))), (r, other) -> (
        distinct(for p in other where p.v + 6 >= 0 && p.k + 6 >= 0 && p.v < 0 yield (v = p.v + 6, k = p.k + 6)),
        distinct(r.map((p) -> (v = p.v + 1, k = p.k + 1)))))
      ${within("p.v * p.k <= 10")}`));

  test("along the same columns as another bound on its column", () =>
    expectRows(`let (r, other) = fix((empty[(v: Int)], t.map((s) -> (low = s.b, high = s.a + 3))), (r, other) -> (
        distinct(for p in other where p.low <= 0 && p.high >= 0 yield (v = p.low + p.high)),
        distinct(r.map((p) -> (low = p.v + 1, high = p.v - 1)))))
      ${within("p.v == 3")}`));

  test("whose arithmetic meets no null that its type rules out", () =>
    expectRows(`let (r, other) = fix((values((v = 0.5, k = 2)), t.map((s) -> (v = s.a * 0.5, k = s.hole))), (r, other) -> (
        distinct(for p in other, s in t where p.k == s.a && p.v < 3 yield (v = p.v + 1, k = s.a)),
        distinct(r.map((p) -> (v = p.v + 1, k = p.k)))))
      ${within("p.v + p.k <= 5")}`));
});

describe("a bound does not overflow on", () => {
  const open = "!exists(t.filter((o) -> o.x == s.y && o.y == 0))";
  const closed = { edges: `1,2,1 2,3,${largest} 3,0` };

  test.each([
    ["an edge that the step rejects", walk("p.v + s.a", { where: open }) + within("p.v <= 9")],
    [
      "a further sum that no edge takes",
      walk(`p.v + ${largest} + 1`, { start: "1", where: "s.x > 1" }) + within("p.v <= 9"),
    ],
    [
      "a great increment that no edge takes",
      walk(`p.v + ${largest}`, { start: "1", where: "s.x > 1" }) + within("p.v <= 9"),
    ],
    [
      "a great start that no edge leaves",
      walk("p.v + 1", { start: `${largest}`, where: "s.x > 1" }) + within(`p.v <= ${largest}`),
    ],
    [
      "a base row that the base rejects, by its own arithmetic",
      `fix(t.filter((s) -> ${open}).map((s) -> (v = s.a)), (r) -> distinct(for p in r where p.v < 4 yield (v = p.v + 1)))
       .filter((p) -> p.v * 2 <= 9)`,
    ],
  ])("%s", (_, source) => expectRows(source, closed));

  test("a product that no edge takes", () =>
    expectRows(walk("p.v * 30000", { start: "30000" }) + within(`p.v <= ${largest}`)));

  test("a carried column that the reader computes with for other rows only", () =>
    expectRows(
      `fix(t.map((s) -> (n = s.x, v = 0, k = s.a)), (r) ->
         distinct(for p in r, s in t where p.n == s.x yield (n = s.y, v = p.v + 1, k = p.k)))
       .filter((p) -> p.n + 0 == 2).filter((p) -> p.k + 1 > 9 || p.v <= 5)`,
      { edges: `1,2 7,8,${largest}` },
    ));

  test("a base row beyond it", () => {
    const from = (starts: string): string => `fix(${starts}.map((s) -> (v = s.a)), (r) ->
      distinct(for p in r where p.v > 3 yield (v = p.v + 1)))`;
    return expectRows(`${from("t")}.filter((p) -> p.v <= 9)`, {
      edges: `1,2,1 2,3,${largest}`,
      finite: from("t.filter((s) -> s.a <= 9)"),
    });
  });
});

test("a true overflow within the bound is an error", () =>
  expectOverflow(walk("p.v + s.a") + within("p.v <= 9"), { edges: `1,2,1 2,3,${largest}` }));

describe.each(["auto", "single"] as const)("under --strategy %s, the check of a sign", (strategy) => {
  const expectToEnd = (program: (limit: string) => string, edges: string): Promise<void> =>
    expectRows(program("true"), { edges, finite: program("p.v < 30"), strategy });
  const roads =
    (next: string, where = "true") =>
    (limit: string) =>
      walk(next, { where: `${where} && ${limit}` }) + within("p.v <= 9");

  test.each([
    ["an edge that no walk reaches", roads("p.v + s.a"), "1,2 2,1 7,8,-1"],
    ["an edge that the step rejects", roads("p.v + s.a", "s.y != 3"), "1,2 2,1 2,3,-1"],
    ["an edge whose weight would overflow", roads("p.v + s.a * s.a"), `1,2 2,1 7,8,${-largest}`],
    [
      "a null that no walk reaches",
      roads("greatest(p.v + (if s.x < 9 then s.a else s.a / s.b), 1)"),
      "1,2,2,1 2,1,2,1 7,8,2,0",
    ],
  ])("passes over %s", (_, program, edges) => expectToEnd(program, edges));

  test("passes over a base row that the base rejects", () =>
    expectToEnd(
      (limit) => `fix(t.filter((s) -> s.x == 1).map((s) -> (v = s.a)), (r) ->
        distinct(for p in r where ${limit} yield (v = p.v * 2))).filter((p) -> p.v <= 9)`,
      "1,2 7,8,-1",
    ));

  test("finds an edge that is reached only beyond the bound", () =>
    expectRows(roads("p.v + s.a")("true"), { edges: "1,2,50 2,3,1 3,4,-50", strategy }));

  test("finds an edge behind a condition on the column", () =>
    expectRows(roads("p.v + s.a", "(s.x == 1 || p.v > 9)")("true"), { edges: "1,2,50 2,3,1 3,4,-50", strategy }));

  test("finds an edge behind a left join on the column", () =>
    expectRows(
      `fix(values((n = 1, v = 0)), (r) -> distinct(
         leftJoin((for p in r, s in t where p.n == s.x yield (y = s.y, a = s.a, v = p.v)), t, (p, o) -> o.a == p.v,
           (p, o) -> (y = p.y, v = p.v + p.a, found = o.x))
           .filter((p) -> p.y == 2 || !isNull(p.found)).map((p) -> (n = p.y, v = p.v))))
       .filter((p) -> p.v <= 9)`,
      { edges: "1,2,50 2,3,-50", strategy },
    ));

  test("leaves an earlier recursion its bound", () =>
    expectToEnd(
      (limit) => `let starts = fix(values((v = 0)), (r) -> distinct(for p in r where ${limit} yield (v = p.v + 1)))
        fix(starts.map((p) -> (n = p.v, v = p.v)), (r) ->
          distinct(for p in r, s in t where p.n == s.x yield (n = s.y, v = p.v + s.a))).filter((p) -> p.v <= 9)`,
      "1,2",
    ));
});

describe("what is not worth it:", () => {
  const textOf = (source: string, target = {}): string => optimized(source, target).text;
  const weighted = walk("p.v + s.a") + within("p.v <= 9");

  test("a bound beside a reader without one", () => {
    expect(optimized(`${walk("p.v + 1")}unionAll(${within("p.v <= 1")}, r)`).rewrites).toEqual([]);
  });

  test("a condition on carried columns only, which selection has put into the base", () => {
    const from = (bound: string): string => `fix(t.map((s) -> (k = s.x, v = 0)), (r) ->
      distinct(r.map((p) -> (k = p.k, v = p.v + 1)))).filter((p) -> p.k == 77${bound})`;
    expect(optimized(from("")).rewrites).toEqual(["selection"]);
    expect(textOf(from(" && p.v < 3")).match(/77/g)).toHaveLength(2);
  });

  test("a test of a literal base row, or an `if` around a counter", () => {
    const text = textOf(walk("p.v + 1") + within("p.v <= 77"));
    expect(text.match(/77/g)).toHaveLength(2);
    expect(text).not.toMatch(/\bif\b/);
  });

  test("a check for a proof that needs none", () => {
    expect(textOf(walk("greatest(p.v + s.a, p.v)") + within("p.v <= 9"))).not.toMatch(/exists/);
  });

  test("a walk in search of negative edges where the table has none", () => {
    expect(textOf(weighted).match(/\.a < 0/g)).toHaveLength(3);
  });

  test("such a walk on an engine whose recursion cannot drop duplicates", () => {
    expect(textOf(weighted)).toMatch(/r_reached/);
    expect(textOf(weighted, { setRecursion: false })).not.toMatch(/r_reached/);
  });
});

test("the walk in search of negative edges leaves out a column that is copied from one that grows", () => {
  const program = (limit: string): string => `fix(values((n = 1, before = 0, last = 0, v = 0)), (r) -> distinct(
    for p in r, s in t where p.n == s.x && p.before >= 0 && ${limit}
    yield (n = s.y, before = p.last, last = p.v, v = p.v + s.a))).filter((p) -> p.v <= 9)`;
  return expectRows(program("true"), { edges: "1,2 2,1 7,8,-1", finite: program("p.v < 30") });
});
