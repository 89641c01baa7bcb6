import { describe, expect, test } from "vitest";
import { emitted, programOf, useEngine } from "../../compiler/support.js";
import { engines } from "../../support/engines.js";

const prelude = `table e(x: Int, y: Int?, s: String)
param absent: Int? = null
param three: Int = 3
param on: Bool = true
`;
const data = {
  e: [
    [1, 2, "a"],
    [2, null, "b"],
    [3, 1, "c"],
  ],
};
const largest = "9223372036854775807";

function sqlOf(query: string, optimize = true): string {
  const literals = new Map(programOf(prelude + query).params.map((param) => [param.name, param.default]));
  return emitted(prelude + query, "postgres", { literals, optimize }).sql.replace(/\/\*.*?\*\/|\s+/g, " ");
}

const filter = (condition: string): string => `for r in e where ${condition} yield (x = r.x)`;

test.each([
  ["isNull(absent) || r.x == absent", ""],
  ["isNull(three) || r.x == three", " WHERE r.x = 3"],
  ["if isNull(absent) then isNull(r.y) else r.y == absent", " WHERE r.y IS NULL"],
  ["on && r.x < three * 2 + 1", " WHERE r.x < 7"],
  ["r.x == absent || r.y > 1", " WHERE r.y > 1"],
  ["coalesce(absent, r.y, three, r.x) > 0", " WHERE COALESCE(CAST(r.y AS bigint), 3) > 0"],
  ["r.x + (three - 3) > greatest(absent, 1)", " WHERE r.x > 1"],
  ["r.x > 1 && !on", " WHERE FALSE"],
  ["r.x > 1 || r.x in (for o in e where !on yield o.x)", " WHERE r.x > 1"],
  ["!(on && !isNull(r.y))", " WHERE r.y IS NULL"],
  ["on && !isNull(r.y)", " WHERE r.y IS NOT NULL"],
  ["r.y > 1 && r.x > 2 && r.y > 1", " WHERE r.y > 1 AND r.x > 2"],
  ["r.x > e.filter((o) -> !on).agg((o) -> sum(o.x)) + 1", " WHERE r.x > 1"],
  // These stay.
  ["isNull(r.x)", " WHERE r.x IS NULL"],
  [`r.x < ${largest} + three`, ` WHERE r.x < CAST(${largest} AS bigint) + 3`],
  ["r.x * r.x > 1 || on", " WHERE CAST(r.x AS bigint) * CAST(r.x AS bigint) > 1 OR TRUE"],
])("%s", (condition, where) => {
  expect(sqlOf(filter(condition))).toBe(`SELECT r.x FROM e AS r${where};`);
});

test("an arm that has no rows goes, with the recursion that only it reads", () => {
  const loop = "fix(values((x = 1)), (f) -> distinct(for p in f, r in e where r.y == p.x yield (x = r.x)))";
  expect(sqlOf(`if on then ${filter("true")} else ${loop}`)).toBe("SELECT r.x FROM e AS r;");
});

test("nothing is folded without the optimizer", () => {
  expect(sqlOf(filter("r.x < three + 1"), false)).toContain("+ 1");
});

test("a Decimal that an engine has no literal for is no reason to refuse a branch", () => {
  const tiny = 'decimal("0.0000000001")';
  const source = `${prelude}e.map((r) -> (d = if r.x > 9 then ${tiny} * ${tiny} else decimal("1")))`;
  expect(emitted(source, "duckdb").sql).toContain("*");
});

const constants = [
  ...["7 / -2", "-7 % 2", "1 / 0", "1.5 / 0", "0.1 + 0.2", "-1.0 * 0.0", "abs(-3) - 5", "toFloat(3) / 2"],
  ...['decimal("1.10") * 3 - decimal("0.3")', 'decimal("10") > decimal("9.5")', 'abs(-decimal("2.5")) + 0.5'],
  ...[
    '"😀" > "\uffee"',
    '"a" < "B"',
    "false < true",
    "[1, null] == [1, null]",
    "[2] != [2, 1]",
    "contains([1, null], 2)",
  ],
  ...[
    'timestamp("2026-01-01T00:00:00.5Z") >= timestamp("2026-01-01T00:00:00Z")',
    "least(2, null, 1)",
    'greatest("a", "b")',
  ],
  ...[
    'stringConcat("a", "", toString(1.0), "b")',
    'length("é😀")',
    'upper(trim(" a "))',
    'lower("É")',
    "length([1, 2])",
  ],
  ...['startsWith("ab", "")', 'endsWith("ab", "a")', 'stringContains("abc", "b")', "null && false", "null || false"],
  ...['addMonths(date("2024-01-31"), 1)', 'addDays(timestamp("2026-12-31T12:00:00Z"), 1)', "if null then 1 else 2"],
  ...["year", "month", "day", "toDate", "startOfMonth"].map((name) => `${name}(timestamp("2026-03-04T23:00:00Z"))`),
  'daysBetween(date("2026-03-01"), date("2026-02-01"))',
];

describe.each(engines)("on %s", (name) => {
  const [engine, reference] = [useEngine(name), useEngine("reference")];

  test.each([
    ["constants have the language's values", `values((${constants.map((one, index) => `c${index} = ${one}`)}))`],
    [
      "an aggregate whose argument folds to an outer value is still the subquery's",
      "e.map((r) -> (n = e.filter((o) -> o.x >= r.x).agg((o) -> sum(if 1 < 2 then r.x else o.x))))",
    ],
    [
      "so is one whose only mention of its own rows is an operand beside a null",
      `e.map((r) -> (n = e.filter((o) -> o.x >= r.x).agg((o) -> sum(coalesce(o.x * null, r.x))),
        s = e.agg((o) -> max(coalesce(stringConcat(o.s, null), r.s)))))`,
    ],
    [
      "a step whose only arm has no rows",
      "fix(values((x = 1)), (f) -> distinct(for p in f, r in e where r.y == p.x && 2 < 1 yield (x = r.x)))",
    ],
    [
      "aggregates of no rows",
      `let none = e.filter((o) -> 2 < 1)
      e.map((r) -> (n = size(none), least = none.agg((o) -> min(o.s)), all = toList(none.map((o) -> o.x)),
        half = none.agg((o) -> sum(o.x * 0.5)), exact = none.agg((o) -> sum(o.x * decimal("0.5")))))`,
    ],
    ["a grouping of no rows has none", "size(e.filter((o) -> 2 < 1).groupBy((o) -> o.x, (o) -> (n = count(o))))"],
    ["a key that folds", "e.groupBy((r) -> if true then 1 else r.x, (r) -> (n = count(r)))"],
  ])("%s", async (_, query) => {
    expect(await engine.rows(prelude + query, data)).toEqual(await reference.rows(prelude + query, data));
  });

  test("an overflow of constants is reported", async () => {
    await expect(engine.rows(`values((n = ${largest} + (2 - 1)))`, {})).rejects.toThrow(/overflow|out of range/i);
  });
});
