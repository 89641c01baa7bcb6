// How SQL is broken into lines, and where its comments go.
import { describe, expect, test } from "vitest";
import { allOf, anyOf, call, cases, compare, quoted } from "../../src/codegen/sql/expressions/fragments.js";
import { printSql } from "../../src/codegen/sql/print.js";
import { explained, sql, sqlSelect, type Fragment, type Part } from "../../src/codegen/sql/tree.js";
import { checked } from "../../src/engines/mariadb/memo.js";

const print = (part: Part, options = {}) =>
  printSql(part, { placeholder: () => "?", tooLarge: () => expect.unreachable(), ...options });
const long = (name: string) => sql`${name.repeat(45)}`;
const from = (table: string, on: Fragment[] = []) => ({ join: "JOIN", source: sql`${table}`, reads: table, on });

test("a group that fits stays on one line, and one that does not breaks at its own level only", () => {
  const tests = [compare(sql`a`, "BETWEEN", "1 AND 2"), anyOf([long("b"), allOf([long("c"), sql`-d < f(1, 2)`])])];
  const columns = [sql`a`, sql`${cases([[long("e"), long("f")]], "0")} AS g`];
  expect(print(sqlSelect({ columns, from: [from("t")], where: tests, orderBy: [sql`a`, sql`b`] }))).toBe(`SELECT
  a,
  CASE
    WHEN ${"e".repeat(45)}
      THEN ${"f".repeat(45)}
    ELSE 0
  END AS g
FROM t
WHERE a BETWEEN 1 AND 2
  AND (
    ${"b".repeat(45)}
    OR (${"c".repeat(45)} AND -d < f(1, 2))
  )
ORDER BY a, b`);
});

describe("no line breaks within", () => {
  const words = "a, b AND (c  OR CASE WHEN \u2026 THEN \n d END) /* ".repeat(5);
  test.each([
    ["a literal", '"', `'it''s ${words} \\'`],
    ["a name in double quotes", '"', `"it's "" ${words}"`],
    ["a name in backticks", "`", `\`it's \`\` ${words}\``],
    ["a name in brackets", "[", `[it's ]] ${words}]`],
  ])("%s", (_, quote, text) => {
    expect(print(call("f", text, text), { quote })).toBe(`f(\n  ${text},\n  ${text}\n)`);
  });
});

test("a run on MariaDB finds a long ORDER BY, and none in a subquery", () => {
  const inner = sql`(SELECT ${long("a")} FROM ${long("t")} ORDER BY ${long("b")} LIMIT 1)`;
  const text = print(sqlSelect({ columns: [inner], orderBy: [long("c"), long("d"), long("e")] }));
  expect(checked(text, "TRUE")).toMatch(
    /\n\s+LIMIT 1\n\s+\)\nORDER BY \(SELECT 1 FROM DUAL .*\), c+,\n {2}d+,\n {2}e+$/,
  );
});

test("many values fill their lines", () => {
  const lines = print(call("f", ...Array.from({ length: 200 }, (_, index) => quoted(`v${index}`)))).split("\n");
  expect(lines.length).toBeLessThan(25);
  expect(Math.max(...lines.map(({ length }) => length))).toBeLessThanOrEqual(100);
});

test("the text of a deep expression grows in step with its depth", () => {
  const size = (depth: number) =>
    print(Array.from({ length: depth }).reduce<Fragment>((inner) => call("f", long("a"), inner), sql`x`)).length;
  expect(size(600)).toBeLessThan(2.1 * size(300));
});

describe("a comment", () => {
  const guard = (column: string) => explained(sql`check(${column})`, "fails on a bad value");

  test("stands once, above the first line that needs it, and tables are still found at their offsets", () => {
    const offsets: [string, number][] = [];
    const query = sqlSelect({ columns: [sql`a`], from: [from("t"), from("u", [guard("b")])], where: [guard("c")] });
    const text = print(query, { onSource: (name: string, offset: number) => offsets.push([name, offset]) });
    expect(text).toBe("SELECT a\nFROM t\n/* fails on a bad value */\nJOIN u ON check(b)\nWHERE check(c)");
    expect(offsets.map(([, offset]) => text[offset])).toEqual(["t", "u"]);
  });

  test("never comes before the statement's first word", () => {
    expect(print(sqlSelect({ columns: [guard("a")] }))).toBe("SELECT\n  /* fails on a bad value */\n  check(a)");
  });

  test.each(["why?", "$1", "a :name", "a; b", "it's", "{{ x }}", "a */", "a -- b", "a\nb"])("cannot be %j", (text) => {
    expect(() => explained(sql`a`, text)).toThrow("unsafe");
  });
});
