// Inside the application's transaction, a run on DuckDB reads copies. Each must be of the table that its name means.
import { DuckDBInstance } from "@duckdb/node-api";
import { expect, onTestFinished, test } from "vitest";
import { runQuery } from "../../src/library/node/run-source.js";
import { closure, createEdges, failureOf, queryOf } from "./programs.js";

async function connectionWith(setUp: string) {
  const instance = await DuckDBInstance.create();
  const db = await instance.connect();
  onTestFinished(() => void [db.closeSync(), instance.closeSync()]);
  await db.run(setUp);
  return db;
}

test("every spelling of a name finds its own table", async () => {
  const names = [
    "side.t",
    "main.t",
    "other.main.t",
    "other.deep.t",
    "other.u",
    "temp.v",
    "memory.side.w",
    'side."q\'"""',
  ];
  const db = await connectionWith(`ATTACH ':memory:' AS other; CREATE SCHEMA side; CREATE SCHEMA other.deep;
    ${names.map((name, n) => `CREATE ${name === "temp.v" ? "TEMP" : ""} TABLE ${name} AS SELECT ${n} AS n;`).join("")}
    USE side`);
  const paths = [...names.slice(0, -1), "side.`q'\"`", "t", "T", "SIDE.T"];
  const query = queryOf(`${paths.map((path, n) => `table t${n} = ${path}(n: Int)`).join("\n")}
    for ${paths.map((_, n) => `r${n} in t${n}`).join(", ")} yield (${paths.map((_, n) => `c${n} = r${n}.n`).join(", ")})`);
  const expected = [[0n, 1n, 2n, 3n, 4n, 5n, 6n, 7n, 0n, 0n, 0n]];
  expect(await runQuery(query, { db })).toEqual(expected);
  await db.run("BEGIN");
  expect(await runQuery(query, { db })).toEqual(expected);
});

test("values of every type come through the copy as they are", async () => {
  const db = await connectionWith(`CREATE TYPE mood AS ENUM ('ok', 'it''s bad');
    CREATE TABLE things (n hugeint, f float, d decimal(30, 10), m mood, ms mood[], j json, id uuid, "at" timestamptz,
      ns integer[2], b boolean, unread blob);
    INSERT INTO things VALUES (9007199254740993, 0.1, 1.0000000001, 'it''s bad', ['ok', NULL], '{"a": 1}',
      '00000000-0000-0000-0000-0000000000aa', '2026-01-02 03:04:05.25+00', [1, NULL], true, 'x');
    INSERT INTO things (unread) VALUES ('y'); SET TimeZone = 'Asia/Kolkata'`);
  const query = queryOf(`table things(n: Int?, f: Float?, d: Decimal?, m: String?, ms: List[String?]?, j: String?,
      id: Uuid?, at: Timestamp?, ns: List[Int?]?, b: Bool?)
    table ids = things(id: String?)
    for t in things, i in ids yield t ++ (text = i.id)`);
  const inPlace = await runQuery(query, { db });
  expect(inPlace).toHaveLength(4);
  await db.run("BEGIN");
  expect((await runQuery(query, { db })).map(String).sort()).toEqual(inPlace.map(String).sort());
});

test("a table whose columns are not read keeps its number of rows", async () => {
  const db = await connectionWith("CREATE TABLE many AS SELECT 1 AS unread FROM range(5000); BEGIN");
  expect(await runQuery(queryOf("table many(unread: Int)\nmany.map((m) -> (one = 1))"), { db })).toHaveLength(5000);
});

test("a stop during the copy, and a value that does not fit, lose none of the transaction's writes", async () => {
  const db = await connectionWith(`${createEdges}; CREATE VIEW vast AS SELECT range AS n FROM range(1000000000000);
    BEGIN; INSERT INTO edges VALUES (7, 8); CREATE TABLE huge AS SELECT 1e30::hugeint AS n`);
  expect((await failureOf(runQuery(queryOf("table vast(n: Int)\nvast"), { db, timeout: 0.3 }))).kind).toBe("stopped");
  expect((await failureOf(runQuery(queryOf("table huge(n: Int)\nhuge"), { db }))).exitCode).toBe(3);
  await db.run("COMMIT");
  expect(await runQuery(closure, { db })).toHaveLength(10);
});

test.each([10, 3_000_000])("a view that fails at row %i is an error, not a shorter table", async (row) => {
  const db = await connectionWith(`CREATE VIEW faulty AS
    SELECT CASE WHEN range < ${row} THEN range ELSE error('no') END AS n FROM range(4000000); BEGIN`);
  const error = await failureOf(runQuery(queryOf("table faulty(n: Int)\nfaulty.filter((f) -> f.n < 0)"), { db }));
  expect(error.message).toMatch(/^cannot copy `faulty` out of the open transaction/);
});

test("a transaction that is already aborted gets DuckDB's own advice", async () => {
  const db = await connectionWith(`${createEdges}; BEGIN`);
  await expect(db.run("SELECT error('no')")).rejects.toThrow();
  expect((await failureOf(runQuery(closure, { db }))).message).toMatch(/ROLLBACK/);
  await db.run("ROLLBACK");
  expect(await runQuery(closure, { db })).toHaveLength(9);
});
