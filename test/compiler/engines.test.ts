// What the dialects say of the engines, asked of the engines.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { reservedWords } from "../../src/engines/reserved-words.js";
import { dialects } from "../../src/engines/dialects.js";
import { createDatabase, engines } from "../support/engines.js";
import { emitted } from "./support.js";

const keywordQueries = {
  postgres: "SELECT word FROM pg_get_keywords()",
  duckdb: "SELECT keyword_name FROM duckdb_keywords()",
  mariadb: "SELECT lower(word) FROM information_schema.keywords",
};

describe.each(engines)("%s", (engine) => {
  const { supports, limits } = dialects[engine];
  let database;
  beforeAll(async () => {
    database = await createDatabase(engine);
    await database.execute("CREATE TABLE e (x int, y int); INSERT INTO e VALUES (1, 2), (2, 3), (3, 4)");
  });
  afterAll(() => database.drop());
  const count = (sql) =>
    database.query(sql).then(
      (rows) => rows.length,
      () => "refused",
    );
  const closure = (step) => `WITH RECURSIVE p(x, y) AS (SELECT x, y FROM e UNION ${step}) SELECT * FROM p`;

  test("does not give the six rows of a closure that joins itself", async () => {
    expect(await count(closure("SELECT a.x, b.y FROM p a JOIN p b ON a.y = b.x"))).toBe(
      engine === "duckdb" ? 5 : "refused",
    );
  });

  test("takes several arms flat only where its dialect says so", async () => {
    // Every pair of the four nodes but (1, 1), since no edge leads to 1.
    const arms = "SELECT p.x, e.y FROM p JOIN e ON p.y = e.x UNION SELECT p.y, p.x FROM p";
    expect((await count(closure(arms))) === 15).toBe(supports.severalArms === "flat");
  });

  test("takes one CTE past 64 only where its dialect says so", async () => {
    const tables = Array.from({ length: 65 }, (_, index) => `t${index} AS (SELECT 1 AS n)`);
    expect(await count(`WITH ${tables} SELECT * FROM t64`)).toBe(limits.commonTables > 64 ? 1 : "refused");
  });

  test("runs an emitted statement through 5,000 rounds", async () => {
    const source = "fix(values((n = 1)), (r) -> for p in r where p.n < 5000 yield (n = p.n + 1))";
    expect(await count(emitted(source, engine).sql)).toBe(5000);
  });

  test.runIf(engine in keywordQueries)("takes each keyword that rqlc leaves unquoted as a name", async () => {
    const words = (await database.query(keywordQueries[engine]))
      .map(([word]) => word)
      .filter((word) => /^[a-z]\w*$/.test(word) && !reservedWords.has(word));
    const uses = words.map((w) => `SELECT (WITH ${w}(${w}) AS (SELECT 1) SELECT ${w}.${w} AS ${w} FROM ${w} AS ${w})`);

    expect(words.length).toBeGreaterThan(200);
    expect(await count(uses.join(" UNION ALL "))).toBe(words.length);
  });
});

test("DuckDB finishes a CTE before a step's subquery reads it", async () => {
  const database = await createDatabase("duckdb");
  const source = `table e(w: Int)
    let marks = fix(e, (r) -> distinct(r))
    let depths = fix(values((n = 0)), (r) -> distinct(for p in r where exists(marks.filter((m) -> m.w >= p.n + 1)) yield (n = p.n + 1)))
    unionAll(marks.map((m) -> (n = 7)), for d in depths, m in marks where m.w == d.n yield d)`;
  // One thread makes the order of the work certain, and the deleted row changes the plan.
  await database.execute(
    "CREATE TABLE e (w smallint); INSERT INTO e VALUES (0); DELETE FROM e; INSERT INTO e VALUES (1)",
  );
  const rows = await database.query(`SET threads = 1; ${emitted(source, "duckdb").sql}`).finally(() => database.drop());
  expect(rows.map(Number).sort()).toEqual([1, 7]);
});
