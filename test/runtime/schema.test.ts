import { describe, expect, test } from "vitest";
import { runQuery } from "../../src/library/node/run-source.js";
import { checkDrift, printSchema } from "../../src/library/node/schema.js";
import { engines, type Engine } from "../support/engines.js";
import { failureOf, programOf, queryOf, useDatabase } from "./programs.js";

const common = `CREATE TABLE staff (id integer PRIMARY KEY, name varchar(20) NOT NULL, boss smallint, pay decimal(9, 2) NOT NULL);
  INSERT INTO staff VALUES (1, 'Ada', NULL, 1.5);
  CREATE VIEW names AS SELECT name FROM staff;
  CREATE TABLE "Order Items" ("Unit ""Price""" double precision, "from" date NOT NULL, "Done" boolean);`;

const setUps: Record<Engine, string> = {
  postgres: `${common} CREATE TYPE mood AS ENUM ('up'); CREATE DOMAIN code AS text NOT NULL; CREATE DOMAIN short AS code;
    CREATE TABLE kinds (m mood, ms mood[], c short, u uuid, at timestamptz, l int[], j jsonb);
    CREATE SCHEMA hr; CREATE TABLE hr.staff (id int); CREATE TABLE hr."Table" (id int); CREATE TABLE pictures (p bytea)`,
  duckdb: `${common} CREATE TABLE kinds (m ENUM('up'), u uuid, "at" timestamptz, l int[], square int[][], j json);
    CREATE SCHEMA hr; CREATE TABLE hr.staff (id int); CREATE TABLE pictures (p blob)`,
  mariadb: `SET sql_mode = 'ANSI_QUOTES'; ${common}
    CREATE TABLE kinds (m enum('up'), u uuid, at datetime(6), n bigint unsigned, t time); CREATE TABLE pictures (p blob)`,
  sqlite: `${common} CREATE TABLE kinds (k TEXT PRIMARY KEY, u UUID, at DATETIME, anything); CREATE TABLE pictures (p BLOB);
    CREATE VIEW broken AS SELECT * FROM gone`,
};

describe.each(engines)("%s", (engine) => {
  const database = useDatabase(engine, setUps[engine]);
  const driftOf = async (text: string) => checkDrift(database.url, programOf(text).tables);

  test("the printed schema is a program without drift, whose every table can be read", async () => {
    const text = await printSchema(database.url, []);
    expect(text).toMatchSnapshot();
    expect(await driftOf(text)).toEqual([]);
    for (const { name } of programOf(text).tables.filter(({ name }) => /Order|kinds/.test(name))) {
      expect(await runQuery(queryOf(`${text}\n\`${name}\``), { db: database.url })).toEqual([]);
    }
  });

  test("tables are picked by name, and a wrong name gets a suggestion", async () => {
    expect((await printSchema(database.url, ["STAFF"])).replace(/ as ".*"/g, "")).toBe(
      `table staff in ${engine} (\n  id: Int,\n  name: String,\n  boss: Int?,\n  pay: Decimal,\n)\n`,
    );
    const error = await failureOf(printSchema(database.url, ["stafff"]));
    expect(error).toMatchObject({ exitCode: 2, message: expect.stringContaining("did you mean `staff`?") });
  });

  test("each kind of drift is reported at its declaration", async () => {
    const text = "table stuff(id: Int)\ntable staff(id: Int?, nmae: String, name: Int, boss: Int)";
    const found = (await driftOf(text)).map(({ code, severity, span, message, hints }) => {
      return `${severity} ${code} at ${/\w+/.exec(text.slice(span.start).replace("table ", ""))?.[0]}: ${message}; ${hints?.[0]}`;
    });
    expect(found).toEqual([
      "error schema at stuff: the table `stuff` does not exist in the database; did you mean `staff`?",
      "error schema at nmae: the column `nmae` of `staff` does not exist in the database; did you mean `name`?",
      expect.stringMatching(
        /^error schema at name: .* is declared Int, but its type in the database is .*; declare it as String$/,
      ),
      "error schema at boss: the column `boss` of `staff` is declared Int, but it is nullable in the database; declare it as Int?",
    ]);
  });

  test.each([
    "table gone(id: Int)\ngone",
    "table staff(age: Int)\nstaff",
    "table staff(pay: Date)\nstaff",
    "table staff(name: Int)\nstaff",
  ])("a run that meets drift says the same as the check: %s", async (text) => {
    const error = await failureOf(runQuery(queryOf(text), { db: database.url }));
    expect(error.exitCode).toBe(3);
    expect(error.located().map(({ message }) => message)).toEqual((await driftOf(text)).map(({ message }) => message));
    expect(error.diagnostics).toHaveLength(1);
  });

  test("a decimal column that is declared Int is not rounded", async () => {
    const error = await failureOf(runQuery(queryOf("table staff(pay: Int)\nstaff"), { db: database.url }));
    expect(error.message).toContain("`pay`");
  });

  test.runIf(engine !== "sqlite")("a column whose type changes between two runs is noticed", async () => {
    const query = queryOf("table counts(n: Int?)\ncounts");
    await database.execute("CREATE TABLE counts (n int)");
    expect(await runQuery(query, { db: database.url })).toEqual([]);
    await database.execute(`ALTER TABLE counts ${engine === "mariadb" ? "MODIFY n" : "ALTER n TYPE"} double precision`);
    expect((await failureOf(runQuery(query, { db: database.url }))).diagnostics).toMatchObject([{ code: "schema" }]);
    await database.execute("DROP TABLE counts");
  });

  test("drift in a column that the query does not read, or that only widens, lets it run", async () => {
    const query = queryOf("table staff(id: Float, name: Int, age: Int)\nstaff.map((s) -> s.id)");
    expect(await runQuery(query, { db: database.url })).toEqual([[1]]);
  });

  test.runIf(engine === "postgres")("a name that PostgreSQL folds away gets a hint about backticks", async () => {
    const [drift] = await driftOf("table items = `Order Items`(Done: Bool?)");
    expect(drift?.hints).toEqual([expect.stringMatching(/has `Done`.*backticks/)]);
  });
});
