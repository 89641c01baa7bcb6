// Columns of the types that the language lacks, read as their text.
import { describe, expect, test } from "vitest";
import { compile } from "../../src/index.js";
import type { Value } from "../../src/language/types.js";
import { engines, type Engine } from "../support/engines.js";
import { expectFailure, expectReferenceRows, indexLookup, planOf, rowsUnderRun, useScratch } from "./harness.js";

/** A cell in SQL, and its text where that is not the literal's own. */
type Sample = readonly [sqlType: string, cell: string, text?: Value];

const samples: Record<Engine, readonly Sample[]> = {
  postgres: [
    ["json", `'{"b": 1,  "a": [null]}'`],
    ["jsonb", `'{"b": 1,  "a": [null]}'`, '{"a": [null], "b": 1}'],
    ["xml", `'<?xml version="1.0"?><a>é</a>'`, "<a>é</a>"],
    ["inet", "'10.0.0.1'"],
    ["cidr", "'10.0.0.0/8'"],
    ["macaddr", "'08:00:2b:01:02:03'"],
    ["time(3)", "'09:30:00.25'"],
    ["timetz", "'09:30:00+09'"],
    ["interval day to second", "'1 day 02:00:00'"],
    ["ltree", "'top.science'"],
    ["bit(4)", "'0101'"],
    ["varbit", "''"],
    ["tsvector", "'b a'", "'a' 'b'"],
    ["hstore", `'"a"=>"1"'`],
    ["int4range", "'[1,5)'"],
    ["daterange", "'[2026-01-31,)'"],
    ["tstzrange", "'(2026-01-31 09:00:00.5+09,infinity]'", '("2026-01-31 00:00:00.5+00",infinity]'],
    ["tstzrange", "'empty'"],
    ["tstzmultirange", `'{(,"0044-03-15 00:00:00+00 BC"],["2026-01-31 00:00:00+00",)}'`],
    ["point", "'(0.30000000000000004,2)'"],
    ["ean13", "'978-0-262-51087-5'"],
    ["bytea", String.raw`'\x00ff'`, "00ff"],
    ["inet[]", "'{10.0.0.1,NULL}'", ["10.0.0.1", null]],
    ["interval[]", "'{1 mon}'", ["1 mon"]],
    ["jsonb[]", "'{}'", []],
  ],
  sqlite: [
    ["JSON", `'{"b": 1}'`],
    ["JSON", "'12'"],
    ["JSONB", `jsonb('{"b": 1}')`, '{"b":1}'],
    ["TIME", "'09:30:00'"],
    ["BLOB", "X'00FF'", "00ff"],
    ["BLOB", "X''", ""],
  ],
  duckdb: [
    ["JSON", `'{"b": 1}'`],
    ["TIME", "'09:30:00.25'"],
    ["TIMETZ", "'09:30:00+09'"],
    ["INTERVAL", "'1 day 02:00:00'"],
    ["BIT", "'0101'"],
    ["STRUCT(a INTEGER, b DATE)", "{a: 1, b: '2026-01-31'}", "{'a': 1, 'b': 2026-01-31}"],
    ["MAP(VARCHAR, INTEGER)", "MAP {'a': 1}", "{a=1}"],
    ["INTEGER[][]", "[[1], []]", "[[1], []]"],
    ["BLOB", "unhex('00FF')", "00ff"],
    ["BLOB[]", "[unhex('00FF')]", ["00ff"]],
    ["TIME[]", "['09:30', NULL]", ["09:30:00", null]],
  ],
  mariadb: [
    ["json", `'{"b": 1}'`],
    ["time(2)", "'-838:30:00.25'"],
    ["inet6", "'2001:db8::1'"],
    ["inet4", "'10.0.0.1'"],
    ["bit(64)", "~0", "1".repeat(64)],
    ["bit(4)", "b'0101'", "0101"],
    ["point", "POINT(1, 2.5)", "POINT(1 2.5)"],
    ["binary(3)", "X'00FF'", "00ff00"],
    ["longblob", "REPEAT(X'AB', 700)", "ab".repeat(700)],
  ],
};

const bytesType = { postgres: "bytea", mariadb: "varbinary(20)", sqlite: "blob", duckdb: "blob" };

function setUp(engine: Engine): string {
  const cells = samples[engine].map(([, cell]) => cell);
  const digest = (n: number): string => n.toString(16).padStart(6, "0");
  const bytes = (n: number): string => (engine === "postgres" ? `'\\x${digest(n)}'` : `unhex('${digest(n)}')`);
  return `${engine === "postgres" ? "CREATE EXTENSION ltree; CREATE EXTENSION hstore; CREATE EXTENSION isn;" : ""}
    CREATE TABLE t (${samples[engine].map(([sqlType], n) => `c${n} ${sqlType}`)});
    INSERT INTO t VALUES (${cells}), (${cells}), (${cells.map(() => "NULL")});
    CREATE TABLE big (id ${bytesType[engine]}, parent ${bytesType[engine]}); CREATE INDEX big_id ON big (id);
    INSERT INTO big VALUES ${Array.from({ length: 3000 }, (_, n) => `(${bytes(n)}, ${bytes(n >> 4)})`)};
    ANALYZE ${engine === "mariadb" ? "TABLE " : ""}big`;
}

function declared(engine: Engine): string {
  const columns = samples[engine].map(
    ([sqlType, , text], n) => `c${n}: ${Array.isArray(text) ? "List[String?]" : "String"}? as "${sqlType}"`,
  );
  return `table t in ${engine} (${columns.join(", ")})\n`;
}

function rowsOf(engine: Engine): Value[][] {
  const row = samples[engine].map(([, cell, text]) => text ?? cell.slice(1, -1));
  return [row, row, row.map(() => null)];
}

describe.each(engines)("%s", (engine) => {
  const scratch = useScratch(engine, setUp(engine));
  const strings = samples[engine].flatMap(([, , text], n) => (Array.isArray(text) ? [] : [`c${n}`]));

  test.each([
    ["distinct", "distinct(t)"],
    ["sort", `t.sort((a) -> (${strings.map((name) => `a.${name}`)}))`],
    ["join", `for a in t, b in t where ${strings.map((name) => `a.${name} == b.${name}`).join(" && ")} yield b`],
    [
      "recursion",
      "fix(t.filter((a) -> a.c1.isNull()), (r) -> distinct(for a in r, b in t where a.c0.isNull() yield b))",
    ],
  ])("%s works on the text", (_, query) =>
    expectReferenceRows(scratch, declared(engine) + query, { t: rowsOf(engine) }),
  );

  test.runIf(engine === "mariadb")("a recursion that starts from short texts is wide enough for these", () => {
    const row = (value: (name: string) => string): string => `(${strings.map((name) => `${name} = ${value(name)}`)})`;
    const step = `for a in r, b in t where a.c0 == "" yield ${row((name) => `b.${name}`)}`;
    const base = `for a in t yield ${row(() => "blank")}`;
    const source = `${declared(engine)}param blank: String? = ""\nfix(distinct(${base}), (r) -> distinct(${step}))`;
    return expectReferenceRows(scratch, source, { t: rowsOf(engine) });
  });

  test("bytes are found by their digits in lower case, and by no other text", async () => {
    const as = `as "${bytesType[engine]}"`;
    const source = `table big in ${engine} (id: String ${as}, parent: String? ${as})
      fix(for b in big where b.id == "000abc" || b.id == "000ABD" || b.id == "abe" || b.id == "no" yield b, (r) ->
        distinct(for a in r, b in big where b.id == a.parent yield b))`;
    const ids = (await rowsUnderRun(scratch, source)).map(([id]) => id);
    expect(ids.sort()).toEqual(["000000", "00000a", "0000ab", "000abc"]);
    if (engine === "postgres" || engine === "mariadb")
      expect(await planOf(scratch, source)).toMatch(indexLookup[engine]!);
  });

  describe.runIf(engine === "postgres")("in a session with other settings", () => {
    const emitted = async (settings: string, source: string) => {
      const client = (await scratch.connect()) as { query(options: object): Promise<{ rows: unknown[][] }> };
      await client.query({ text: settings });
      return (await client.query({ text: compile(source, { dialect: "postgres" }).sql, rowMode: "array" })).rows;
    };

    test.each(["iso_8601", "sql_standard", "postgres_verbose"])("IntervalStyle %s changes no text", async (style) => {
      await scratch.execute(`CREATE TABLE IF NOT EXISTS spans AS SELECT span, CAST(span AS text) AS shown FROM (
        SELECT make_interval(months => m, days => d) + CAST(t AS interval) AS span
        FROM unnest('{0,1,-1,10,12,-12,13,-25,132,1200}'::int[]) AS m, unnest('{0,1,-1,10,21}'::int[]) AS d,
          unnest('{0,00:00:10,-00:00:00.000001,100:00:00,-01:10:00.5,2000000000:00:00.000001}'::text[]) AS t) AS all_spans`);
      const source = 'table spans in postgres (span: String? as "interval", shown: String?)\nspans';
      const rows = await emitted(`SET IntervalStyle = ${style}`, source);
      expect(rows).toHaveLength(300);
      expect(rows.filter(([text, shown]) => text !== shown)).toEqual([]);
    });

    test("the zone and bytea_output change no text", async () => {
      const settings = "SET TimeZone = 'Asia/Tokyo'; SET bytea_output = escape";
      expect(await emitted(settings, `${declared(engine)}t`)).toEqual(rowsOf(engine));
    });

    test.each(["DateStyle = German", "extra_float_digits = 0"])(
      "%s stops an emitted statement, but no run",
      async (setting) => {
        await expect(emitted(`SET ${setting}`, `${declared(engine)}t`)).rejects.toThrow(
          `needs ${setting.split(" ")[0]}`,
        );
        const session = (await scratch.connect()) as { query(sql: string): Promise<unknown> };
        await session.query(`SET ${setting}`);
        const inSession = { ...scratch, application: () => Promise.resolve(session) };
        for (const call of ["first", "repeated"])
          expect(await rowsUnderRun(inSession, `${declared(engine)}t`), call).toEqual(rowsOf(engine));
      },
    );
  });

  test.runIf(engine === "postgres")("money is a Decimal, and an array of two dimensions is no List", async () => {
    await scratch.execute(`CREATE TABLE odd (price money, hosts inet[]); INSERT INTO odd VALUES (12.5, '{{::1}}')`);
    await expectReferenceRows(scratch, 'table odd in postgres (price: Decimal as "money")\nodd', { odd: [["12.5"]] });
    await expectFailure(scratch, 'table odd in postgres (hosts: List[String] as "inet[]")\nodd', "one dimension");
  });
});
