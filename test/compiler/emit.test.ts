import { describe, expect, test } from "vitest";
import { planQuery } from "../../src/codegen/compile.js";
import { dialects } from "../../src/engines/dialects.js";
import { explainQuery } from "../../src/codegen/explain.js";
import { cases, emitted, programOf } from "./support.js";

const edges = "table edges(x: Int, y: Int)\n";
const sourceOf = (name) => cases.find((one) => one.name === name).source;
const closure = sourceOf("paper/closure");

function refusal(source, dialect) {
  try {
    return emitted(source, dialect, { optimize: false });
  } catch (error) {
    return error.diagnostics[0];
  }
}

describe.each(["postgres", "sqlite", "duckdb", "mariadb"])("the SQL for %s", (dialect) => {
  test.each(["paper/closure", "benchmark/even-odd", "meaning/fix-per-row"])("of %s", (name) => {
    expect(emitted(sourceOf(name), dialect).sql).toMatchSnapshot();
  });
});

describe.each(["sqlite", "mariadb"])("a refusal on %s", (dialect) => {
  test.each([
    ["paper/q1-non-monotonic", "P2 (monotonicity)"],
    ["meaning/mutual-join-is-not-linear", "P3 (no-mutual-recursion)"],
    ["paper/q2-non-linear", "P4 (linearity)"],
  ])("of %s names %s and says that run can serve it", (name, property) => {
    expect(refusal(sourceOf(name), dialect)).toMatchObject({
      code: "dialect",
      message: expect.stringContaining(property),
      hints: [expect.stringContaining("`rqlc run` can serve it"), expect.any(String)],
    });
  });

  test("of a bag step that tests recursive rows names P5", () => {
    const source = `${edges}fix(values((n = 1)), (r) -> for e in edges where e.x in r yield (n = e.y))`;
    expect(refusal(source, dialect).message).toContain("P5 (set-semantics)");
  });
});

test("no CTE takes the name of a table, in any case", () => {
  const source = closure.replaceAll("path", "EDGES");
  expect(emitted(source, "sqlite").sql).toMatch(/^WITH RECURSIVE EDGES_2\(x, y\)/);
});

test("a param is a literal where it has a value, and otherwise a placeholder", () => {
  const source = `${edges}param a: Int\nparam b: Int\nedges.filter((e) -> e.x == a || e.y == a || e.x == b)`;
  const literals = new Map([["b", 5n]]);

  expect(emitted(source, "postgres", { literals }).params).toEqual(["a"]);
  expect(emitted(source, "sqlite", { literals }).params).toEqual(["a"]);
  expect(emitted(source, "sqlite", { literals }).sql).toContain("e.x = 5");
});

test("a view is refused where it cannot carry a setting or a param", () => {
  expect(emitted(closure, "postgres", { form: { kind: "view", name: "app.paths" } }).sql).toMatch(
    /^CREATE VIEW app\.paths AS\nWITH/,
  );
  expect(() => emitted(closure, "mariadb", { form: { kind: "view", name: "paths" } })).toThrow(
    /max_recursive_iterations/,
  );
  expect(() => emitted("param a: Int\nvalues((a = a))", "postgres", { form: { kind: "view", name: "paths" } })).toThrow(
    /param `a`/,
  );
});

test("a label that the engine would cut gets a warning", () => {
  const { warnings } = emitted(`values((${"a".repeat(70)} = 1))`, "postgres");
  expect(warnings).toMatchObject([{ code: "dialect", severity: "warning" }]);
});

test("SQL past the size limit is a limit diagnostic", () => {
  const uses = Array.from({ length: 100 }, (_, index) => `c${index} = text`);
  const source = `let text = "${"x".repeat(100_000)}"\nvalues((${uses}))`;
  expect(refusal(source, "postgres").code).toBe("limit");
});

test("a plan is plain JSON", () => {
  const plan = planQuery(programOf(sourceOf("benchmark/party")).query, {
    dialect: dialects.sqlite,
    optimize: true,
    strategy: "auto",
  });
  expect(JSON.parse(JSON.stringify(plan))).toEqual(plan);
});

test("explain shows each stage, with the properties, the rewrites and the plan", () => {
  const { query } = programOf(sourceOf("optimizer/filter-on-a-non-linear-closure"));
  expect(explainQuery(query, { dialect: dialects.sqlite, optimize: true })).toMatchSnapshot();
});

test("a CTE that nothing reads is left out, since one can crash MariaDB", () => {
  expect(emitted(sourceOf("benchmark/even-odd"), "mariadb").sql).not.toContain("even(");
  expect(emitted(`${closure.trimEnd()}.limit(0)`, "mariadb").sql).not.toContain("WITH");
});

test.each([
  ["table t = `😀`(a: Int)", "mariadb"],
  ["table t(`😀`: Int)", "mariadb"],
  ['table t(`a"b`: Int)', "oracle"],
])("%s is refused on %s, which cannot have such a name", (table, dialect) => {
  expect(refusal(`${table}\nt`, dialect)).toMatchObject({
    code: "dialect",
    message: expect.stringMatching(/cannot name/),
  });
});

test("explain cuts a long literal short", () => {
  const [query] = programOf(`values((s = "${"a".repeat(10_000)}"))`).queries;
  expect(explainQuery(query, { dialect: dialects.sqlite, optimize: true, stage: "ir" })).toMatch(/\("a{200}…"\)/);
});

test("emit warns of a label whose start MariaDB would drop", () => {
  expect(emitted("values((`\x01a` = 1))", "mariadb").warnings).toMatchObject([{ code: "dialect" }]);
});
