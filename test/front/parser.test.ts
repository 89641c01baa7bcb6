import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { printLabel, printName } from "../../src/parser/names.js";
import { parse } from "../../src/parser/parse.js";
import { check, columnsOf, edges } from "./check.js";

/** The one expression of a program, with its grouping written out. */
function grouping(text) {
  const show = (node) =>
    node.operands ? `${node.operator}(${node.operands.map(show).join(" ")})` : String(node.value);
  return show(check(text).program.queries[0].body.rows[0][0]);
}

const places = (text, options) => check(text, options).diagnostics.map(({ line, column }) => `${line}:${column}`);

describe("terms", () => {
  test.each([
    ["1 + 2 * 3 - 4", "subtract(add(1 multiply(2 3)) 4)"],
    ["8 / 4 / 2", "divide(divide(8 4) 2)"],
    ["true || false && !true || 1 < 2", "or(true and(false not(true)) less(1 2))"],
    ["1 + 1 == 2 == True", "equal(equal(add(1 1) 2) true)"],
    ["5--3", "subtract(5 -3)"],
    ["let a = 1; if true then --a else a --a", "if(true negate(-1) subtract(1 -1))"],
    ["-abs(2) * 3", "multiply(negate(abs(2)) 3)"],
    ["-9223372036854775808", "-9223372036854775808"],
    ["2e-3", "0.002"],
    ['"\\u00e9\\ud83d\\ude00\\"#"', 'é😀"#'],
    ["if false then 1 else if true then 2 else 3 + 4", "if(false 1 if(true 2 add(3 4)))"],
    ["((1, (2, 3)), 4).1.2._1", "2"],
    ["(x → y -> x - y)(1)(2,)", "subtract(1 2)"],
    ["{ let a = 1; let (b, c,) = (a, 2) c }", "2"],
    ["let f = () -> 7; f()", "7"],
    ["let größe = 1 # a comment\ngröße", "1"],
    ["let query = 1; let empty = query; (in = empty, let = 2, table = 3, null = 4).in", "1"],
  ])("%s", (text, expected) => {
    expect(grouping(text)).toBe(expected);
  });

  test("a parenthesis on the next line is no call, but a dot goes on", () => {
    expect(columnsOf(`${edges}let q = edges\n(a = 1)`)).toBe("a: Int");
    expect(columnsOf(`${edges}edges\n  .map((e) -> e.x)`)).toBe("value: Int");
  });

  test("a table keeps which of its names are exact", () => {
    const [table] = check("table staff = hr.`Employee`(id: Int, `Full name`: String?, tags: List[String],)").program
      .tables;
    expect(table).toMatchObject({
      name: "staff",
      path: [
        { text: "hr", exact: false },
        { text: "Employee", exact: true },
      ],
      columns: [{ exact: false }, { label: "Full name", exact: true }, { type: { base: "List" } }],
    });
  });

  test("any text comes back from a printed name or label", () => {
    const text = fc.oneof(
      fc.string({ unit: "binary", minLength: 1 }),
      fc.constantFrom("for", "query", "a`b", "a\nb", "_1"),
    );
    const property = fc.property(text, (name) => {
      const { program } = check(`table ${printName(name)}(${printLabel(name)}: Int)\n${printName(name)}`);
      expect([program.tables[0].name, program.queries[0].body.columns[0].label]).toEqual([name, name]);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

test("comments are kept as tokens, also after an error", () => {
  const text = '# head\r\nlet a = f("# text", # inside\n`# name`)\nlet b = * #\n#tail';
  const { comments, items } = parse({ path: "query.rql", text }, Infinity);
  expect(items).toHaveLength(1);
  expect(comments.map(({ startOffset, image }) => [startOffset, image])).toEqual([
    [0, "# head"],
    [28, "# inside"],
    [57, "#"],
    [59, "#tail"],
  ]);
});

describe("recovery", () => {
  test("each broken item is reported", () => {
    expect(places("let a = (1 + )\nlet b = [1 2]\ntable t(a Int)\nlet c = *\nquery q = 1")).toEqual([
      "1:14",
      "2:12",
      "3:11",
      "4:9",
    ]);
  });

  test("so is each broken argument of one call", () => {
    expect(places("union(\n  f(1 +),\n  for a in b, c in d yield *,\n  g(x.))")).toEqual(["2:8", "3:28", "4:7"]);
  });

  test("an unclosed parenthesis is reported where its line ends", () => {
    expect(places("let a = f(1, 2\n\nlet b = 3\nlet c = )")).toEqual(["1:15", "4:9"]);
  });

  test("an error deep inside brackets is reported once", () => {
    expect(places(`${"f(".repeat(90)}1 +${")".repeat(90)}`)).toEqual(["1:184"]);
  });

  test.each(["\n", "\r\n", "\r"])("lines may end in %j", (end) => {
    expect(places(["# note", "let a = 1", '\t"😀" == nothing'].join(end))).toEqual(["3:9"]);
  });

  test("a second bare term is refused", () => {
    expect(check("1\n2").diagnostics).toMatchObject([{ code: "syntax", line: 2 }]);
  });
});

test.each([
  ["edges.filter((e) -> e.x = 1)", "`==`"],
  ["for e in edges where e.x = 1 yield e", "`==`"],
  ["edges.filter((e) -> e.x == 1 AND e.y == 2)", "`&&`"],
  ["let a = true or false", "`||`"],
  ["NOT true", "`!`"],
  ["1 <> 2", "`!=`"],
  ["edges.map(e => e)", "`->`"],
  ["'text'", '`"text"`'],
  ["“text”", '`"text"`'],
  ["‘text’", '`"text"`'],
  ["-- a comment\nedges", "`#`"],
  ["edges --a comment", "`#`"],
  ["--edges.filter((e) -> e.x > 1)\nedges", "`#`"],
  ["edges--all", "`#`"],
  ["edges --don't, or", "`#`"],
  ["1 --", "`#`"],
  ["'it''s'", '`"it\'s"`'],
  ["‘it’s’", '`"it’s"`'],
  ["«text»", '`"text"`'],
  ['values("a""b")', '`\\"`'],
  ["edges.map(e –> e)", "`->`"],
  ["(1，2)", "`,`"],
  ["edges\u00ad", "invisible"],
  ["edges UNION edges", "`union(a, b)`"],
  ["/* a\ncomment */ edges", "`#`"],
  ["1\u00a0+ 2", "non-breaking space"],
  ["1 – 2", "`-`"],
  ["for e in edges where e.x IS NULL yield e", "isNull"],
  ["SELECT x, y FROM edges WHERE x = 1;", "`for row in"],
  ['"a\\q"', "`\\\\`"],
  ['edges.map((e) -> "open)', "not closed"],
  ['"\\ud800"', "surrogate"],
])("%j gets one message, which says %s", (text, advice) => {
  const { diagnostics } = check(edges + text);
  expect(diagnostics).toMatchObject([{ code: "syntax", line: 2 }]);
  expect([diagnostics[0].message, ...diagnostics[0].hints].join()).toContain(advice);
});

describe("imports", () => {
  const files = {
    "schema.rql": `${edges}param start: Int = 1\nquery ignored = nothing`,
    "paths.rql": 'import "schema.rql"\nlet from = (n) -> edges.filter((e) -> e.x == n)',
    "a.rql": 'import "b.rql"',
    "b.rql": 'import "a.rql"',
    "bad.rql": "let a =\n1 + true",
  };

  test("give tables, params and lets, once each, and no queries", () => {
    const { program } = check('import "schema.rql"\nimport "paths.rql"\nfrom(start)', { files });
    expect([program.tables.length, program.params.length, program.queries.length]).toEqual([1, 1, 1]);
  });

  test("may declare a table again only in the same way", () => {
    expect(check(`import "schema.rql"\n${edges}edges`, { files }).program.tables).toHaveLength(1);
    expect(check('import "schema.rql"\ntable edges(x: String)', { files }).codes).toEqual(["name"]);
  });

  test("a cycle is named", () => {
    expect(check('import "a.rql"', { files }).diagnostics).toMatchObject([
      { file: "b.rql", message: "import cycle: a.rql -> b.rql -> a.rql" },
    ]);
  });

  test("a path in the wrong quotes is still followed", () => {
    expect(check("import “schema.rql”\nedges", { files }).codes).toEqual(["syntax"]);
  });

  test("a missing file gives no follow-up errors", () => {
    expect(places('import "gone.rql"\nedges', { files })).toEqual(["1:8"]);
  });

  test("an error is reported in the file that has it", () => {
    expect(check('import "bad.rql"', { files }).diagnostics).toMatchObject([{ file: "bad.rql", line: 2 }]);
  });
});
