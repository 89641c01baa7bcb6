// In each walk the first edge passes the bound, and the second comes back within it by an operand of the wrong sign.
// A proof that the operand has the right sign would lose that row.
import { describe, expect, test } from "vitest";
import { optimized, per, useWalks, walk, within, type Walk } from "./walks.js";

const { expectRows } = useWalks();
const edges = "1,2 2,3";

const turning = (first: string, second: string): string => `if s.x == 1 then ${first} else ${second}`;
const negative = (operand: string, options: Walk = {}): string =>
  walk(turning("p.v + 100", `p.v + (${operand})`), options) + within("p.v < 100");
const positive = (operand: string): string => walk(turning("p.v + 100", `p.v - (${operand})`)) + within("p.v < 100");
const belowOne = (operand: string, options: Walk = {}): string =>
  walk(turning("p.v * 100", `p.v * (${operand})`), { start: "1", ...options }) + within("p.v < 100");
const aboveOne = (operand: string, start = "100", tenth = "p.v / 10"): string =>
  walk(turning(tenth, `p.v * (${operand})`), { start }) + within("p.v > 10");
const missing = (operand: string, options: Walk = {}): string =>
  walk(turning("p.v + 100", `greatest(p.v + (${operand}), 0)`), options) + within("p.v < 100");

/** With two more columns, `j` and `k`, which start as 1 and -5. */
const withColumns = (operand: string, j = "p.j"): string =>
  `fix(values((n = 1, v = 0, j = 1, k = -5)), (r) -> distinct(for p in r, s in t where p.n == s.x
     yield (n = s.y, v = ${turning("p.v + 100", `p.v + (${operand})`)}, j = ${j}, k = p.k))).filter((p) -> p.v < 100)`;

describe("a sign is proved only if", () => {
  test.each([
    ["a literal is at least the lower limit", negative("-1")],
    ["a literal is at most the upper limit", positive("1")],
    ["a Decimal has no minus", negative('decimal("-0.5")', { start: 'decimal("0")' })],
    ["a Decimal is not just below 1", belowOne('decimal("0.999999999999999999")', { start: 'decimal("1")' })],
    [
      "a Decimal is not just above 1",
      aboveOne('decimal("1.000000000000000001")', 'decimal("100")', 'p.v * decimal("0.1")'),
    ],
    ["the step's test is of an order", negative("s.b", { where: "s.b != 0" })],
    ["the step's test is of that value", negative("s.b", { where: "s.a > 0" })],
    ["the step's test is on that side", negative("s.b", { where: "s.b < 0" })],
    ["the step's test is against a number", negative("s.b", { where: "s.b > s.b * s.a" })],
    ["the step's test is tight enough", negative("s.b", { where: "s.b > -5" })],
    ["the step's test that 0 is passed is strict", belowOne("s.zero", { where: "s.zero >= 0" })],
    ["the step's strict test is of an Int", belowOne("s.a / 4.0", { start: "1.0", where: "s.a / 4.0 > 0.0" })],
    ["an `abs` is claimed not to be negative", positive("abs(s.a)")],
    ["an `abs` is not claimed to reach 1", belowOne("abs(s.zero)")],
    ["a conversion's operand has it", negative("toInt(s.b * 1.5)")],
    ["all the operands of `coalesce` have it", negative("coalesce(s.hole, -1)")],
    ["a literal that settles it stands in `greatest`, not `least`", negative("least(1, s.b)")],
    ["the literal in `greatest` has it", negative("greatest(-1, s.b)")],
    ["all the operands of `least` have it", negative("least(s.a, s.b)")],
    ["the first branch has it", negative("if s.a > 0 then -1 else 1")],
    ["the second branch has it", negative("if s.a < 0 then 1 else -1")],
    ["the first term has it", negative("-3 + s.a")],
    ["the second term has it", negative("s.a + -3")],
    ["the minuend has it", negative("s.b - 0")],
    ["the subtrahend has the other sign", negative("s.zero - 1")],
    ["a negation is not claimed to reach 1", belowOne("-(0 - s.zero)")],
    ["a negation's operand has the other sign", negative("-s.a")],
    ["a product is not claimed to stay within 1", aboveOne("1 * s.a")],
    ["the first factor has it", negative("s.b * 2")],
    ["the second factor is not negative", negative("2 * s.b")],
    ["the second factor reaches 1 too", belowOne("1 * s.zero")],
    ["a quotient is not claimed to reach 1", belowOne("s.a / 3")],
    ["the dividend has it", negative("s.b / 2")],
    ["the divisor is not negative", negative("s.a / -2")],
    ["the operator is a known one", negative("s.b % 3")],
    ["the value is no subquery", negative("coalesce(agg(t, (o) -> min(o.b)), 0)")],
    [
      "the column is of no grouping",
      negative("s.b", { edges: "groupBy(t, (o) -> (o.x, o.y), (o) -> (x = o.x, y = o.y, b = min(o.b)))" }),
    ],
    ["every arm gives the column that sign", withColumns("p.j", "-5")],
    ["the induction assumes it of that column", withColumns("p.j + p.k")],
    ["the induction assumes that sign", withColumns("p.j - p.j - p.j")],
  ])("%s", (_, source) => expectRows(source, { edges }));

  test("the induction assumes it of that relation", () =>
    expectRows(
      `fix(t.filter((s) -> s.x == 1).map((s) -> (n = 1, v = 0, a = s.a)), (r) ->
         distinct(for p in r, s in t where p.n == s.x yield (n = s.y, v = p.v + 1, a = p.a)))
       .filter((p) -> p.v * p.a <= -4)`,
      { edges: "1,2,-2 2,3" },
    ));

  test("the column is not of a subquery's row", () =>
    expectRows(walk("p.v + 1") + within("!exists(t.filter((o) -> p.v * o.b > -6))")));

  test("it needs no check, where none can be made", () =>
    expectRows(walk("(p.v + s.a) * s.b") + per("min(p.v)"), { edges: "1,2,1,1 1,2,5,1 2,3,0,-1" }));
});

describe("a value is proved not to be null only if", () => {
  const padded = "leftJoin(t, t, (s, o) -> o.x == 9, (s, o) -> (x = s.x, y = s.y, a = o.a))";
  test.each([
    ["it is not the literal null", missing("if s.a > 0 then null else 1")],
    ["its second branch is not", missing("if s.a < 0 then 1 else s.hole")],
    ["none of its operands is", missing("1 + s.hole")],
    ["its divisor is not zero", missing("s.a / s.zero")],
    ["its modulus is not zero", missing("abs(s.a % s.zero)")],
    ["it is not from the padded side of a left join", missing("s.a", { edges: padded })],
  ])("%s", (_, source) => expectRows(source, { edges }));
});

describe("the run checks that", () => {
  test.each([
    ["a column is not negative", negative("s.b")],
    ["a column is at least 1", belowOne("s.zero")],
    ["a column is at most 1", aboveOne("s.a")],
    ["a column is not null", missing("s.hole")],
    ["a param is not negative", negative("minus")],
    ["a param is not null", missing("absent")],
  ])("%s", async (_, source) => {
    expect(optimized(source).rewrites).toContain("bounds");
    await expectRows(source, { edges });
  });
});

test("a column that would have to be never positive is not worth a check", () => {
  expect(optimized(positive("s.b")).rewrites).toEqual([]);
});
