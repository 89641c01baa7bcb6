// What a run promises through a user's driver, and what it asks of one.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { runtimes } from "../../src/engines/runtimes.js";
import { check, run, type Driver } from "../../src/index.js";
import { precompile } from "../../src/library/modules/precompile.js";
import { portablePlatform } from "../../src/runtime/platform.js";
import { engines, type TestDatabase } from "../support/engines.js";
import { openConnection } from "./handles.js";
import {
  closure,
  closureText,
  createEdges,
  edgesTable,
  endlessText,
  failureOf,
  numbers,
  runCompiled,
  statementsRunning,
  strategies,
  useDatabase,
} from "./programs.js";
import { driverFor, sqliteDriver, type Extras } from "./user-drivers.js";

/** The application's connection, and a driver over it. */
async function open({ engine, url }: TestDatabase, extras: Extras = {}) {
  const handle = await openConnection[engine](url);
  onTestFinished(async () => void (await handle.close()));
  const release = vi.fn();
  return { ...handle, release, client: handle.db, db: driverFor[engine](handle.db as never, { release, ...extras }) };
}

const enforce = "none";

describe.each(engines)("a driver for %s", (engine) => {
  const database = useDatabase(engine, createEdges);

  test.each(strategies)("gives every type exactly: %s", async (strategy) => {
    const { db } = await open(database);
    const params = {
      i: 9007199254740993n,
      f: 0.1,
      d: "12345678901234567.000000001",
      b: true,
      s: 'é"\\ {a,b}',
      day: "2024-02-29",
      at: "2024-02-29T23:59:59.999999Z",
      id: "123e4567-e89b-12d3-a456-426614174000",
      texts: ["NULL", "", "a,b", null],
    };
    const types = ["Int", "Float", "Decimal", "Bool", "String", "Date", "Timestamp", "Uuid", "List[String?]"];
    const names = Object.keys(params);
    const source = `${names.map((name, at) => `param ${name}: ${types[at]}`).join("\n")}
      fix(values((${names.map((name) => `${name} = ${name}`).join(", ")})), (r) -> distinct(r))`;
    expect(await run(source, { db, params, strategy, optimize: false })).toEqual([params]);
  });

  test("serves a precompiled query with nothing of Node.js, and is released once for each run", async () => {
    const { db, release } = await open(database);
    const query = precompile(closure, { dialect: engine, optimize: true });
    const results = await Promise.all(
      [...strategies, ...strategies].map((strategy) =>
        runCompiled(query, { db, strategy }, portablePlatform(runtimes)),
      ),
    );
    expect(results.map((rows) => rows.length)).toEqual([9, 9, 9, 9]);
    expect(release.mock.calls).toEqual([[false], [false], [false], [false]]);
  });

  test("reports drift to `check`", async () => {
    const { db } = await open(database);
    expect(await check(closureText, { db })).toMatchObject({ ok: true, diagnostics: [] });
    const { diagnostics } = await check("table edges(x: Int, z: Int)\ntable gone(x: Int)\nedges", { db });
    expect(diagnostics.map(({ code, line }) => [code, line])).toEqual([
      ["schema", 1],
      ["schema", 2],
    ]);
  });

  test("loads files without a bulk insert", async () => {
    const { db } = await open(database);
    const data = mkdtempSync(join(tmpdir(), "rqlc-test-"));
    onTestFinished(() => rmSync(data, { recursive: true }));
    const pairs = Array.from({ length: 1200 }, (_, x) => `${2 * x},${2 * x + 1}`);
    writeFileSync(join(data, "edges.csv"), ["x,y", ...pairs].join("\n"));
    expect(await run(closureText, { db, data })).toHaveLength(1200);
  });

  test("is stopped by a timeout though it cannot cancel, and stays usable", async () => {
    const { db, release } = await open(database);
    const error = await failureOf(run(endlessText, { db, enforce, timeout: 0.3 }));
    expect(error.message).toContain("stopped by its timeout");
    await vi.waitFor(() => expect(release).toHaveBeenCalledWith(false), { timeout: 20_000 });
    expect(await statementsRunning(database)).toEqual([]);
    expect(await run(closureText, { db })).toHaveLength(9);
  });

  test("may not count an insert as no rows, which would end the iteration early", async () => {
    const inner = await (await open(database)).db.connect(new AbortController().signal);
    const execute = async (sql: string, values: never) => (await inner.execute(sql, values), 0);
    const db = { dialect: engine, connect: () => ({ ...inner, execute }) };
    const error = await failureOf(run(closureText, { db, strategy: "iterate" }));
    expect(error).toMatchObject({ kind: "usage", message: expect.stringContaining("the number of rows inserted") });
  });

  if (engine === "duckdb") return;
  test.each(strategies)(
    "sees the application's transaction and leaves it open, even after a failure: %s",
    async (strategy) => {
      const { db, send } = await open(database);
      await send("BEGIN");
      await send("INSERT INTO edges VALUES (7, 8)");
      expect(await run(closureText, { db, strategy })).toHaveLength(10);
      const overflow = `${edgesTable}for e in edges yield (n = e.x * 9223372036854775807)`;
      expect((await failureOf(run(overflow, { db, strategy }))).kind).toBe("database");
      expect(await send("SELECT count(*) FROM edges")).toEqual([["4"]]);
      await send("ROLLBACK");
      expect(await send("SELECT count(*) FROM edges")).toEqual([["3"]]);
    },
  );
});

describe("a driver for DuckDB", () => {
  const database = useDatabase("duckdb", createEdges);

  test("refuses an open transaction, and leaves it as it was", async () => {
    const { db, send } = await open(database);
    await send("BEGIN; INSERT INTO edges VALUES (7, 8)");
    expect((await failureOf(run(closureText, { db }))).message).toContain("inside an open DuckDB transaction");
    expect(await send("SELECT count(*) FROM edges")).toEqual([["4"]]);
    await send("ROLLBACK");
  });
});

describe("a driver for MariaDB without autocommit", () => {
  const database = useDatabase("mariadb", createEdges);

  test.each(strategies)("leaves no snapshot open for the next run to read: %s", async (strategy) => {
    const { db, send } = await open(database);
    await send("SET autocommit = 0");
    expect(await run(closureText, { db, strategy })).toHaveLength(9);
    await database.query("INSERT INTO edges VALUES (7, 8)");
    const rows = await run(closureText, { db, strategy });
    await database.query("DELETE FROM edges WHERE x = 7");
    expect(rows).toHaveLength(10);
    expect(await send("SELECT @@in_transaction, @@autocommit")).toEqual([["0", "0"]]);
  });

  test.each(strategies)("does not commit the application's writes: %s", async (strategy) => {
    const { db, send } = await open(database);
    await send("SET autocommit = 0");
    await send("INSERT INTO edges VALUES (7, 8)");
    expect(await run(closureText, { db, strategy })).toHaveLength(10);
    await send("ROLLBACK");
    expect(await send("SELECT count(*) FROM edges")).toEqual([["3"]]);
  });
});

describe("a driver for PostgreSQL", () => {
  const database = useDatabase(
    "postgres",
    `${createEdges}; CREATE VIEW slow AS SELECT 1 AS n FROM pg_sleep(60);
    CREATE TABLE cells AS SELECT 9007199254740993 AS i, 0.5 AS d, timestamp '2024-01-01' AS t`,
  );
  const slow = "table slow(n: Int?)\nslow";

  test("has the server end a statement at the timeout, and restores the application's settings", async () => {
    const { db, send, release } = await open(database);
    await send("BEGIN; SET LOCAL TimeZone = 'Asia/Tokyo'; SET LOCAL statement_timeout = '5min'");
    expect((await failureOf(run(slow, { db, timeout: 0.3 }))).kind).toBe("stopped");
    await vi.waitFor(() => expect(release).toHaveBeenCalled(), { timeout: 20_000 });
    expect(await run(closureText, { db, timeout: 50 })).toHaveLength(9);
    const settings = "SELECT current_setting('TimeZone'), current_setting('statement_timeout')";
    expect(await send(settings)).toEqual([["Asia/Tokyo", "5min"]]);
  });

  test("cancels a statement on a signal", async () => {
    const others = "FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'";
    const { db, release } = await open(database, {
      cancel: () => database.query(`SELECT pg_cancel_backend(pid) ${others}`),
    });
    const stopper = new AbortController();
    const failure = failureOf(run(slow, { db, signal: stopper.signal }));
    await vi.waitFor(async () => expect(await database.query(`SELECT 1 ${others}`)).toHaveLength(1), {
      timeout: 20_000,
    });
    stopper.abort();
    expect((await failure).kind).toBe("stopped");
    await vi.waitFor(() => expect(release).toHaveBeenCalledWith(false), { timeout: 20_000 });
  });

  test("is told to close a connection that is lost", async () => {
    const { db, client, release } = await open(database);
    (client as NodeJS.EventEmitter).on("error", () => {});
    const failure = failureOf(run(slow, { db }));
    const kill =
      "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'";
    await vi.waitFor(async () => expect(await database.query(kill)).toHaveLength(1), { timeout: 20_000 });
    expect((await failure).message).toContain("the connection to PostgreSQL was lost");
    expect(release.mock.calls).toEqual([[true]]);
  });

  test.each([
    ["i: Int?", "9007199254740993", Number, "number"],
    ["d: Decimal?", "0.5", Number, "number"],
    ["t: Timestamp?", "2024-01-01 00:00:00", (text: string) => new Date(text), "Date"],
  ])("may not give a cell that could have lost precision: %s", async (column, text, convert, form) => {
    const exact = await (await open(database)).db.connect(new AbortController().signal);
    const query = async (sql: string, values: never) =>
      (await exact.query(sql, values)).map((row) => row.map((cell) => (cell === text ? convert(text) : cell)));
    const db = { dialect: "postgres", connect: () => ({ ...exact, query }) };
    const error = await failureOf(run(`table cells(${column})\ncells`, { db }));
    expect(error.message).toContain(`as a JavaScript ${form}, which may have lost precision`);
  });

  test("need not say in its errors which column refused a null", async () => {
    const { db: whole, send } = await open(database);
    await send("CREATE TEMPORARY TABLE holes AS SELECT CAST(NULL AS int) AS x");
    const inner = await whole.connect(new AbortController().signal);
    const execute = (sql: string, values: never) =>
      Promise.resolve(inner.execute(sql, values)).catch((error: Error) => {
        throw Object.assign(error, { column: undefined });
      });
    const db = { dialect: "postgres", connect: () => ({ ...inner, execute }) };
    const source = "table holes(x: Int)\nfix(holes, (r) -> distinct(r))";
    const error = await failureOf(run(source, { db, strategy: "iterate", optimize: false }));
    expect(error.message).toContain("the column `x` holds a null");
  });

  test("may wrap the client's errors in its own", async () => {
    const inner = await (await open(database)).db.connect(new AbortController().signal);
    const execute = (sql: string, values: never) =>
      Promise.resolve(inner.execute(sql.replace(/^BEGIN .*/, "BEGIN READ ONLY"), values)).catch((cause: unknown) => {
        throw new Error("Failed query", { cause });
      });
    const db = { dialect: "postgres", connect: () => ({ ...inner, execute }) };
    const error = await failureOf(run(closureText, { db, strategy: "iterate" }));
    expect(error.message).toContain("this connection is read-only");
  });
});

describe("a driver for SQLite", () => {
  function inMemory(extras: (database: Sqlite.Database) => Extras = () => ({})): Driver {
    const database = new Sqlite(":memory:").exec(
      `${createEdges}; CREATE TABLE odd (n int); INSERT INTO odd VALUES ('one')`,
    );
    onTestFinished(() => void database.close());
    return sqliteDriver(database, extras(database));
  }
  const noFunctions = () => ({ defineFunction: undefined, defineAggregate: undefined });

  test("uses `stream` and `insert` where it has them", async () => {
    const streamed: string[] = [];
    const insert = vi.fn();
    const db = inMemory((database) => ({
      insert,
      async *stream(sql, values) {
        streamed.push(sql);
        for (const row of database.prepare(sql).raw().all(values)) yield await Promise.resolve([row as never]);
      },
    }));
    expect(await run(numbers(2), { db })).toHaveLength(100);
    expect(streamed.at(-1)).toContain(" * 10");

    const data = mkdtempSync(join(tmpdir(), "rqlc-test-"));
    onTestFinished(() => rmSync(data, { recursive: true }));
    writeFileSync(join(data, "edges.csv"), "x,y\n5,6\n");
    await run(closureText, { db, data });
    expect(insert.mock.calls).toEqual([[expect.stringMatching(/^rqlc_data_\d+$/), [[5n, 6n]]]]);
  });

  test.each([
    ["with", () => ({})],
    ["without", noFunctions],
  ])("rejects a cell of the wrong type, %s functions", async (_, extras) => {
    const db = inMemory(extras);
    const source = "table odd(n: Int?)\nodd.filter((r) -> r.n > 0)";
    expect((await failureOf(run(source, { db }))).message).toMatch(/the column `n` holds .* does not fit its type Int/);
    expect((await check(source, { db })).diagnostics).toMatchObject([{ code: "schema" }]);
  });

  test("without functions, leaves a literal that looks like a call of one alone", async () => {
    const text = "rqlc_guard( rqlc_stored(x, 'Int', 'x')";
    const source = `${edgesTable}for e in edges where e.x == 1 yield (s = ${JSON.stringify(text)})`;
    expect(await run(source, { db: inMemory(noFunctions) })).toEqual([{ s: text }]);
  });

  test("without functions, iterates a query that may never end, and refuses it as one statement", async () => {
    const db = inMemory(noFunctions);
    expect((await failureOf(run(endlessText, { db, enforce, maxRows: 50 }))).message).toContain(
      "size limit of 50 rows",
    );
    const refusal = await failureOf(run(endlessText, { db, enforce, strategy: "single" }));
    expect(refusal.message).toContain("since the driver has no `defineFunction`");
  });

  test.each<[string, (database: Sqlite.Database) => Extras, string]>([
    [
      "rows as objects",
      (database) => ({ query: (sql, values) => database.prepare(sql).all(values) as never }),
      "array of cells",
    ],
    ["no count", (database) => ({ execute: (sql) => void database.exec(sql) as never }), "the number of rows inserted"],
    ["no `query`", () => ({ query: undefined }), "must give an object with `query`"],
    [
      "numbers for the integers of a function",
      (database) => ({ defineFunction: (name, compute) => database.function(name, { varargs: true }, compute) }),
      "must pass integers as bigints",
    ],
  ])("is told of its mistake: %s", async (_, extras, message) => {
    const error = await failureOf(run(closureText, { db: inMemory(extras) }));
    expect(error).toMatchObject({ kind: "usage", message: expect.stringContaining(message) });
  });
});

test("a driver's unknown dialect and its failure to connect are reported", async () => {
  const connect = () => Promise.reject(new Error("the pool is closed"));
  const unknown = await failureOf(run(closureText, { db: { dialect: "oracle", connect } }));
  expect(unknown.message).toMatch(/`dialect` must be one of postgres, .*, not `oracle`/);
  const closed = await failureOf(run(closureText, { db: { dialect: "postgres", connect } }));
  expect(closed).toMatchObject({ kind: "database", message: "the driver cannot connect: the pool is closed" });
});
