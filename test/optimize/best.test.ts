import { expect, test } from "vitest";
import { printProgram } from "../../src/normalize/print.js";
import { exists, scan } from "../../src/normalize/scalars.js";
import { relationsOf } from "../../src/normalize/walk.js";
import { iteratingTarget } from "../../src/optimize/optimize.js";
import { unusedColumns } from "../../src/optimize/rewrites/unused-columns.js";
import { optimized, useEngines } from "./harness.js";

const expectRewrites = useEngines();

const routes = (edges: string, next = "p.v + s.cost", condition = "true", category = "distinct") =>
  `let r = fix(values((n = 1, v = 0)), (r) ->
     ${category}(for p in r, s in ${edges} where p.n == s.x && ${condition} yield (n = s.y, v = ${next})))\n`;
const per = (aggregate: string, source = "r") => `groupBy(${source}, (p) -> p.n, (p) -> (n = p.n, v = ${aggregate}))`;

test.each([
  ["for each node", per("min(p.v)")],
  ["of one node", "agg(r.filter((p) -> p.n == 5), (p) -> min(p.v))"],
  [
    "through views",
    per("min(p.v)", "distinct(r.filter((p) -> p.n != 2).map((p) -> (n = p.n % 2, v = p.v * 3 + p.n)))"),
  ],
  ["as a maximum of its negation", per("max(-p.v)")],
  ["beside an aggregate of the keys", "agg(r, (p) -> (v = min(p.v), nodes = countDistinct(p.n)))"],
  ["in a subquery", "roots.map((o) -> (id = o.id, v = agg(r.filter((p) -> p.n > o.id), (p) -> min(p.v))))"],
  ["as the first in an order", "r.filter((p) -> p.n == 4).sort((p) -> p.v).limit(1)"],
  ["as the first for each outer row", "for o in f, p in r.filter((p) -> p.n > o.x).sort((p) -> p.v).limit(1) yield p"],
  ["beside a reader of the keys", `unionAll(${per("min(p.v)")}, distinct(r.map((p) -> (n = p.n, v = 0))))`],
])("the least cost %s ends on a cycle", async (_, reader) => {
  await expectRewrites(routes("w") + reader, ["best"], routes("w", "p.v + s.cost", "p.v < 30") + reader);
});

test("a bag under `min` becomes a set first", async () => {
  const [endless, finite] = [routes("e", "p.v + 1", "true", ""), routes("e", "p.v + 1", "p.v < 9")];
  await expectRewrites(endless + per("min(p.v)"), ["bag-to-set", "best"], finite + per("min(p.v)"));
});

test.each([
  ["negative costs", "p.v + s.cost", "true", "min"],
  ["the longest route", "p.v + s.cost", "true", "max"],
  ["a bottleneck", "greatest(p.v, s.cost)", "true", "min"],
  ["a budget in the step", "p.v + s.cost", "p.v + s.cost < 7", "min"],
])("%s", async (_, next, condition, aggregate) => {
  await expectRewrites(routes("signed", next, condition) + per(`${aggregate}(p.v)`), ["best"]);
});

test.each([
  ["a step that wants a worse value", "p.v + s.cost", "(s.y != 4 || p.v >= 2)", per("min(p.v)")],
  ["a step that reverses the order", "s.cost - p.v", "true", per("min(p.v)")],
  ["a factor of unknown sign", "(p.v + 1) * s.cost", "true", per("min(p.v)")],
  ["a step that is not monotone", "abs(p.v - 2) + s.cost", "true", per("min(p.v)")],
  ["a count", "p.v + s.cost", "true", "groupBy(r, (p) -> p.n, (p) -> (v = min(p.v), routes = count(p)))"],
  ["both extremes", "p.v + s.cost", "true", "groupBy(r, (p) -> p.n, (p) -> (low = min(p.v), high = max(p.v)))"],
  ["a lower bound before the `min`", "p.v + s.cost", "true", per("min(p.v)", "r.filter((p) -> p.v > 1)")],
  ["a group by the value", "p.v + s.cost", "true", "groupBy(r, (p) -> p.v, (p) -> min(p.v))"],
  ["a second reader", "p.v + s.cost", "true", `unionAll(${per("min(p.v)")}, r)`],
  ["the first two in an order", "p.v + s.cost", "true", "r.filter((p) -> p.n + 0 == 3).sort((p) -> p.v).limit(2)"],
  ["a value that may be null", "p.v + 10 / s.cost", "true", per("min(p.v)")],
])("%s keeps every row", async (_, next, condition, reader) => {
  await expectRewrites(routes("signed", next, condition) + reader, []);
});

test("connected components keep one label for each node", async () => {
  const { details } = await expectRewrites(
    `groupBy(fix(e.map((s) -> (n = s.x, v = s.x)), (r) -> distinct(for p in r, s in e where p.n == s.x yield (n = s.y, v = p.v))),
       (p) -> p.n, (p) -> (n = p.n, label = min(p.v)))`,
    ["best"],
  );
  expect(details).toBe("keeps only the least `v` of each key");
});

test("the least node that each reaches flips the closure", async () => {
  await expectRewrites("groupBy(closure(e), (p) -> p.x, (p) -> (x = p.x, least = min(p.y)))", ["best"]);
});

test("the best column is still the same one after a column before it is dropped", () => {
  const { program } = optimized(`fix(signed, (r) -> distinct(
      for p in r, s in signed where p.y == s.x yield (x = p.x, y = s.y, cost = p.cost + s.cost)))
    .groupBy((p) -> p.x, (p) -> (x = p.x, cost = min(p.cost)))`);
  const [recursion] = program.definitions;
  const rows = scan(relationsOf(recursion!)[0]!);
  const result = { ranges: [], where: [exists(rows)], outputs: [] };
  const narrowed = unusedColumns.apply(
    { ...program, definitions: [recursion!], result },
    { target: iteratingTarget, note() {} },
  );
  expect(printProgram(narrowed)).toMatch(/^letrec r\(y, cost\) = set, keeping the min cost,/);
});

test.each([
  ["linear", "w", ["best"]],
  ["doubling", "r", ["linearize", "best"]],
])("all pairs by %s steps", async (_, right, rewrites) => {
  const source = (limit: string) => `groupBy(fix(w, (r) -> distinct(
      for a in r, b in ${right} where a.y == b.x${limit} yield (x = a.x, y = b.y, cost = a.cost + b.cost))),
    (p) -> (p.x, p.y), (p) -> (x = p.x, y = p.y, cost = min(p.cost)))`;
  await expectRewrites(source(""), rewrites, source(" && a.cost + b.cost < 16"));
});

test("each relation of a mutual recursion keeps its best", async () => {
  const source = (limit: string) => `let (r, odd) = fix((values((n = 1, v = 0)), empty[(n: Int, v: Int)]), (r, odd) -> (
      distinct(for p in odd, s in w where p.n == s.x${limit} yield (n = s.y, v = p.v + s.cost)),
      distinct(for p in r, s in w where p.n == s.x yield (n = s.y, v = p.v + s.cost))))
    ${per("min(p.v)")}`;
  const { details } = await expectRewrites(source(""), ["best"], source(" && p.v < 30"));
  expect(details.split("\n")).toHaveLength(2);
});

test.each([
  ["costs", "w", "p.v + s.cost"],
  ["hops", "e", "1 + p.v"],
  ["costs that depend on the node", "w", "p.v + p.n"],
  ["negative costs", "signed", "p.v + s.cost"],
])("an engine that cannot keep best rows gets a cap on %s, and its one statement ends", async (_, edges, next) => {
  const source = routes(edges, next) + per("min(p.v)");
  const { text, details } = optimized(source, { best: false });

  expect(details).toMatch(/too great/);
  expect(text).not.toMatch(/keeping/);
  await expectRewrites(source, ["best"], routes(edges, next, "p.v < 30") + per("min(p.v)"), "single");
});

test.each([
  ["a value that is not a sum", routes("w", "p.v * 2 + s.cost")],
  ["a key that is computed from the route", routes("w").replace("n = s.y", "n = (p.n + s.y) % 7")],
])("there is no cap for %s", (_, source) => {
  expect(optimized(source + per("min(p.v)"), { best: false }).rewrites).toEqual([]);
});
