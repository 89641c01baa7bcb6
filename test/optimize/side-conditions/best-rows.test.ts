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
const twoLeast = "groupBy(r, (p) -> p.n, (p) -> (n = p.n, v = min(p.v), hops = min(p.hops)))";
/** Starts with the edges to node 2, and carries the node that each comes from. */
const intoTwo: Trips = {
  base: "t.filter((s) -> s.y == 2).map((s) -> (n = s.y, v = s.a, path = [s.x, s.y], from = s.x))",
  also: ["", "from = p.from"],
};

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
    ["for two separate minimums", { where: guard, also: hops }, twoLeast],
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
  test("a sum with `greatest` in it", () =>
    expectRows(trips({ next: "greatest(p.v, s.a) + 1" }) + firstAt(4), { edges: edges(9n) }));
  test("a product with zero", () =>
    expectRows(trips({ next: "(p.v + s.a) * (if s.y == 4 then 0 else 1)" }) + firstAt(4), { edges: edges(9n) }));
  test.each([
    ["a Float sum", trips(floats)],
    ["a Float sum under a guard", guarded(floats)],
  ])("%s", (_, source) => expectRows(source + firstAt(4), { edges: edges(10n ** 17n) }));
});

describe("the dearer row is kept where", () => {
  test.each<[string, string, string]>([
    ["a null levels the sort key", trips() + firstAt(3, "(p.v + absent, desc(p.v))"), fork],
    [
      "a null levels the text that is sorted by",
      trips({ first: '"1"', path: "stringConcat(p.path, toString(s.y))" }) +
        firstAt(3, "(stringConcat(p.path, toString(absent)), desc(p.path))"),
      "1,2,0 2,3,0 1,5,0 5,3,0",
    ],
    ["its value goes into the path", trips({ path: "append(p.path, -p.v)" }) + firstAt(3, "p.path"), "1,2,1 1,2,5 2,3"],
    [
      "only it has a null",
      trips({ also: ["k = 1", "k = if s.x == 5 then absent else 1"] }) + firstAt(3, "p.v", "isNull(p.k)"),
      fork,
    ],
    [
      "a step reverses the order of a second minimum",
      trips({ also: ["hops = 0", "hops = s.b - p.hops"] }) + twoLeast,
      "1,3,1,0 1,5,2,0 5,3,3,5 3,4,1,0",
    ],
    [
      "the reader wants all that tie in a count, whatever they cost",
      trips({ next: "p.v + 1", where: "p.km < 99", also: ["km = 0", "km = p.km + s.a"] }) +
        `distinct(for m in ${per("min(p.v)")}, p in r where p.n == m.n && p.v == m.v yield p.path)`,
      fork,
    ],
  ])("%s", (_, source, edges) => expectRows(source, { edges }));
});

describe("a cycle ends where the least value is pruned for", () => {
  const ending = (program: (where: string) => string, edges: string): Promise<void> =>
    expectRows(program("true"), { edges, finite: program("p.v < 20") });
  test("each of the few lists that the steps make", () => {
    const path = "(if contains(p.path, s.b) then p.path else append(p.path, s.b))";
    const reader = "groupBy(r, (p) -> (p.n, p.path), (p) -> (n = p.n, lines = p.path, v = min(p.v)))";
    return ending((where) => trips({ where, path }) + reader, "1,2,1,7 2,1,1,8");
  });
  test("each of the few numbers that they make, with a negative Float weight", () =>
    ending(
      (where) => `let r = fix(values((n = 1, v = 0.0, odd = 0)), (r) -> distinct(for p in r, s in t
        where p.n == s.x && ${where} yield (n = s.y, v = p.v + toFloat(s.a), odd = (p.odd + 1) % 2)))\n${firstAt(2)}`,
      "1,2,-1 2,1,3",
    ));
  test("each value of a carried column that is sorted by before a Float", () =>
    ending(
      (where) => trips({ ...floats, where, path: "p.path", also: ["k = 0", "k = p.k"] }) + firstAt(2, "(p.k, p.v)"),
      "1,2,1 2,1,3",
    ));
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
    [
      "the starts' count is a constant",
      trips({ ...counting, base: "t.filter((s) -> s.x == 1).map((s) -> (n = s.y, v = s.b, path = [s.y]))" }) +
        firstAt(4),
    ],
    ["the constant is all that a step adds", trips({ next: "1 + (p.v + s.b)" }) + firstAt(4)],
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
    ["a better row has a better value", joinedBack("p.n == m.n && p.v / 9 == m.v", per("min(p.v / 9)"))],
    [
      "no other relation can leave it without rivals",
      within("isEmpty(for o in r, s in distinct(t.filter((s) -> s.x == 99)) where o.n == p.n && o.v < p.v yield o)"),
    ],
    ["the rival's value is its own", within("isEmpty(r.filter((o) -> o.n == p.n && p.v < p.v))")],
  ])("%s", (_, reader) => expectRows(trips() + reader, { edges }));

  test.each<[string, string, string]>([
    [
      "the rivals are rows of the same relation",
      trips() + within("p.v == agg(t.filter((o) -> o.x == p.n), (o) -> min(o.y))"),
      "1,2,1 2,3,1 1,5,2 5,3,4 3,6,1",
    ],
    [
      "the row passes the group's filter",
      trips({ also: ["k = 0", "k = s.b"] }) +
        joinedBack("p.n == m.n && p.v == m.v", per("min(p.v)", within("p.k < 0"))),
      "1,2,1 2,3,1,1 1,5,2 5,3,3,1 1,3,5",
    ],
    [
      "a null key still finds its rivals",
      trips({ also: ["k = absent", "k = s.hole"] }) +
        within("isEmpty(r.filter((o) -> o.n == p.n && o.k == p.k && o.v < p.v))"),
      fork,
    ],
    [
      "no left join puts nulls in their place",
      `${trips()}leftJoin(t, r, (s, p) -> p.v == s.a, (s, p) -> (x = s.x, v = p.v))
        .filter((p) -> isEmpty(r.filter((o) -> o.v < p.v)))`,
      `${fork} 8,9,5`,
    ],
  ])("%s", (_, source, edges) => expectRows(source, { edges }));

  test("and it keeps the rows that tie", () =>
    expectRows(trips() + joinedBack("p.n == m.n && p.v == m.v"), { edges: "1,2,1 2,3,1 1,5,0 5,3,2 3,4,1" }));
});

describe("a guard on the path is seen through only if", () => {
  test.each<[string, string, string]>([
    ["no weight is negative", guarded() + firstAt(4), `${fork} 3,2,-9 2,4,1`],
    ["no Float weight is", guarded(floats) + firstAt(4), `${fork} 3,2,-9 2,4,1`],
    ["no param is", guarded({ next: "p.v + minus" }) + firstAt(4), `${fork} 3,2,1 2,4,1`],
    [
      "no second weight is",
      guarded({ next: "p.v + s.a + s.b" }) + firstAt(4),
      "1,2,1,0 2,3,1,0 1,5,2,0 5,3,3,0 3,2,0,-9 2,4,1,0",
    ],
    ["it tests the next node", trips({ where: "!contains(p.path, s.b)" }) + firstAt(4), `${fork} 3,4,1,2`],
    [
      "it does so in every arm",
      `let r = fix(values((n = 1, v = 0, path = [1])), (r) -> union(
         (for p in r, s in t where p.n == s.x && s.b < 0 && ${guard}
           yield (n = s.y, v = p.v + s.a, path = append(p.path, s.y))),
         (for p in r, s in t where p.n == s.x && s.b > 0 && !contains(p.path, s.b)
           yield (n = s.y, v = p.v + s.a, path = append(p.path, s.y)))))
       ${firstAt(4)}`,
      `${fork} 3,4,1,2`,
    ],
    [
      "the step extends the list that it tests",
      guarded({ path: "append(p.old, s.y)", also: ["old = [1]", "old = [s.b]"] }) + firstAt(4),
      "1,2,1 2,3,1,4 1,5,2 5,3,3 3,6,1 6,4,1",
    ],
    [
      "a path that breaks ties ends with its row's node",
      guarded({ first: "[7]", path: "append(p.path, p.n)" }) + firstAt(5, "(p.v, desc(p.path))"),
      "1,2,0 2,3,0 1,5,0 5,3,0 3,5,0",
    ],
    [
      "a path that breaks ties grows at its end",
      guarded({ base: "values((n = 9, v = 0, path = [9]))", path: "prepend(p.path, s.y)" }) + firstAt(2),
      "9,2,0 2,3,0 9,5,0 5,3,0 3,2,0",
    ],
    [
      "no other list breaks ties",
      guarded({ also: ["lines = [0]", "lines = append(p.lines, s.b)"] }) + firstAt(2, "(p.v, desc(p.lines))"),
      "1,2,0,0 2,3,0,9 1,5,0,0 5,3,0,1 3,2,0,0",
    ],
    [
      "no other list's length decides",
      guarded({ also: ["k = [1]", "k = if s.a == 1 then [1] else [1, 1]"] }) + per("min(length(p.k))"),
      "1,2,2 2,3,1 1,5,2 5,3,2 3,2,1",
    ],
    [
      "a cycle of weight 0 cannot win a tie",
      guarded({ also: ["k = 0", "k = p.k + s.b"] }) + firstAt(2, "(p.v, desc(p.k))"),
      "1,2,0,0 2,3,0,9 1,5,0,1 5,3,0,1 3,2,0,1",
    ],
    [
      "a cycle of weight 0 cannot add a predecessor",
      guarded({ also: ["via = 1", "via = s.x"] }) +
        `distinct(for m in ${per("min(p.v)")}, p in r where p.n == m.n && p.v == m.v yield (p.n, p.via))`,
      "1,2,0 2,3,0 1,5,0 5,7,0 7,3,0 3,6,0 6,2,0",
    ],
    [
      "each start's path is written out",
      guarded({
        base: "values((n = 1, v = 0, path = if minus < 0 then [4, 1] else [1]), (n = 1, v = 5, path = [1]))",
      }) + per("min(p.v)"),
      "1,4,1",
    ],
    [
      "no start's path lacks a constant that another holds",
      guarded({ base: "values((n = 1, v = 0, path = [4, 1]), (n = 1, v = 5, path = [1]))" }) + per("min(p.v)"),
      "1,4,1",
    ],
    ["a column that the path holds does not decide", guarded(intoTwo) + firstAt(4, "p.from"), "4,2,1 6,2,5 2,4,9"],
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
    ["a carried column that the path holds stays a key", guarded(intoTwo) + firstAt(4), "4,2,1 1,2,5 2,4,9"],
    [
      "it stays one in a copy of the recursion whose readers ignore it",
      guarded({
        base: "t.map((s) -> (n = s.y, v = s.b, path = [s.x, s.y], from = s.x))",
        also: ["", "from = p.from"],
      }) + `unionAll(${per("min(p.v)", within("p.from == 2"))}, ${per("min(p.v)", within("p.n == 4"))})`,
      "4,2,1,1 1,2,5,5 2,4,9,99",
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
    [
      "tests a path that each step starts anew",
      trips({ path: "append([s.x], s.y)" }) + firstAt(4, "p.v", "!contains(p.path, 1)"),
    ],
    ["avoids a null", trips() + per("min(p.v)", within("p.n == 2 || !contains(p.path, absent)"))],
    [
      "tests a null path",
      trips({ first: "if minus < 0 then null else [1]" }) + per("min(p.v)", within("p.n == 2 || !contains(p.path, 9)")),
    ],
  ])("%s", (_, source) => expectRows(source, { edges }));
});

describe("the least values, where they are found first,", () => {
  const strategy = "single";
  test("avoid the node that each path begins with", () =>
    expectRows(guarded(intoTwo) + firstAt(4), { edges: "1,2,1 2,1,0 1,3,0 2,3,5 3,4,1", strategy }));
  test.each(["p.v + s.a", "p.v + s.a * 2"])("do not overflow in %s on an edge that the guard refuses", (next) =>
    expectRows(guarded({ next }) + firstAt(3), { edges: `1,2,1 2,1,${largest} 2,3,1`, strategy }),
  );
  const detour = "1,2,1 2,3,1 1,3,5 3,4,1";
  test("do not hide a second minimum", () =>
    expectRows(guarded({ also: hops }) + twoLeast, { edges: detour, strategy }));
  test("do not hide a dearer Float that a reader groups apart", () =>
    expectRows(`${trips({ ...floats, also: hops })}groupBy(r, (p) -> (p.n, p.hops), (p) -> min(p.v))`, {
      edges: detour,
    }));
  test("are those of each carried key", () =>
    expectRows(
      trips({
        ...floats,
        base: "values((n = 1, v = 0.0, path = [1], k = 0), (n = 1, v = 5.0, path = [1], k = 7))",
        also: ["", "k = p.k"],
      }) + `for o in values(0, 7), p in ${firstAt(4, "p.v", "p.k == o")} yield p`,
      { edges: detour },
    ));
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
  expect(account(source("coalesce(s.hole, 1) > 0"))).toMatch(/it may be null$/);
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
