// What `emit` prints, pasted into each engine's own client.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { compile } from "../../src/index.js";
import { evaluate } from "../../src/reference/evaluate.js";
import { storages } from "../../src/engines/storages.js";
import { checkProgram } from "../../src/typecheck/check.js";
import { allProperties } from "../../src/typecheck/enforce.js";
import { parseValue } from "../../src/language/parse.js";
import { createDatabase, engines, pathOf, type TestDatabase } from "../support/engines.js";
import { looseCollation } from "./samples.js";
import { decode } from "./session.js";

const source = readFileSync(new URL("awkward.rql", import.meta.url), "utf8");
const { program, diagnostics } = checkProgram(
  { path: "awkward.rql", text: source },
  { enforce: new Set(allProperties), strict: false, engines: storages, load: () => ({ error: "no imports" }) },
);
if (!program) throw new Error(diagnostics.map(({ message }) => message).join("\n"));
const table = program.tables[0]!;

const people = [
  "1||30000|Ann|Zoë|a|sad|10.50|0.5|A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11|1990-02-28|2026-01-31 12:00:00.25|2026-01-31 12:00:00|true",
  "2|1|32767|ann|Ann|A|glad|0.25|-2.75|00000000-0000-1000-8000-0000000000ff|2000-01-01|2026-01-31 12:00:00|2026-01-31 11:00:00.5|false",
  "3|1|7|Zoë|ann|ab|sad|10.00|3|ffffffff-0000-1000-8000-000000000000|2024-02-29|2026-07-01 00:00:00.000001|2026-06-30 23:59:59|true",
  "4|3|100|ann |zoe|a|Bad|-3.75|0|0fffffff-ffff-1000-8000-000000000000|1969-12-31|2026-03-29 01:30:00|2026-03-29 01:30:00|false",
  "5|4|9|it's \\ 😀?|Zoë|b|glad|1200.00|100.125|10000000-0000-1000-8000-000000000001|2026-01-31|1999-12-31 23:59:59|2000-01-01 00:00:00|true",
  "6|0|1|Bad|ZOË|_|Bad|0.00|8|20000000-0000-1000-8000-000000000000|2026-01-31|2026-01-31 12:00:00.3|2026-01-31 12:00:00.3|true",
].map((line) => line.split("|"));

const rows = people.map((cells) =>
  table.columns.map(({ type }, index) => (cells[index] ? parseValue(cells[index], type)! : null)),
);

function literal(cell: string): string {
  return cell === "" ? "NULL" : /^(true|false)$/.test(cell) ? cell : `'${cell.replaceAll("'", "''")}'`;
}

const insert = `INSERT INTO people VALUES ${people.map((cells) => `(${cells.map(literal).join(", ")})`).join(", ")}`;

const setUps = {
  postgres: `${looseCollation}; CREATE EXTENSION citext; CREATE TYPE mood AS ENUM ('sad', 'glad', 'Bad'); SET TimeZone = 'UTC';
    CREATE TABLE people (id smallint, boss int, age smallint, name varchar(12) COLLATE loose, city citext, code char(4), mood mood,
      pay numeric(8, 2), score real, key uuid, born date, seen timestamp, logged timestamptz, active boolean); ${insert}`,
  sqlite: `CREATE TABLE people (id SMALLINT, boss INT, age SMALLINT, name VARCHAR(12) COLLATE NOCASE, city TEXT COLLATE NOCASE,
      code CHAR(4) COLLATE RTRIM, mood TEXT, pay NUMERIC(8, 2), score NUMERIC, key UUID, born DATE, seen TIMESTAMP, logged TEXT, active BOOLEAN); ${insert};
    UPDATE people SET logged = '2026-07-01T01:59:59+02:00' WHERE id = 3`,
  mariadb: `SET time_zone = '+00:00', sql_mode = 'NO_BACKSLASH_ESCAPES';
    CREATE TABLE people (id TINYINT UNSIGNED, boss BIGINT UNSIGNED, age SMALLINT, name VARCHAR(12) COLLATE utf8mb4_general_ci,
      city VARCHAR(9) CHARACTER SET latin1, code CHAR(4) CHARACTER SET utf8mb3, mood ENUM('sad', 'glad', 'Bad'), pay DECIMAL(8, 2), score FLOAT,
      \`key\` UUID, born DATE, seen DATETIME(6), logged TIMESTAMP(6) NULL, active BOOLEAN); ${insert}`,
};

function mariadbArguments(url: string, ...more: string[]): string[] {
  const { hostname, port, username, pathname } = new URL(url);
  return [
    "--no-defaults",
    "-h",
    hostname,
    "-P",
    port,
    "-u",
    username,
    "--batch",
    "--raw",
    "--skip-column-names",
    ...more,
    pathname.slice(1),
  ];
}

const psqlArguments = (url: string) => [url, "-XqAt", "-F", "\t", "-P", "null=NULL", "-v", "ON_ERROR_STOP=1"];

/** The options only shape the output. `session` stands for settings that a user may have; results stay in UTF-8. */
const clients = [
  { engine: "postgres", command: "psql", options: psqlArguments, session: "" },
  {
    engine: "postgres",
    command: "psql",
    options: psqlArguments,
    session: "SET TimeZone = 'Europe/London'; SET standard_conforming_strings = off; SET DateStyle = 'ISO, DMY';",
  },
  {
    engine: "sqlite",
    command: "sqlite3",
    options: (url: string) => ["-bail", "-separator", "\t", "-nullvalue", "NULL", pathOf(url)],
    session: "",
  },
  { engine: "mariadb", command: "mariadb", options: mariadbArguments, session: "SET character_set_results = utf8mb4;" },
  {
    engine: "mariadb",
    command: "mariadb",
    options: (url: string) => mariadbArguments(url, "--default-character-set=latin1"),
    session: "SET character_set_results = utf8mb4, time_zone = '-08:00', sql_mode = 'NO_BACKSLASH_ESCAPES';",
  },
] as const;

for (const { engine, command, options, session } of clients) {
  const missing = !engines.includes(engine) || spawnSync(command, ["--version"]).error !== undefined;
  if (missing) console.warn(`Skipped: emitted SQL is not pasted into \`${command}\`, which is not installed.`);

  describe.skipIf(missing)(`${command} ${session}`, () => {
    let database: TestDatabase;
    beforeAll(async () => {
      database = await createDatabase(engine);
      await database.execute(setUps[engine]);
    });
    afterAll(() => database.drop());

    test.each(program.queries.map((query) => [query.name, query] as const))("%s", (name, query) => {
      const { sql } = compile(source, { dialect: engine, query: name });
      const { stdout, stderr } = spawnSync(command, options(database.url), {
        input: `${session}\n${sql}\n`,
        encoding: "utf8",
      });
      expect(stderr).toBe("");
      const found = stdout
        .split("\n")
        .slice(0, -1)
        .map((line) =>
          line.split("\t").map((cell, index) => decode(cell === "NULL" ? null : cell, query.body.columns[index]!.type)),
        );
      const answer = evaluate(query, { tables: new Map([[table, rows]]), params: new Map(), onRound() {}, poll() {} });
      // The sqlite3 client shows 15 digits of a Float.
      const lines = (all: readonly (readonly unknown[])[]) =>
        all.map((row) => row.map((cell) => (typeof cell === "number" ? cell.toPrecision(15) : String(cell))).join("|"));
      expect(answer).not.toEqual([]);
      if (/^ORDER BY/m.test(sql)) expect(lines(found)).toEqual(lines(answer));
      else expect(lines(found).sort()).toEqual(lines(answer).sort());
    });
  });
}

test.each([
  ['decimal("0.1") + t.d', /floating point/],
  ["upper(t.s)", /ASCII/],
  ["lower(t.s)", /ASCII/],
  ["toString(t.f)", /Float/],
  ["round(t.f, 2)", /rounds in floating point/],
  ["toDecimal(t.d, 2)", /rounds in floating point/],
  ["divide(t.d, 3, 2)", /rounds in floating point/],
])("SQLite's own SQL is not exact for %s, so emit warns", (value, message) => {
  const { warnings, sql } = compile(`table t(d: Decimal, s: String, f: Float)\nfor t in t yield ${value}`, {
    dialect: "sqlite",
  });
  expect(warnings).toMatchObject([
    { code: "dialect", severity: "warning", line: 2, message: expect.stringMatching(message) as string },
  ]);
  expect(sql).not.toContain("rqlc_");
});
