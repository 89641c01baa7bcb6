// SQL over declarations that give the columns' storage: what it leaves out, and that it still has the right rows.
import { describe, expect, onTestFinished, test } from "vitest";
import { compile } from "../../src/library/core.js";
import { runQuery } from "../../src/library/node/run-source.js";
import { printSchema } from "../../src/library/node/schema.js";
import { engines, type Engine } from "../support/engines.js";
import { openConnection } from "../runtime/handles.js";
import { queryOf, strategies, useDatabase } from "../runtime/programs.js";

const guard = /\bCAST\b|::|\bCOLLATE\b|\bNULLIF\b|\bCONVERT\b|\bCASE\b/gi;

function guardsIn(source: string, dialect: Engine): string[] {
  return compile(source, { dialect }).sql.match(guard) ?? [];
}

const subtree = (root: string) => `
  fix(for n in node where n.id == ${root} yield (id = n.id, name = n.name), (tree) ->
    distinct(for t in tree, n in node where n.parent == t.id yield (id = n.id, name = n.name)))`;

const fromValue = (root: string) => `
  fix(values((id = ${root})), (tree) -> distinct(for t in tree, n in node where n.parent == t.id yield (id = n.id)))`;

function node(engine: Engine, type: string, key: string, text: string): string {
  const columns = `id: ${type} as "${key}", parent: ${type}? as "${key}", name: String as "${text}"`;
  return `table node in ${engine} (${columns})\nparam root: ${type}\n`;
}

describe("a subtree needs no guard", () => {
  test.each([
    ["String", "text", "root"],
    ["String", "text", '"a"'],
    ["String", "varchar(20)", "root"],
    ["Uuid", "uuid", "root"],
    ["Int", "bigint", "root"],
    ["Int", "integer", "1"],
  ])("on PostgreSQL, with keys of %s as %s from %s", (type, key, root) => {
    expect(guardsIn(node("postgres", type, key, "varchar(9)") + subtree(root), "postgres")).toEqual([]);
  });

  test("on PostgreSQL, with a `timestamptz` that is carried along or joined at the end", () => {
    const tables = node("postgres", "String", "text", "text").replace(")\n", ', made: Timestamp as "timestamptz")\n');
    const carried = subtree("root").replaceAll("name = n.name", "made = n.made");
    const joined = `for t in ${fromValue("root")}, n in node where n.id == t.id yield n`;
    for (const query of [carried, joined]) expect(guardsIn(tables + query, "postgres")).toEqual([]);
  });

  test("on PostgreSQL, from a String that no table holds", () => {
    for (const root of ["root", '"a"'])
      expect(guardsIn(node("postgres", "String", "text", "text") + fromValue(root), "postgres")).toEqual([]);
  });

  test.each([
    ["duckdb", "varchar"],
    ["sqlite", "text strict"],
    ["mariadb", "varchar(9) collate utf8mb4_nopad_bin"],
  ] as const)("on %s, with keys of %s", (engine, key) => {
    expect(guardsIn(node(engine, "String", key, key) + subtree('"a"'), engine)).toEqual([]);
  });
});

test("a param beside an integer keeps its cast, and a storage for another engine changes nothing", () => {
  expect(guardsIn(node("postgres", "Int", "integer", "text") + subtree("root"), "postgres")).toEqual(["CAST"]);
  const plain = "table node(id: String, parent: String?, name: String)\nparam root: String\n";
  const sqlOf = (tables: string) => compile(tables + subtree("root"), { dialect: "duckdb" }).sql;
  expect(sqlOf(node("postgres", "String", "text", "text"))).toBe(sqlOf(plain));
});

/** Types of text, of which each engine has some that take different texts as equal. */
const texts: Record<Engine, readonly string[]> = {
  postgres: ["text", "varchar(3)", 'text COLLATE "C"', "text COLLATE loose", "citext", "char(3)", "mood", "code"],
  mariadb: ["utf8mb4_general_ci", "utf8mb4_bin", "utf8mb4_nopad_bin", "latin1_swedish_ci", "utf16_general_ci"].map(
    (collation) => `varchar(3) COLLATE ${collation}`,
  ),
  sqlite: ["text", "text COLLATE nocase"],
  duckdb: ["text", "text COLLATE nocase", "ENUM('a', 'A', 'é')"],
};

const preludes: Partial<Record<Engine, string>> = {
  postgres: `CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level1', deterministic = false);
    CREATE EXTENSION citext; CREATE TYPE mood AS ENUM ('a', 'A', 'é'); CREATE DOMAIN code AS varchar(3);`,
};

describe.each(engines)("%s", (engine) => {
  const names = texts[engine].map((_, index) => `c${index}`);
  const rows = ["a", "A", "é"].map((text) => `(${names.map(() => `'${text}'`).join(", ")})`);
  const database = useDatabase(
    engine,
    `${preludes[engine] ?? ""}
    CREATE TABLE words (${texts[engine].map((type, index) => `c${index} ${type} NOT NULL`).join(", ")});
    INSERT INTO words VALUES ${rows.join(", ")};
    ${names.map((name) => `CREATE INDEX by_${name} ON words (${name});`).join("\n")}
    CREATE TABLE one (k ${texts[engine][engine === "mariadb" ? 0 : 1]} PRIMARY KEY); INSERT INTO one VALUES ('a');
    CREATE TABLE node (id integer NOT NULL, parent integer, name varchar(3) NOT NULL);
    INSERT INTO node VALUES (1, NULL, 'a'), (2000000000, 1, 'b')`,
  );
  async function run(text: string, params: Record<string, string | bigint> = {}, strategy?: "single" | "iterate") {
    const query = queryOf((await printSchema(database.url, [])) + text);
    return runQuery(query, { db: database.url, params: new Map(Object.entries(params)), strategy });
  }

  test("text is matched exactly, whatever the two sides' storage", async () => {
    const counts = [
      ...names.flatMap((a) => names.map((b) => [`for x in words, y in words where x.${a} == y.${b} yield 1`, 3n])),
      ...names.flatMap((a) => [
        [`for x in words where x.${a} == p yield 1`, 1n],
        [`for x in words where x.${a} == "é" yield 1`, 1n],
        [`for x in words where x.${a} == "a " || x.${a} == "e" || x.${a} == padded yield 1`, 0n],
        [`for x in words where x.${a} != p yield 1`, 2n],
        [`distinct(for x in words yield x.${a})`, 3n],
      ]),
      ["for x in one where x.k == p yield 1", 0n],
      ['for x in one where x.k == "A" yield 1', 0n],
    ];
    const row = counts.map(([query], index) => `n${index} = size(${query})`).join(", ");
    const found = await run(`param p: String\nparam padded: String\nvalues((${row}))`, { p: "A", padded: "a " });
    expect(found).toEqual([counts.map(([, count]) => count)]);
  });

  test.runIf(engine === "postgres" || engine === "mariadb")(
    "each text column's index can serve, but an enum's",
    async () => {
      const tables = await printSchema(database.url, []);
      const handle = await openConnection[engine](database.url);
      onTestFinished(async () => void (await handle.close()));
      if (engine === "postgres")
        await handle.send(
          "SET enable_seqscan = off; SET enable_hashjoin = off; SET enable_mergejoin = off; SET enable_material = off",
        );
      for (const name of names.filter((_, index) => texts[engine][index] !== "mood")) {
        for (const value of ['"é"', 'stringConcat(n.name, "x")']) {
          const query = `for n in node, x in words where x.${name} == ${value} yield x`;
          const { sql } = compile(tables + query, { dialect: engine });
          const plan = await handle.send(sql.replace(/^(SET STATEMENT .* FOR\n)?/, "$&EXPLAIN "));
          expect(plan.join("\n"), query).toMatch(engine === "postgres" ? /Index Cond/ : `,by_${name},`);
        }
      }
    },
  );

  test.runIf(engine === "mariadb")("a view's own COLLATE does not loosen a match", async () => {
    await database.execute("CREATE VIEW loose AS SELECT c0 COLLATE utf8mb4_unicode_ci AS k FROM words");
    const query = 'param p: String\nfor x in loose where x.k == p || x.k == "é" yield x.k';
    expect((await run(query, { p: "A" })).flat().sort()).toEqual(["A", "é"]);
  });

  test.each(strategies)("narrow columns do not narrow what is computed from them: %s", async (strategy) => {
    const tree = `param root: Int\nlet tree = ${subtree("root")}\n`;
    const longer = `fix(tree.map((t) -> (n = t.id, name = t.name)), (r) ->
      distinct(for x in r where x.n < 5000000000 && x.n > 1 yield (n = x.n + x.n, name = stringConcat(x.name, "xyz"))), allow(P6))`;
    expect(await run(tree + longer, { root: 1n }, strategy)).toContainEqual([8000000000n, "bxyzxyz"]);
    expect(await run(`${tree}tree`, { root: 2n ** 40n }, strategy)).toEqual([]);
  });
});
