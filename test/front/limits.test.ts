import { expect, test } from "vitest";
import { limits } from "../../src/diagnostics/limits.js";
import { check, edges } from "./check.js";

const times = (count, piece, separator = "\n") => Array.from({ length: count }, (_, n) => piece(n)).join(separator);
const nested = (count, open, middle, close) => open.repeat(count) + middle + close.repeat(count);
const doubling = (body) =>
  `let f0 = (q) -> q\n${times(40, (n) => `let f${n + 1} = (q) -> ${body(`f${n}`)}`)}\nf40(edges)`;

test.each([
  ["a file that is too long", () => `#${"x".repeat(limits.sourceSize)}`, "characters"],
  ["too many tokens", () => `[${"1,".repeat(limits.tokens / 2)}]`, "symbols"],
  ["too many arguments", () => `unionAll(${"edges,".repeat(limits.arguments)} edges)`, "terms"],
  ["100,000 nested parentheses", () => nested(100_000, "(", "1", ")"), "nested"],
  ["100,000 open parentheses", () => "(".repeat(100_000), "nested"],
  ["10,000 arrows", () => `${"x -> ".repeat(10_000)}1`, "nested"],
  ["10,000 negations", () => `${"!".repeat(10_000)}true`, "feed"],
  ["functions that double 40 times in depth", () => doubling((f) => `${f}(${f}(q))`), "steps"],
  ["functions that double 40 times in width", () => doubling((f) => `union(${f}(q), ${f}(q))`), "steps"],
  ["a function applied to itself", () => "let w = (f) -> f(f)\nw(w)", "levels"],
  ["the same by way of a combinator", () => "let w = (f) -> edges.flatMap((e) -> f(f))\nw(w)", "levels"],
])("%s gives a limit diagnostic that stands alone", (_, text, word) => {
  const { diagnostics, rendered } = check(`${edges}let wrong = 1 + true\n${text()}`);
  expect(diagnostics).toMatchObject([{ code: "limit", message: expect.stringContaining(word) }]);
  expect(rendered.length).toBeLessThan(1000);
});

test("a chain of imports has a limit", () => {
  const chain = (length) =>
    Object.fromEntries(Array.from({ length }, (_, n) => [`${n}`, n ? `import "${n - 1}"` : ""]));
  const depth = limits.importDepth;
  expect(check(`import "${depth - 1}"`, { files: chain(depth) }).codes).toEqual([]);
  expect(check(`import "${depth}"`, { files: chain(depth + 1) }).codes).toEqual(["limit"]);
});

test("errors without end are cut off", () => {
  expect(check(times(1000, () => "let a = *")).diagnostics).toHaveLength(limits.errors);
  expect(check(times(1000, () => "let a = nothing")).diagnostics).toHaveLength(limits.errors);
});

// Each would pass the limit on expansion if its cost were not close to linear.
test.each([
  [
    "sixty lets that each use the last twice",
    `fix(edges, (q0) -> {${times(60, (n) => `let q${n + 1} = union(q${n}, q${n})`)} q60 }, allow(P4))`,
  ],
  [
    "sixty values likewise, in a group",
    `groupBy(edges, (e) -> e.x, (e) -> { let v0 = e.x ${times(60, (n) => `let v${n + 1} = v${n} + v${n}`)} v60 })`,
  ],
  [
    "a thousand lets",
    `fix(edges, (q0) -> {${times(1000, (n) => `let q${n + 1} = for a in q${n} where a.x > 1 yield a`)} distinct(q1000) })`,
  ],
  ["a union of 2,000 arms", `union(${times(2000, (n) => `edges.filter((e) -> e.x == ${n})`, ",")})`],
  ["a chain of 2,000 methods", `edges${".distinct()".repeat(2000)}`],
  ["5,000 alternatives", `edges.filter((e) -> ${times(5000, (n) => `e.x == ${n}`, " || ")})`],
  ["a thousand else-ifs", `edges.map((e) -> ${times(1000, (n) => `if e.x == ${n} then 1 else`)} 2)`],
  ["calls nested as deeply as allowed", nested(limits.nesting, "edges.union(", "edges", ")")],
  ["rows nested as deeply as allowed", nested(limits.nesting, "(a = ", "1", ").a")],
  ["a join of 200 tables", `for ${times(200, (n) => `e${n} in edges`, ",")} yield e0`],
  [
    "forty nested fixes that each need a second pass",
    `let f0 = (n) -> values(n)\n${times(40, (n) => `let f${n + 1} = (n) -> fix(values(null), (r) -> distinct(for p in r, q in f${n}(p) yield coalesce(q, 1)))`)}\nf40(1)`,
  ],
])("%s is accepted", (_, text) => {
  expect(check(edges + text).diagnostics).toEqual([]);
});
