import { describe, expect, test } from "vitest";
import { check as checkInCore } from "../../src/library/core.js";
import { check } from "./check.js";

function declared(engine: string, type: string, storage: string) {
  return check(`table t in ${engine} (c: ${type} as ${JSON.stringify(storage)})\nt`);
}

describe("a storage text has one spelling", () => {
  test.each([
    ["postgres", "Int", "INT4", "integer"],
    ["postgres", "Int", "numeric(10)", "numeric(10,0)"],
    ["postgres", "Float", "float(24)", "real"],
    ["postgres", "Float", "float", "double precision"],
    ["postgres", "Decimal", "Decimal ( 10 , 2 )", "numeric(10,2)"],
    ["postgres", "String", "  Character   Varying(20) ", "varchar(20)"],
    ["postgres", "String", "character", "char(1)"],
    ["postgres", "String", 'text COLLATE "en-US-x-icu"', "text collate en-US-x-icu"],
    ["postgres", "String", "text collate c", "text collate C"],
    ["postgres", "String", "text collate default", "text"],
    ["postgres", "String", "domain text collate ci nondeterministic", "domain text collate ci nondeterministic"],
    ["postgres", "Timestamp", "timestamp(3) with time zone", "timestamptz(3)"],
    ["postgres", "Timestamp?", "timestamp without time zone", "timestamp"],
    ["postgres", "List[Int]", "int8[3]", "bigint[]"],
    ["mariadb", "Int", "INT(10) UNSIGNED", "int unsigned"],
    ["mariadb", "Bool", "boolean", "tinyint(1)"],
    ["mariadb", "String", "enum('a','B') charset latin1", "enum character set latin1"],
    ["mariadb", "String", "varchar(9) character set utf8mb4 collate UTF8MB4_BIN", "varchar(9) collate utf8mb4_bin"],
    ["mysql", "Decimal", "numeric", "decimal(10,0)"],
    ["duckdb", "String", "TEXT COLLATE NOCASE", "varchar collate nocase"],
    ["duckdb", "Decimal", "numeric", "decimal(18,3)"],
    ["duckdb", "List[Float]", "real[3]", "float[3]"],
    ["sqlite", "Int", "UNSIGNED BIG INT", "unsigned big int"],
    ["sqlite", "String", "TEXT STRICT COLLATE BINARY", "text strict"],
  ])("%s: %s as %j", (engine, type, written, spelled) => {
    const { program, rendered } = declared(engine, type, written);
    expect(program?.tables[0].columns[0].storage?.text ?? rendered).toBe(spelled);
    expect(declared(engine, type, spelled).program?.tables[0].columns[0].storage?.text).toBe(spelled);
  });
});

describe("the checker refuses", () => {
  test.each([
    ["postgres", "String", "txet", "has no type `txet`", "did you mean `text`?"],
    ["duckdb", "String", "constructor", "has no type", "rqlc schema"],
    ["postgres", "String", "text not null", "has no type `text not null`", "rqlc schema"],
    ["postgres", "String", "", "is not a column's type", "rqlc schema"],
    ["postgres", "String", "varchar(n)", "is not a column's type", "rqlc schema"],
    ["postgres", "Int", "text", "cannot be read as Int", "it can be read as String"],
    ["postgres", "Int", "numeric(10,2)", "cannot be read as Int", "it can be read as Decimal"],
    ["postgres", "Int", "integer[]", "cannot be read as Int", "List[Int]"],
    ["postgres", "Int", "integer unsigned", "has no unsigned types", "rqlc schema"],
    ["postgres", "Int", "integer collate C", "has no collation", "rqlc schema"],
    ["postgres", "Date", "date hex", "reads no `hex`", "rqlc schema"],
    ["mariadb", "List[Int]", "int[]", "has no arrays", "rqlc schema"],
    ["duckdb", "Int", "integer strict", "has no strict tables", "rqlc schema"],
    ["sqlite", "Int", "text", "cannot be read as Int", "String"],
  ])("%s: %s as %j", (engine, type, written, message, hint) => {
    const { diagnostics } = declared(engine, type, written);
    expect(diagnostics).toMatchObject([{ code: "type", line: 1, message: expect.stringContaining(message) }]);
    expect(diagnostics[0].hints.join()).toContain(hint);
  });

  test("an unknown engine, also in rqlc/core", () => {
    expect(checkInCore('table t in postgresql (c: Int as "integer")\nt').diagnostics).toMatchObject([
      { code: "name", column: 12, hints: ["did you mean `postgres`?"] },
    ]);
    expect(check("table t in oracle (c: Int)\nt").diagnostics[0].hints[0]).toContain("`duckdb`");
  });

  test("`as` in a table that names no engine", () => {
    expect(check('table t(c: Int as "integer")\nt').diagnostics).toMatchObject([{ code: "type", column: 19 }]);
  });

  test("two files that store a table's column differently, but not two spellings of one storage", () => {
    const importing = (storage: string) =>
      check(`import "a.rql"\ntable t in postgres (c: Int as "${storage}")\nt`, {
        files: { "a.rql": 'table t in postgres (c: Int as "int4")' },
      }).codes;
    expect(importing("integer")).toEqual([]);
    expect(importing("bigint")).toEqual(["name"]);
  });
});

test("a plain declaration agrees with one that gives the storage, which holds in either order", () => {
  const [plain, stored] = ["table t(c: Timestamp)", 'table t in sqlite (c: Timestamp as "integer seconds")'];
  const importing = (first: string, later: string) =>
    check(`import "a.rql"\n${later}\nearly`, { files: { "a.rql": `${first}\nlet early = t.map((r) -> r.c)` } });
  for (const { program } of [importing(plain, stored), importing(stored, plain)]) {
    expect(program?.tables).toMatchObject([
      { engine: { text: "sqlite" }, columns: [{ storage: { text: "integer seconds" } }] },
    ]);
  }
  expect(importing(stored, "table t in duckdb (c: Timestamp)").codes).toEqual(["name"]);
});

test.each([
  ["table t(c: Int) in postgres", "the engine comes last"],
  ["table t in postgres = a.b (c: Int)", "the engine comes last"],
  ['table t in "postgres" (c: Int)', "the engine comes last"],
  ["table t in postgres (c: Int as integer)", "the storage comes last"],
  ['table t in postgres (c as "integer": Int)', "the storage comes last"],
  ['table t in postgres (c: Int as "integer"?)', "the storage comes last"],
  ['table t in postgres (c: Int "integer")', "the storage comes last"],
  ['table t in postgres (c: Int AS "integer")', "the storage comes last"],
  ['param t: Int as "integer"', "only a table's column"],
  ['table t(c: Int)\nfor r in t yield r.c as "d"', "name a column"],
])("%j gets a hint", (text, hint) => {
  expect(check(`${text}\nt`).diagnostics).toMatchObject([{ code: "syntax", hints: [expect.stringContaining(hint)] }]);
});

test("`as` is still a name", () => {
  expect(check('table as in sqlite (as: Int as "integer")\nfor as in as yield as.as').codes).toEqual([]);
});
