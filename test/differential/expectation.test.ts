// What the differential tests require of programs that overflow, oscillate or never end.
import { expect, test } from "vitest";
import { expectationOf, isSetAside } from "./expectation.js";

const data = { t: [["1"], ["9223372036854775807"]] };

function expected(body: string, twin?: string) {
  const declared = (text: string) => `table t(n: Int)\n${text}`;
  return expectationOf({ source: declared(body), params: {}, ...(twin && { twin: declared(twin) }) }, data);
}

const blinker = "fix(values(1), (r) -> distinct(values(2).filter((n) -> n not in r)))";
const counter = (guard: string) => `fix(values(1), (r) -> distinct(for n in r where ${guard} yield n + 1))`;

test.each([
  ["a branch that is not taken cannot fail", "t.map((r) -> if r.n < 9 then r.n * 2 else 0)", [[2n], [0n]], []],
  ["an overflow in the result must fail", "t.map((r) -> r.n * 2)", undefined, ["overflow"]],
  ["so must a total", "agg(t, (r) -> sum(r.n))", undefined, ["overflow"]],
  ["an overflow in a row that is dropped may", "t.map((r) -> r.n * 2).filter((n) -> n < 9)", [[2n]], ["overflow"]],
  ["an oscillation in the result must fail", blinker, undefined, ["oscillation"]],
  ["so must the rows that every round has", `${blinker}.filter((n) -> n == 1)`, undefined, ["oscillation"]],
  ["an oscillation that nothing reads may", `${blinker}.filter((n) -> false)`, [], ["oscillation"]],
  [
    "so may a closed part that no row asks for",
    `values(if isEmpty(t) then size(${blinker}) else 0)`,
    [[0n]],
    ["oscillation"],
  ],
])("%s", (_, body, rows, failures) => {
  expect(expected(body)).toMatchObject({ rows, failures: new Set(failures) });
});

test("an endless program is set aside, unless it has a twin that ends", () => {
  const bounded = (guard: string) => `${counter(guard)}.filter((n) -> n < 3)`;
  expect(isSetAside(expected(bounded("true")))).toBe(true);
  expect(expected(bounded("true"), bounded("n < 9"))).toMatchObject({ rows: [[1n], [2n]], needsOptimizer: true });
});
