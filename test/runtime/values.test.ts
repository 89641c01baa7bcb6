import { describe, expect, onTestFinished, test } from "vitest";
import { openDatabase } from "../../src/library/node/open-database.js";
import { runQuery, streamQuery } from "../../src/library/node/run-source.js";
import type { Row } from "../../src/language/types.js";
import { createDatabase, engines, hasMariadb } from "../support/engines.js";
import {
  digits,
  failureOf,
  numbers,
  programOf,
  queryOf,
  statementsRunning,
  strategies,
  useDatabase,
} from "./programs.js";

const awkward = [
  "",
  " a ",
  "NULL",
  "\\N",
  "\\.",
  "a,b",
  '"',
  "'",
  "{}",
  "\t\r\n",
  "\\",
  "?$1%_--",
  "😀é",
  "\ufeffa",
  "\ufeff".repeat(9),
];
const uuid = "123e4567-e89b-12d3-a456-426614174000";

const things = programOf(`
  table things(id: Int, n: Int?, f: Float?, d: Decimal?, b: Bool?, s: String?, day: Date?, at: Timestamp?, u: Uuid?,
    texts: List[String?]?, flags: List[Bool]?, numbers: List[Int]?)
  fix(distinct(things), (r) -> distinct(r)).sort((t) -> t.id)`);

const rows: Row[] = [
  [
    -(2n ** 63n),
    5e-324,
    "-0.000001",
    true,
    "x".repeat(20_000),
    "0001-01-01",
    "0001-01-01T00:00:00Z",
    uuid,
    [...awkward, null],
    [true, false],
    [2n ** 63n - 1n],
  ],
  [
    2n ** 63n - 1n,
    1.7976931348623157e308,
    "12345678901234567.5",
    false,
    "a",
    "9999-12-31",
    "9999-12-31T23:59:59.999999Z",
    uuid,
    [],
    [],
    [],
  ],
  ...awkward.map((text) => [null, null, null, null, text, null, null, null, null, null, null]),
].map((row, id) => [BigInt(id), ...row]);

describe.each(engines)("%s", (engine) => {
  const database = useDatabase(
    engine,
    `CREATE TABLE loose (x int, y int); INSERT INTO loose VALUES (1, 2), (2, NULL);
    CREATE TABLE digits (d int NOT NULL); INSERT INTO digits VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9)`,
  );

  test("every type comes back as it was loaded, and a later load replaces it", async () => {
    const open = await openDatabase(database.url);
    onTestFinished(() => open.close());
    const [table, query] = [things.tables[0]!, things.queries[0]!];
    await open.load(new Map([[table, rows]]));
    for (const strategy of strategies) expect(await open.run(query, { strategy })).toEqual(rows);
    await open.load(new Map([[table, rows.slice(2)]]));
    expect(await open.run(query)).toEqual(rows.slice(2));
  });

  test("params are bound, and come back unchanged", async () => {
    const query = queryOf("param s: String\nparam l: List[String]\nvalues((s = s, l = l))");
    const text = `'); DROP TABLE loose; ${awkward.join("")}`;
    const params = new Map<string, string | string[]>([
      ["s", text],
      ["l", awkward],
    ]);
    expect(await runQuery(query, { db: database.url, params })).toEqual([[text, awkward]]);
  });

  test.each(strategies)("a null in a column that is declared without one names the column: %s", async (strategy) => {
    const query = queryOf("table loose(x: Int, y: Int)\nfix(distinct(loose), (r) -> distinct(r))");
    const error = await failureOf(runQuery(query, { db: database.url, strategy }));
    expect(error).toMatchObject({ exitCode: 3, message: expect.stringMatching(/^the column `y` holds a null/) });
    expect(error.diagnostics.map(({ message }) => message)).toContainEqual(
      expect.stringMatching(/`y` of `loose`.*nullable/),
    );
  });

  test("a result of many batches is whole", async () => {
    const batches = [];
    for await (const batch of streamQuery(queryOf(numbers(5)), { db: database.url })) batches.push(batch);
    expect(batches.length).toBeGreaterThan(1);
    expect(new Set(batches.flat(2)).size).toBe(100_000);
  });

  test("leaving a result of ten thousand million rows stops the statement", async () => {
    const huge = queryOf(`table digits(d: Int)\n${numbers(10).replaceAll(digits, "digits")}`);
    const batches = streamQuery(huge, { db: database.url });
    expect((await batches.next()).done).toBe(false);
    await batches.return();
    expect(await statementsRunning(database)).toEqual([]);
  });

  test("a signal stops the statement while nobody reads from it", async () => {
    const huge = queryOf(`table digits(d: Int)\n${numbers(10).replaceAll(digits, "digits")}`);
    const controller = new AbortController();
    const batches = streamQuery(huge, { db: database.url, signal: controller.signal });
    await batches.next();
    controller.abort();
    await expect.poll(() => statementsRunning(database), { timeout: 30_000 }).toEqual([]);
    expect((await failureOf(batches.next())).kind).toBe("stopped");
  });
});

test("DuckDB failing in mid-stream is an error with its cause, not a short result", async () => {
  const query = queryOf(
    `table big(n: Int)\nbig.map((b) -> (a = b.n, b = b.n, c = b.n, d = b.n, e = 9223372036851775807 + b.n))`,
  );
  const database = await createDatabase("duckdb");
  onTestFinished(() => database.drop());
  await database.execute("CREATE VIEW big AS SELECT range AS n FROM range(3100000)");
  let given = 0;
  const error = await failureOf(
    (async () => {
      for await (const batch of streamQuery(query, { db: database.url })) given += batch.length;
    })(),
  );
  expect(error.message).toMatch(/overflow/i);
  expect(given).toBeGreaterThan(0);
});

describe("what a column can hold and its type cannot", () => {
  const sqlite = useDatabase(
    "sqlite",
    `CREATE TABLE t (n INTEGER NOT NULL, half INTEGER NOT NULL, f REAL NOT NULL, s TEXT NOT NULL, day DATE NOT NULL, b BOOLEAN NOT NULL);
    INSERT INTO t VALUES ('abc', 1.5, 'abc', x'ff00', 'soon', 'maybe')`,
  );
  const postgres = useDatabase(
    "postgres",
    `CREATE TABLE t (f float8 NOT NULL, d numeric NOT NULL, day date NOT NULL, l int[] NOT NULL, square int[] NOT NULL,
      huge numeric(30) NOT NULL);
    INSERT INTO t VALUES ('NaN', 'NaN', 'infinity', '{1,NULL}', '{{1,2},{3,4}}', 1e25)`,
  );
  const duckdb = useDatabase("duckdb", "CREATE TABLE t AS SELECT 'inf'::double AS f, 'infinity'::timestamp AS moment");

  test.each([
    ...["n: Int", "half: Int", "f: Float", "s: String", "day: Date", "b: Bool"].map(
      (column) => ["sqlite", column, sqlite] as const,
    ),
    ...["f: Float", "d: Decimal", "day: Date", "l: List[Int]", "square: List[Int]"].map(
      (column) => ["postgres", column, postgres] as const,
    ),
    ...["f: Float", "moment: Timestamp"].map((column) => ["duckdb", column, duckdb] as const),
  ])("%s: %s", async (_engine, column, database) => {
    const error = await failureOf(runQuery(queryOf(`table t(${column})\nt`), { db: database.url }));
    expect(error).toMatchObject({ exitCode: 3, message: expect.stringContaining(`\`${column.split(":")[0]}\``) });
  });

  test.each(strategies)("postgres: a whole number that is too large for an Int, in a fix: %s", async (strategy) => {
    const query = queryOf(
      "table t(huge: Int)\nfix(t, (r) -> distinct(for a in r where a.huge < 0 yield (huge = a.huge + 1)))",
    );
    expect((await failureOf(runQuery(query, { db: postgres.url, strategy }))).message).toContain("`huge`");
  });

  describe.runIf(hasMariadb)("mariadb", () => {
    const mariadb = useDatabase(
      "mariadb",
      `SET sql_mode = ''; CREATE TABLE t (b boolean NOT NULL, n bigint unsigned NOT NULL, day date NOT NULL, one bit NOT NULL);
      INSERT INTO t VALUES (2, 18446744073709551615, '0000-00-00', 1)`,
    );
    const copied = (column: string) =>
      queryOf(`table t(${column})\nfix(t, (r) -> distinct(for a in r, b in t yield b))`);

    test.each(["b: Bool", "n: Int", "day: Date"])("%s", async (column) => {
      for (const strategy of strategies) {
        const error = await failureOf(runQuery(copied(column), { db: mariadb.url, strategy }));
        expect(error.message).toContain(`\`${column.split(":")[0]}\``);
      }
    });

    test("a bit is a Bool", async () => {
      expect(await runQuery(copied("one: Bool"), { db: mariadb.url })).toEqual([[true]]);
    });
  });

  test("PostgreSQL refuses NUL, and the param is named", async () => {
    const query = queryOf('param s: String = "a\\u0000b"\nvalues((s = s))');
    expect((await failureOf(runQuery(query, { db: postgres.url }))).message).toMatch(/^the param `s`: .*NUL/);
  });
});
