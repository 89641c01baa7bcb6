// Each condition fails on an early row of a walk and holds on a later one, so it must not be taken for a bound.
import { describe, expect, test } from "vitest";
import { columnOf, exists, rangeOver, test as compare } from "../../../src/normalize/scalars.js";
import { truthTrendOf } from "../../../src/optimize/analysis/monotone.js";
import { intType } from "../../../src/language/types.js";
import { per, useWalks, walk, within } from "./walks.js";

const { expectRows } = useWalks();

describe("as `v` counts from 0 to 3, a condition's trend heeds", () => {
  test.each([
    ["the sign of a second factor", "p.v * -1 <= -3"],
    ["the sign of a first factor", "-1 * p.v <= -3"],
    ["a factor of unknown sign", "p.v * minus <= -3"],
    ["a factor that moves too", "(p.v - 4) * p.v <= -4"],
    ["terms that move apart", "p.v + p.v * -2 <= -3"],
    ["a subtrahend", "5 - p.v <= 2"],
    ["a negation", "-p.v <= -3"],
    ["the sign of a divisor", "p.v / -1 <= -3"],
    ["a divisor that moves", "p.v + 12 / (p.v + 1) <= 6"],
    ["the test of an `if`", "(if p.v > 2 then p.v - 9 else p.v) <= 0"],
    ["both branches of an `if`", "(if minus > 0 then p.v else -p.v) <= -3"],
    ["all the operands of `least`", "least(p.v, 3 - p.v) <= 0"],
    ["an operator that is not monotone", "abs(p.v - 3) <= 0"],
    ["a subquery", "p.v + 9 * agg(t.filter((o) -> o.x > p.v), (o) -> count(o)) <= 3"],
    ["all the operands of `&&`", "!(p.v > 0 && p.v < 3)"],
    ["`!`", "!(p.v < 3)"],
    ["the side of `>`", "p.v > 2"],
    ["the side of `<`", "2 < p.v"],
    ["both sides of a comparison", "p.v * -2 < -2 - p.v"],
    ["a comparison that is no order", "p.v != 1"],
    ["all the conditions of an `exists`", "!exists(t.filter((o) -> p.v >= o.x && p.v < 3))"],
    [
      "a left join in an `exists`",
      "!exists(leftJoin(t, t, (s, o) -> o.x > p.v, (s, o) -> o).filter((o) -> !isNull(o.x) && p.v > 0))",
    ],
    ["the test of a Bool `if`", "if p.v > 2 then p.v < 9 else false"],
    ["the last branch of a Bool `if`", "if p.v < 3 then p.v < 1 else true"],
  ])("%s", (_, condition) => expectRows(walk("p.v + 1") + within(condition)));
});

describe("a null comes after a row beyond the bound, and may pass", () => {
  const endsInNull = walk("p.v + (if s.x == 3 then s.hole else 5)");
  test.each([
    ["`coalesce`", "coalesce(p.v, 0) <= 0"],
    ["`greatest`", "greatest(p.v, 0) <= 0"],
    ["an `exists`", "!exists(t.filter((o) -> p.v > o.x))"],
    ["a Bool `if`", "!(if p.v > 1 then true else false)"],
  ])("%s", (_, condition) => expectRows(endsInNull + within(condition)));
});

test("the trend in a list's length heeds other uses of the list", () =>
  expectRows(walk("append(p.v, 1)", { start: "[1]" }) + within("length(p.v) - 2 * length(append(p.v, 1)) <= -6")));

test("a Bool column is a condition that rises with it", () =>
  expectRows(walk("greatest(p.v, s.x == 2)", { start: "false" }) + within("p.v")));

test("`best` sees through the `if` that keeps a bound from overflowing", () =>
  expectRows(walk("p.v + s.a") + per("min(p.v)", within("p.v < 1000000")), {
    edges: "1,2 2,1",
    finite: walk("p.v + s.a", { where: "p.v < 9" }) + per("min(p.v)"),
  }));

// The normalizer turns such a left join into a union, so this one is built by hand.
test("an `exists` has no trend in a value that its `on` reads", () => {
  const relation = { name: "numbers", columns: [{ label: "v", type: intType }] };
  const [outer, left, right] = [rangeOver(relation), rangeOver(relation), rangeOver(relation)];
  const subject = { scalar: columnOf(outer, 0), hasSign: () => false };
  const trendWith = (on: typeof outer) =>
    truthTrendOf(
      exists({
        ranges: [left, { ...right, on: [compare("equal", columnOf(right, 0), columnOf(on, 0))] }],
        where: [compare("greater", subject.scalar, columnOf(right, 0))],
      }),
      subject,
    );
  expect(trendWith(left)).toBe(1);
  expect(trendWith(outer)).toBeUndefined();
});
