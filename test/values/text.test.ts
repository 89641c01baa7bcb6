// Text stays text: in literals, params, cells, labels and table names, on every engine.
import Sqlite from "better-sqlite3";
import fc from "fast-check";
import mysql from "mysql2/promise";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { run } from "../../src/index.js";
import { printName } from "../../src/parser/names.js";
import { createDatabase, engines, hasMariadb, pathOf, type TestDatabase } from "../support/engines.js";

const numRuns = process.env.RQLC_TEST_LONG ? 300 : 4;

const pieces = [
  "'",
  '"',
  "\\",
  "%",
  "_",
  "?",
  "$1",
  ":p",
  "--",
  "/*",
  "#",
  ";",
  "\n",
  "\r\n",
  "\t",
  "\x1a",
  " ",
  "😀",
  "é",
  "a",
  "A",
  "NULL",
  ",",
  "{",
  "]",
  "\\u001F",
];
const awkwardText = fc
  .array(fc.oneof({ weight: 6, arbitrary: fc.constantFrom(...pieces) }, fc.string({ unit: "binary", maxLength: 2 })), {
    maxLength: 8,
  })
  .map((parts) => parts.join("").replaceAll("\0", ""));
const awkwardTexts = fc.uniqueArray(awkwardText, { minLength: 8, maxLength: 8 });

function hex(text: string): string {
  return Buffer.from(text).toString("hex");
}

/** Fills a table without any of rqlc's own escaping. */
const fromHex = {
  postgres: (text: string) => `convert_from('\\x${hex(text)}', 'UTF8')`,
  sqlite: (text: string) => `CAST(X'${hex(text)}' AS TEXT)`,
  duckdb: (text: string) => `decode(unhex('${hex(text)}'))`,
  mariadb: (text: string) => `_utf8mb4 X'${hex(text)}'`,
};

async function expectRoundTrip(database: TestDatabase, db: string | object, texts: string[]): Promise<void> {
  const rows = texts.map((text, id) => `(${id}, ${fromHex[database.engine](text)})`);
  await database.execute(`DELETE FROM cells; INSERT INTO cells VALUES ${rows.join(", ")}`);
  const source = `table cells(id: Int, text: String)
    param all: List[String]
    ${texts.map((_, id) => `param p${id}: String`).join("\n")}
    let given = values(${texts.map((text, id) => `(literal = ${JSON.stringify(text)}, bound = p${id})`).join(", ")})
    let found = for g in given, c in cells where c.text == g.literal && g.bound == c.text && contains(all, c.text)
      yield (id = c.id, cell = c.text, literal = g.literal, bound = g.bound, list = append([g.bound], c.text), json = toString([c.text]))
    fix(distinct(found), (same) -> distinct(same)).sort((r) -> r.id)`;
  const params = { all: texts, ...Object.fromEntries(texts.map((text, id) => [`p${id}`, text])) };
  const answer = texts.map((text, id) => ({
    id,
    cell: text,
    literal: text,
    bound: text,
    list: [text, text],
    json: JSON.stringify([text]),
  }));
  for (const strategy of ["single", "iterate"] as const)
    expect(await run(source, { db, params, strategy })).toEqual(answer);
}

describe.each(engines)("%s", (engine) => {
  let database: TestDatabase;
  // A run on a URL would start a process for SQLite each time.
  let db: string | Sqlite.Database;
  beforeAll(async () => {
    database = await createDatabase(engine);
    await database.execute(
      `CREATE TABLE cells (id INTEGER, text TEXT${engine === "mariadb" ? " CHARACTER SET utf8mb4" : ""})`,
    );
    db = engine === "sqlite" ? new Sqlite(pathOf(database.url)) : database.url;
  });
  afterAll(() => {
    if (typeof db !== "string") db.close();
    return database.drop();
  });

  test("literals, params and cells come back unchanged, and match each other", async () => {
    await fc.assert(
      fc.asyncProperty(awkwardTexts, (texts) => expectRoundTrip(database, db, texts)),
      { seed: 6, numRuns, examples: [[pieces]], endOnFailure: true },
    );
  });

  test("labels come back unchanged, however long", async () => {
    const label = awkwardText.map((text) => text.replace(/[`\p{Cc}]/gu, "")).filter(Boolean);
    const labels = [
      ...new Set([...fc.sample(label, { seed: 6, numRuns: 30 }), "__proto__", "é".repeat(300), `${"é".repeat(300)}x`]),
    ];
    const source = `values((${labels.map((text, index) => `${printName(text)} = ${index}`).join(", ")})).sort((r) -> r.${printName(labels[0]!)})`;
    expect(await run(source, { db })).toEqual([Object.fromEntries(labels.map((text, index) => [text, index]))]);
  });

  test("a table and a column may have any name that the engine takes", async () => {
    const name = `it's "a" \\ 100% ? $1 -- é`;
    const quoted = engine === "mariadb" ? `\`${name}\`` : `"${name.replaceAll('"', '""')}"`;
    await database.execute(`CREATE TABLE ${quoted} (${quoted} INTEGER); INSERT INTO ${quoted} VALUES (1), (2)`);
    const source = `table t = \`${name}\`(\`${name}\`: Int)\nparam n: Int\nt.filter((r) -> r.\`${name}\` == n)`;
    expect(await run(source, { db, params: { n: 2 } })).toEqual([{ [name]: 2 }]);
  });
});

test.runIf(hasMariadb).each(["NO_BACKSLASH_ESCAPES", "ANSI_QUOTES,PIPES_AS_CONCAT"])(
  "MariaDB under %s",
  async (mode) => {
    const database = await createDatabase("mariadb");
    const connection = await mysql.createConnection(database.url);
    try {
      await database.execute("CREATE TABLE cells (id INTEGER, text TEXT CHARACTER SET utf8mb4)");
      await connection.query(`SET sql_mode = CONCAT(@@sql_mode, ',${mode}')`);
      await fc.assert(
        fc.asyncProperty(awkwardTexts, (texts) => expectRoundTrip(database, connection, texts)),
        { seed: 7, numRuns, examples: [[pieces]], endOnFailure: true },
      );
    } finally {
      await connection.end();
      await database.drop();
    }
  },
);
