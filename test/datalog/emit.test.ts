import { expect, test } from "vitest";
import { emitDatalog } from "../../src/codegen/datalog/index.js";
import { checked } from "../differential/expectation.js";

const edges = "table edges(x: Int, y: Int)\n";

function emit(source) {
  return emitDatalog(checked(edges + source).queries[0], { optimize: false, literals: new Map() });
}

function refusal(source) {
  try {
    return emit(source).text;
  } catch (error) {
    return error.diagnostics.map(({ code, line }) => `${code} on line ${line}`).join();
  }
}

test("mutual and non-linear rules, negation and aggregates read as a person would write them", () => {
  const { text, warnings } = emit(`
    let (odd, even) = fix((edges, empty[(x: Int, y: Int)]), (odd, even) -> (
      distinct(for a in even, e in edges where a.y == e.x yield (x = a.x, y = e.y)),
      distinct(for a in odd, b in odd where a.y == b.x yield (x = a.x, y = b.y))))
    query report = except(odd, even).map((p) -> (x = p.x, n = size(edges.filter((e) -> e.x == p.x))))`);
  expect(warnings).toEqual([]);
  expect(text).toMatchSnapshot();
});

test("text stays inside string literals", () => {
  const { text, warnings } = emit('query `a. .output b` = values((`x) :- y(` = "\\"). evil(\\"\\n#include \\\\"))');
  expect(text).toMatchSnapshot();
  expect(warnings).toMatchObject([{ code: "dialect", severity: "warning" }]);
});

test("a table does not take the query's name", () => {
  expect(emit("query edges = edges").text).toContain("edges(x, y) :- edges_2(x, y)");
});

test("a number past 32 bits gets a warning", () => {
  expect(emit("edges.filter((e) -> e.x < 5000000000)").warnings[0].message).toContain("64-bit");
});

test.each([
  ["a step that is a bag", "fix(edges, (r) ->\n r.filter((p) -> p.x > 9))", "P5 on line 3"],
  ["a step that is not monotone", "fix(edges, (r) ->\n except(edges, r))", "P2 on line 3"],
  ["a Float", "edges.map((e) ->\n e.x * 1.5)", "dialect on line 3"],
  ["a function that Soufflé lacks", "edges.map((e) ->\n upper(toString(e.x)))", "dialect on line 3"],
  ["a long literal in many places", `let s = "${"a".repeat(900_000)}" values(${"s,".repeat(10)})`, "limit on line 2"],
  [
    "checks that each repeat a long body",
    `edges.map((e) -> (${Array.from({ length: 600 }, (_, n) => `c${n} = (e.x + ${n}) / e.y`)}))`,
    "limit on line 2",
  ],
  ["a NUL", 'values((s = "\\u0000"))', "dialect on line 2"],
  [
    "an aggregate that needs every recursive row first",
    "fix(edges, (r) -> distinct(r.filter((p) -> size(edges.filter((e) -> e.x < p.x || e.y < p.y)) > 1)))",
    "dialect on line 2",
  ],
])("%s is refused", (_, source, expected) => expect(refusal(source)).toBe(expected));
