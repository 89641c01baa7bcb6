// Two edges lead from node 1 to node 2, so every later node has a better value and a worse one.
import { describe, expect, test } from "vitest";
import { optimized, per, useWalks, walk, within } from "./walks.js";

const { expectRows } = useWalks();
const edges = "1,2,1 1,2,5 2,3,1";
const routes = walk("p.v + s.a");
const least = per("min(p.v)");
const beside = (reader: string): string => `unionAll(${least}, ${reader})`;
const firstOf = (order: string, source = within("p.n > 1")): string => `${source}.sort((p) -> ${order}).limit(1)`;

describe("a worse row is dropped only if", () => {
  test.each([
    ["the aggregate picks the better one", per("max(p.v)")],
    ["every aggregate does", "groupBy(r, (p) -> p.n, (p) -> (low = min(p.v), high = max(p.v)))"],
    ["no aggregate counts the rows", "groupBy(r, (p) -> p.n, (p) -> (v = min(p.v), rows = count(p)))"],
    ["no aggregate sums another column", "groupBy(r, (p) -> p.n, (p) -> (v = min(p.v), total = sum(p.n)))"],
    ["the value is no key of the group", "groupBy(r, (p) -> p.v, (p) -> min(p.n))"],
    ["a subquery picks the better one", `t.map((o) -> (x = o.x, v = agg(${within("p.n > o.x")}, (p) -> max(p.v))))`],
    ["only the first of an order is read", `${within("p.n + 0 == 2")}.sort((p) -> p.v).limit(2)`],
    ["every condition is monotone in it", per("min(p.v)", within("p.v != 1"))],
    ["the order puts the better one first", firstOf("desc(p.v)")],
    ["the order is by the value itself", firstOf("(p.v / 9, desc(p.v))")],
    ["the first is not taken for each value", `for o in t, p in ${firstOf("p.v", within("p.v == o.a"))} yield p`],
    [
      "a view hands the value on in one column",
      per("min(p.v)", `distinct(r.map((p) -> (n = p.n, v = p.v, w = p.v))).limit(99)`),
    ],
    ["no condition prefers the worse one", per("min(p.v)", within("p.v > 1"))],
    [
      "no left join reads the value",
      per("min(p.v)", "leftJoin(r, t, (p, o) -> o.a == p.v, (p, o) -> (n = o.a, v = p.v))"),
    ],
    ["every output is monotone in it", per("min(abs(p.v - 9))")],
    ["a reader of the other columns ignores duplicates", beside("r.map((p) -> (n = p.n, v = 0))")],
    ["the result does not show the value", `for p in r, m in ${least} where p.n == m.n yield (v = p.v, least = m.v)`],
  ])("%s", (_, reader) => expectRows(routes + reader, { edges }));

  const onward = (columns: string, step: string, reader: string): string => `${routes}
    let far = fix(r.map((p) -> (${columns})), (far) -> distinct(for p in far where p.n == 3 yield (${step})))
    ${reader}`;

  test("another recursion takes it in one column", () =>
    expectRows(
      onward("n = p.n, v = p.v, w = p.v", "n = 4, v = p.v, w = p.w", "groupBy(far, (p) -> p.w, (p) -> min(p.v))"),
      { edges },
    ));

  test("its direction is followed into another recursion", () =>
    expectRows(onward("n = p.n, v = -p.v", "n = 4, v = p.v", per("min(p.v)", "far")), { edges }));

  test("the step does not reverse its direction", () => expectRows(walk("s.a - p.v") + least, { edges }));

  test("the step keeps it in its column", () =>
    expectRows(
      `groupBy(fix(t.map((s) -> (n = 1, v = s.a, w = 0)), (r) -> distinct(
         for p in r where p.n < 3 yield (n = p.n + 1, v = p.w * 0 + 9, w = p.v))), (p) -> (p.n, p.w), (p) -> min(p.v))`,
      { edges },
    ));

  test("the column is not nullable, in any relation that it runs through", () =>
    expectRows(
      `${routes}let far = fix(r.map((p) -> (n = p.n, v = p.v)), (far) ->
         distinct(for p in far, s in t where p.n == s.y yield (n = s.x, v = p.v + s.hole)))
       ${per("min(p.v)", "far")}`,
      { edges: "1,2 2,3" },
    ));

  test("its own relation's column is not nullable, whatever the reader's is", () => {
    const source = `let (r, other) = fix((values((n = 1, v = 0)), t.map((s) -> (n = s.x, v = s.hole))), (r, other) -> (
        distinct(for p in other where p.v < 9 yield (n = p.n, v = 0)),
        distinct(for p in r, s in t where p.n == s.x yield (n = s.y, v = p.v + s.a))))
      unionAll(${least}, ${per("min(p.v)", "other")})`;
    expect(optimized(source).text.match(/keeping the min v/g)).toHaveLength(1);
    return expectRows(source, { edges });
  });

  test("the relation is a set", () => {
    const bag = routes.replace("distinct", "") + least;
    expect(optimized(bag, { setRecursion: false }).rewrites).toEqual([]);
  });

  test("a flipped step is the recursion's only one", () =>
    expectRows(
      `let (r, ends) = fix((t.map((s) -> (x = s.x, y = s.y)), empty[(y: Int)]), (r, ends) -> (
         distinct(for p in r, s in t, e in ends where p.y == s.x && e.y == s.x yield (x = p.x, y = s.y)),
         distinct(r.map((p) -> (y = p.y)))))
       groupBy(r, (p) -> p.x, (p) -> max(p.y))`,
    ));

  test("a flipped step is that of a closure", () =>
    expectRows(
      `groupBy(fix(t.filter((s) -> s.x == 1).map((s) -> (x = s.x, y = s.y)), (r) ->
         distinct(for p in r, s in t where p.y == s.x yield (x = p.x, y = s.y))), (p) -> p.x, (p) -> max(p.y))`,
    ));
});

test("it is not worth it where no reader asks for the best", () => {
  const budget = walk("p.v + s.a", { where: "p.v < 9" });
  expect(optimized(`${budget}distinct(r.map((p) -> p.n))`).rewrites).toEqual([]);
});

test("a nullable column does not take the place of one that can be pruned", () => {
  const source = `groupBy(fix(values((n = 1, w = absent, v = 0)), (r) -> distinct(
    for p in r, s in t where p.n == s.x yield (n = s.y, w = p.w + 1, v = p.v + 1))),
    (p) -> p.n, (p) -> (w = min(p.w), v = min(p.v)))`;
  expect(optimized(source).text).toMatch(/keeping the min v/);
});
