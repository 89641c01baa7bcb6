// Best rows with columns that come along. In most graphs here two routes meet at node 3, and the worse one wins later.
import { describe, expect, test } from "vitest";
import { iteratingTarget, optimize } from "../../../src/optimize/optimize.js";
import { largest, normalized, per, useWalks, within } from "./walks.js";

const { expectRows, expectOverflow } = useWalks();

interface Trips {
  readonly base?: string;
  readonly start?: string;
  readonly first?: string;
  readonly where?: string;
  readonly next?: string;
  readonly path?: string;
  /** A further column, as it is in the base and in the step. */
  readonly also?: readonly [string, string];
}

/** Defines `r`, as `walk` does, with a path. */
function trips(options: Trips = {}): string {
  const { start = "0", first = "[1]", where = "true", next = "p.v + s.a", path = "append(p.path, s.y)" } = options;
  const [before, after] = options.also?.map((one) => `, ${one}`) ?? ["", ""];
  return `let r = fix(${options.base ?? `values((n = 1, v = ${start}, path = ${first}${before}))`}, (r) -> distinct(
    for p in r, s in t where p.n == s.x && ${where} yield (n = s.y, v = ${next}, path = ${path}${after})))\n`;
}

const guard = "!contains(p.path, s.y)";
const guarded = (options: Trips = {}): string => trips({ ...options, where: `${guard} && ${options.where ?? "true"}` });
const firstAt = (node: number, order = "p.v", where = "true"): string =>
  `${within(`p.n == ${node} && ${where}`)}.sort((p) -> ${order}).limit(1)`;
const joinedBack = (on: string, lowest = per("min(p.v)")): string => `for m in ${lowest}, p in r where ${on} yield p`;
const hops = ["hops = 0", "hops = p.hops + 1"] as const;
const floats = { start: "0.0", next: "p.v + toFloat(s.a)" };

/** What `explain` says of `best`. */
function account(source: string, best = true): string {
  const { applied, declined } = optimize(normalized(source), { ...iteratingTarget, best });
  const said = (notes: typeof applied, prefix: string): string[] =>
    notes.filter(({ rewrite }) => rewrite === "best").map(({ detail }) => prefix + detail);
  return [...said(applied, ""), ...said(declined, "no: ")].join("\n");
}

/** Both routes to node 3 take two edges, so they arrive in the same round. The one through node 2 is cheaper. */
const fork = "1,2,1 2,3,1 1,5,2 5,3,3";

describe("a search ends among the millions of routes of a complete graph", () => {
  const nodes = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12];
  const roads = nodes.flatMap((x) => nodes.map((y) => `${x},${y},${1 + ((x * y + x) % 3)}`));
  // No route leads to the negative edge.
  const edges = [...roads, "20,21,-5"].join(" ");
  const fromTable = "t.filter((s) -> s.x == 1).map((s) -> (n = s.y, v = s.a, path = [s.x, s.y]))";
  const via = { path: "p.path", also: ["via = 1", "via = s.x"] } as const;
  const lowest = "groupBy(r, (p) -> p.n, (p) -> (n = p.n, v = min(p.v), hops = min(p.hops)))";
  test.each<[string, Trips, string]>([
    ["with a guard", { where: guard }, firstAt(7)],
    ["without one", {}, firstAt(7)],
    ["for the fewest edges", { where: guard, next: "p.v + 1" }, firstAt(7)],
    ["for the shortest path", { where: guard }, firstAt(7, "length(p.path)")],
    ["from the edges of one node", { where: guard, base: fromTable }, firstAt(7)],
    ["with a path as text", { first: '"1"', path: 'stringConcat(p.path, ">", toString(s.y))' }, firstAt(7)],
    ["with Float weights", { ...floats, where: guard, next: "p.v + s.a * 0.1", also: hops }, firstAt(7)],
    [
      "for each node",
      { where: guard },
      `for o in distinct(r.map((p) -> p.n)), p in ${within("p.n == o")}.sort((p) -> p.v).limit(1) yield p`,
    ],
    ["for all the routes that tie", { where: guard }, joinedBack("p.n == m.n && p.v == m.v")],
    ["with a predecessor", via, joinedBack("p.n == m.n && p.v == m.v")],
    ["for two separate minimums", { where: guard, also: hops }, lowest],
    ["around a node", { where: guard }, firstAt(7, "p.v", "!contains(p.path, 2)")],
    ["through a node", {}, firstAt(2, "p.v", "contains(p.path, 3)")],
  ])("%s", (_, options, reader) => {
    const finite = trips({ ...options, where: `${options.where ?? "true"} && p.v < ${options.start ? 0.25 : 3}` });
    return expectRows(trips(options) + reader, { edges, finite: finite + reader });
  });
});

describe("a column decides before the path only if the step keeps its order strictly, unlike", () => {
  const edges = (last: bigint): string => `1,3,1 1,0,0 0,3,2 1,6,0 6,3,1 3,4,${last}`;
  test("`greatest`", () => expectRows(trips({ next: "greatest(p.v, s.a)" }) + firstAt(4), { edges: edges(9n) }));
  test("a product with zero", () =>
    expectRows(trips({ next: "(p.v + s.a) * (if s.y == 4 then 0 else 1)" }) + firstAt(4), { edges: edges(9n) }));
  test.each([
    ["a Float sum", trips(floats)],
    ["a Float sum under a guard", guarded(floats)],
  ])("%s", (_, source) => expectRows(source + firstAt(4), { edges: edges(10n ** 17n) }));
});

describe("a path is not dropped for a lesser one that starts it", () => {
  // Node 3 is reached with [1, 5] and with [1, 5, 1], and both go on with 9.
  const edges = "1,0,0,5 1,2,0,5 0,3,0,0 2,3,0,1 3,4,0,9";
  const text = 'stringConcat(p.path, if s.b == 0 then "" else toString(s.b))';
  test("in a list", () =>
    expectRows(trips({ path: "append(p.path, s.b)" }) + firstAt(4), { edges: "1,3,0,5 1,2,0,5 2,3,0,1 3,4,0,9" }));
  test("in a string", () => expectRows(trips({ first: '"1"', path: text }) + firstAt(4), { edges }));
  test("under a guard that lets the start be passed again", () =>
    expectRows(guarded({ first: "[7]" }) + firstAt(9, "p.path"), { edges: "1,2,0 2,1,0 1,9,0" }));
  test("under a guard, where the starts' paths differ in length", () =>
    expectRows(
      guarded({ base: "values((n = 1, v = 0, path = [1]), (n = 1, v = 0, path = [1, 1]))" }) + firstAt(9, "p.path"),
      {
        edges: "1,9,0",
      },
    ));
});

describe("a row is taken to be worse than those of earlier rounds only if", () => {
  // The later row at node 3 is the better one.
  const edges = "1,3,1,5 1,2,1,0 2,3,1,0 3,4,1,0";
  const counting = { next: "p.v + 1" };
  const starts = (second: string): string => `values((n = 1, v = 0, path = [1]), ${second})`;
  test.each([
    ["all starts have the same count", trips({ ...counting, base: starts("(n = 3, v = 9, path = [3])") }) + firstAt(4)],
    ["each edge counts the same", trips({ next: "p.v + s.b" }) + firstAt(4)],
    ["an edge counts for more than nothing", trips({ next: "p.v + 0" }) + firstAt(4)],
    ["the least count is wanted", trips(counting) + firstAt(4, "desc(p.v)")],
    [
      "all starts have equally long paths",
      trips({ base: starts("(n = 3, v = 0, path = [7, 8, 9, 3])") }) + firstAt(4, "length(p.path)"),
    ],
    [
      "each arm counts the same",
      `let r = fix(values((n = 1, v = 0, path = [1])), (r) -> union(
         (for p in r, s in t where p.n == s.x && s.b > 0 yield (n = s.y, v = p.v + 9, path = append(p.path, s.y))),
         (for p in r, s in t where p.n == s.x && s.b == 0 yield (n = s.y, v = p.v + 1, path = append(p.path, s.y)))))
       ${firstAt(4)}`,
    ],
  ])("%s", (_, source) => expectRows(source, { edges }));

  test("and one that ties in a later round is kept for its lesser path", () =>
    expectRows(guarded() + firstAt(4), { edges: "1,3,2 1,2,1 2,3,1 3,4,1" }));
});

describe("a join back to the least values drops the other rows only if", () => {
  const edges = `${fork} 3,4,1`;
  test.each([
    ["it asks for the value itself", joinedBack("p.n == m.n && p.v <= m.v + 3")],
    ["it rejects a greater one", joinedBack("p.n == m.n && p.v >= m.v")],
    ["the least value is that of the row's own group", joinedBack("p.n == 3 && m.n == 5 && p.v + 0 == m.v + 3")],
    [
      "the group is any that it joins",
      joinedBack("p.n < m.n && p.v == m.v", per("min(p.v)", "r.map((p) -> (n = p.n, v = p.v + 2))")),
    ],
    ["the group has the better row", joinedBack("p.n == m.n && p.v == m.v", per("min(p.v)", within("p.v > 2")))],
    ["a rival is strictly better", within(`isEmpty(r.filter((o) -> o.n == p.n && o.v + 3 < p.v))`)],
  ])("%s", (_, reader) => expectRows(trips() + reader, { edges }));

  test("and it keeps the rows that tie", () =>
    expectRows(trips() + joinedBack("p.n == m.n && p.v == m.v"), { edges: "1,2,1 2,3,1 1,5,0 5,3,2 3,4,1" }));
});

describe("a guard on the path is seen through only if", () => {
  test.each<[string, string, string]>([
    ["no weight is negative", guarded() + firstAt(4), `${fork} 3,2,-9 2,4,1`],
    ["no Float weight is", guarded(floats) + firstAt(4), `${fork} 3,2,-9 2,4,1`],
    ["no param is", guarded({ next: "p.v + minus" }) + firstAt(4), `${fork} 3,2,1 2,4,1`],
    ["the reader wants the least sum", guarded() + firstAt(4, "desc(p.v)"), "1,2,1 2,3,9 1,5,2 5,3,3 3,2,1 2,4,1"],
    [
      "the path holds the nodes",
      guarded({ path: "append(p.path, s.b)" }) + firstAt(4),
      "1,2,1,4 2,3,1 1,5,2 5,3,3 3,4,1",
    ],
    [
      "each start's path holds the same constants",
      guarded({ base: "values((n = 1, v = 0, path = [4, 1]), (n = 1, v = 5, path = [6, 1]))" }) + per("min(p.v)"),
      "1,4,1",
    ],
    [
      "a carried column that the path holds stays a key",
      guarded({
        base: "t.filter((s) -> s.y == 2).map((s) -> (n = s.y, v = s.a, path = [s.x, s.y], from = s.x))",
        also: ["", "from = p.from"],
      }) + per("min(p.v)"),
      "4,2,1 1,2,5 2,4,9",
    ],
    [
      "the node is the only key that changes",
      guarded({ also: ["k = 0", "k = s.b"] }) + firstAt(2, "p.v", "p.k == 7"),
      `${fork} 3,2,1,7`,
    ],
    ["the route need not pass a node", guarded() + firstAt(2, "p.v", "contains(p.path, 3)"), `${fork} 3,2,1`],
    ["the route need not be long", guarded() + firstAt(2, "p.v", "length(p.path) > 3"), `${fork} 3,2,1`],
  ])("%s", (_, source, edges) => expectRows(source, { edges }));
});

describe("another condition on the path still holds, where it", () => {
  const edges = `${fork} 3,4,1`;
  test.each([
    ["wants a node", trips({ where: "(s.y != 4 || contains(p.path, 5))" }) + firstAt(4)],
    ["wants the start", trips() + firstAt(4, "p.v", "contains(p.path, 1) && !contains(p.path, 2)")],
    ["avoids a node of each edge's own", trips({ where: "(s.y != 4 || !contains(p.path, s.y - 2))" }) + firstAt(4)],
    [
      "tests a path that some steps start anew",
      trips({ path: "(if s.y == 4 then [4] else append(p.path, s.y))" }) + firstAt(4, "p.v", "!contains(p.path, 1)"),
    ],
  ])("%s", (_, source) => expectRows(source, { edges }));
});

describe("the least values, where they are found first,", () => {
  const strategy = "single";
  test("avoid the node that each path begins with", () =>
    expectRows(
      guarded({
        base: "t.filter((s) -> s.y == 2).map((s) -> (n = s.y, v = s.a, path = [s.x, s.y], from = s.x))",
        also: ["", "from = p.from"],
      }) + firstAt(4),
      { edges: "1,2,1 2,1,0 1,3,0 2,3,5 3,4,1", strategy },
    ));
  test.each(["p.v + s.a", "p.v + s.a * 2"])("do not overflow in %s on an edge that the guard refuses", (next) =>
    expectRows(guarded({ next }) + firstAt(3), { edges: `1,2,1 2,1,${largest} 2,3,1`, strategy }),
  );
  test("are not trusted with a negative weight", () =>
    expectRows(guarded() + firstAt(4), { edges: `${fork} 3,2,-9 2,4,1`, strategy }));
  test.each(["auto", strategy] as const)("let a true overflow through, under %s", (strategy) =>
    expectOverflow(guarded() + firstAt(3), { edges: `1,2,${largest} 2,3,1`, strategy }),
  );
});

test("a filter for null lets a nullable weight be pruned", () => {
  const source = (where: string): string => trips({ where, next: "p.v + s.hole" }) + firstAt(3);
  expect(account(source("!isNull(s.hole)"))).toMatch(/^keeps only the least `v`/);
  expect(account(source("true"))).toMatch(/\nno: rows are kept for each `v`.*it may be null$/);
});

test.each([
  [guarded() + firstAt(4), /^keeps only the least `v`, then the least `path` of each key\nchecks that no step/],
  [guarded({ where: "s.a >= 0" }) + firstAt(4), /^keeps only the least `v`, then the least `path` of each key$/],
  [trips() + firstAt(4), /, which ends if every cycle makes a row worse$/],
  [trips() + firstAt(4).replace("limit(1)", "limit(2)"), /^no: .*more than the first row of an order is read$/],
  [trips({ where: "p.v != 3" }) + firstAt(4), /\nno: .*`v`.*a condition of the step can prefer them$/],
  [trips({ where: "p.path != [1, 2]" }) + firstAt(4), /^no: rows are kept for each `path`, which can grow/],
  [guarded({ next: "p.v + 1" }) + firstAt(4, "desc(p.v)"), /^no: .*a cycle, which the guard forbids/],
  [guarded({ path: "append(p.path, s.b)" }) + firstAt(4), /^no: .*the guard's list does not hold just the keys/],
  [
    trips({ also: hops, path: "p.path" }) + "groupBy(r, (p) -> (p.n, p.hops), (p) -> min(p.v))",
    /^compares only rows with the same .*`hops`.*\nno: rows are kept for each `hops`, which can grow: a reader groups/,
  ],
])("explain says what is pruned, or which condition failed (%#)", (source, said) => {
  expect(account(source)).toMatch(said);
});
