// What a call sends once it has run on the same connection, pool or driver, and what it still notices.
import type { DuckDBConnection } from "@duckdb/node-api";
import type { Database } from "better-sqlite3";
import pg from "pg";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { run, type Driver } from "../../src/index.js";
import { precompile } from "../../src/library/modules/precompile.js";
import type { CompiledRunOptions } from "../../src/runtime/run/run-compiled.js";
import { createDatabase, engines, hasMariadb, oldestDrivers, type Engine } from "../support/engines.js";
import { openConnection, otherKinds, type Handle } from "./handles.js";
import { createEdges, edgesTable, failureOf, queryOf, runCompiled, useDatabase } from "./programs.js";
import { driverFor, type Extras } from "./user-drivers.js";
import { countingProxy } from "./wire-counter.js";

const reachable = `${edgesTable} param start: Int = 1
  fix(values((at = start)), (r) -> distinct(for a in r, e in edges where a.at == e.x yield (at = e.y)))`;

/** It relaxes P6, and so has the default limits. With a large `most` it does not end. */
const depths = `${edgesTable} param most: Int = 2
  fix(values((at = 1, depth = 0)), (r) ->
    distinct(for a in r, e in edges where a.at == e.x && a.depth < most yield (at = e.y, depth = a.depth + 1)))`;

const scaled = `${edgesTable} param factor: Int = 1
  for e in edges yield (n = e.x * factor)`;

const params = (given: Record<string, bigint | string>) => ({ params: new Map(Object.entries(given)) });
const overflow = params({ factor: 2n ** 62n });

/** As a generated function does, it runs one precompiled query again and again. */
function functionOf(engine: Engine, source: string) {
  const query = precompile(queryOf(source), { dialect: engine, optimize: true });
  return (db: object, options: Omit<CompiledRunOptions, "db"> = {}) => runCompiled(query, { db, ...options });
}

async function closing(opening: Handle | Promise<Handle>): Promise<Handle> {
  const handle = await opening;
  onTestFinished(async () => void (await handle.close()));
  return handle;
}

const one = { statements: 1, parses: 0, roundTrips: 1 };

describe.each(engines.filter((engine) => engine === "postgres" || engine === "mariadb"))("%s", (engine) => {
  const database = useDatabase(engine, createEdges);

  async function counted(open: (url: string) => Handle | Promise<Handle> = openConnection[engine]) {
    const { url, during } = await countingProxy(database);
    return { during, ...(await closing(open(url))) };
  }

  describe.each(Object.entries({ connection: openConnection[engine], ...otherKinds[engine] }))("a %s", (_, open) => {
    test.each([reachable, depths])("sends one statement, whatever its limits: %#", async (source) => {
      const { db, during } = await counted(open);
      const call = functionOf(engine, source);
      const rows = await call(db);
      expect(rows).toHaveLength(3);
      // PostgreSQL parses it in the second call's round trip.
      expect(await during(() => call(db))).toMatchObject({ statements: 1, roundTrips: 1 });
      for (const options of [{}, { timeout: 30 }, { signal: new AbortController().signal }]) {
        expect(await during(async () => expect(await call(db, options)).toEqual(rows))).toEqual(one);
      }
    });
  });

  test("`run` does too, for a source that it has run before", async () => {
    const { db, during } = await counted();
    for (const start of [1, 2]) await run(reachable, { db, params: { start } });
    const again = async () => expect(await run(reachable, { db, params: { start: 9 } })).toEqual([{ at: 9 }]);
    expect(await during(again)).toEqual(one);
  });

  test("in an open transaction a call takes one round trip, and a failure leaves that usable", async () => {
    const { db, send, during } = await counted();
    const [call, endless] = [functionOf(engine, scaled), functionOf(engine, depths)];
    await Promise.all([call(db), endless(db)]);
    await send("BEGIN");
    await send("INSERT INTO edges VALUES (7, 8)");
    expect(await during(async () => expect(await call(db)).toHaveLength(4))).toMatchObject({ roundTrips: 1 });
    expect((await failureOf(call(db, overflow))).message).toMatch(/range|overflow/);
    expect((await failureOf(endless(db, { ...params({ most: 2n ** 60n }), timeout: 0.1 }))).kind).toBe("stopped");
    expect(await send("SELECT count(*) FROM edges")).toEqual([["4"]]);
    await send("ROLLBACK");
  });

  test("a transaction that was begun and not awaited is left usable too", async () => {
    const { db, send } = await counted();
    const call = functionOf(engine, scaled);
    await call(db);
    await Promise.all([send("BEGIN"), failureOf(call(db, overflow))]);
    expect(await send("SELECT count(*) FROM edges")).toEqual([["3"]]);
  });

  test("a signal stops a statement that went alone", async () => {
    const { db } = await counted();
    const call = functionOf(engine, depths);
    await call(db);
    const stopped = call(db, { ...params({ most: 2n ** 60n }), signal: AbortSignal.timeout(100) });
    expect((await failureOf(stopped)).message).toMatch(/^the run was aborted/);
    expect(await call(db)).toHaveLength(3);
  });

  test("only so many statements stay prepared", async () => {
    const { db, send } = await counted();
    const query = precompile(queryOf(scaled), { dialect: engine, optimize: true });
    for (let n = 0; n < 70; n++) {
      const copy = JSON.parse(JSON.stringify(query).replaceAll("AS e", `AS e /* ${n} */`));
      for (let time = 0; time < 2; time++) expect(await runCompiled(copy, { db })).toHaveLength(3);
    }
    const status = async (name: string) => Number((await send(`SHOW SESSION STATUS LIKE 'Com_stmt_${name}'`))[0]?.[1]);
    if (engine === "mariadb") expect((await status("prepare")) - (await status("close"))).toBe(0);
    else expect(await send("SELECT count(*) FROM pg_prepared_statements")).toEqual([["64"]]);
  });

  /** The statements that the second call of a function sends through a driver. */
  async function sentByDriver(extras: Extras, options: object = {}): Promise<number> {
    const handle = await closing(openConnection[engine](database.url));
    const inner = await driverFor[engine](handle.db as never, extras).connect(new AbortController().signal);
    const connection = { ...inner, query: vi.fn(inner.query), execute: vi.fn(inner.execute) };
    const db: Driver = { dialect: engine, connect: () => connection };
    const call = functionOf(engine, depths);
    await call(db, options);
    for (const method of [connection.query, connection.execute]) method.mockClear();
    expect(await call(db, options)).toHaveLength(3);
    return connection.query.mock.calls.length + connection.execute.mock.calls.length;
  }

  test("a driver sends one statement if it tells what the protocol does, and else asks only for that", async () => {
    const telling = engine === "postgres" ? { inTransaction: () => false, cancel() {} } : { warningCount: () => 0 };
    expect(await sentByDriver(telling, { timeout: 30 })).toBe(1);
    expect(await sentByDriver({ cancel() {} })).toBeLessThanOrEqual(engine === "postgres" ? 3 : 2);
  });

  test("a driver that cannot cancel is still stopped by the server", async () => {
    const handle = await closing(openConnection[engine](database.url));
    const release = vi.fn();
    const db = driverFor[engine](handle.db as never, { release, inTransaction: () => false });
    const call = functionOf(engine, depths);
    await call(db);
    expect((await failureOf(call(db, { ...params({ most: 2n ** 60n }), timeout: 0.1 }))).kind).toBe("stopped");
    await vi.waitFor(() => expect(release).toHaveBeenCalledTimes(2), { timeout: 20_000 });
  });
});

describe.each(engines)("%s, after a call has succeeded", (engine) => {
  const database = useDatabase(engine, createEdges);

  test.each(["auto", "iterate"] as const)("a dropped column gets the diagnostic of drift: %s", async (strategy) => {
    const { db, send } = await closing(openConnection[engine](database.url));
    await send(`CREATE TABLE ${strategy}_t (k int, n int)`);
    const call = functionOf(
      engine,
      `table t = ${strategy}_t(n: Int?)\nfix(t, (r) -> distinct(r.filter((a) -> a.n > 0)))`,
    );
    for (let time = 0; time < 2; time++) expect(await call(db, { strategy })).toEqual([]);
    await send(`ALTER TABLE ${strategy}_t DROP COLUMN n`);
    expect((await failureOf(call(db, { strategy }))).message).toMatch(/the column `n` of .* does not exist/);
    await send(`ALTER TABLE ${strategy}_t ADD COLUMN n int`);
    expect(await call(db, { strategy })).toEqual([]);
  });

  test("a temporary table that hides a name is read in its place", async () => {
    const { db, send } = await closing(openConnection[engine](database.url));
    // PostgreSQL parses its prepared statements again only for a session's first temporary table.
    await send("CREATE TEMPORARY TABLE earlier (n int)");
    const [call, count] = [functionOf(engine, scaled), functionOf(engine, `${edgesTable}size(edges)`)];
    for (let time = 0; time < 2; time++) await Promise.all([call(db), count(db)]);
    await send("CREATE TEMPORARY TABLE edges (x int NOT NULL, y int NOT NULL)");
    expect([await call(db), await count(db)]).toEqual([[], [[0n]]]);
  });

  test.each(["auto", "iterate"] as const)("a column of another type is noticed: %s", async (strategy) => {
    const { db, send } = await closing(openConnection[engine](database.url));
    const call = functionOf(engine, "table counts(n: Int?)\nfix(counts, (r) -> distinct(r.filter((a) -> a.n > 0)))");
    await send("DROP TABLE IF EXISTS counts");
    await send("CREATE TABLE counts (n int)");
    for (let time = 0; time < 2; time++) expect(await call(db, { strategy })).toEqual([]);
    await send("DROP TABLE counts");
    await send("CREATE TABLE counts (n double precision)");
    expect((await failureOf(call(db, { strategy }))).message).toMatch(
      /`n` of `counts` is declared Int\?, but its type/,
    );
  });
});

describe("postgres", () => {
  const database = useDatabase(
    "postgres",
    `${createEdges}; CREATE SCHEMA other; CREATE TABLE other.edges AS SELECT 1 AS x, 5 AS y;
    CREATE TABLE things AS SELECT 0.1::float8 + 0.2::float8 AS f, date '2026-01-02' AS day, 'é' AS s,
      timestamptz '2026-01-02 23:00Z' AS at;
    CREATE TABLE amounts (n numeric(9, 0)); INSERT INTO amounts VALUES (1);
    CREATE TABLE wide AS SELECT n FROM generate_series(1, 5000) AS n; ANALYZE wide`,
  );
  const connection = () => closing(openConnection.postgres(database.url));

  test.each([
    "SET DateStyle = 'German'",
    "SET extra_float_digits = -3",
    "SET client_encoding = 'LATIN1'",
    "SET TimeZone = 'Asia/Kolkata'",
    "SET array_nulls = off",
    "SET standard_conforming_strings = off",
    "SET default_transaction_isolation = serializable",
    "DISCARD ALL",
  ])("%s between two calls changes no value", async (change) => {
    const { db, send } = await connection();
    const source = `table things(f: Float?, day: Date?, s: String?, at: Timestamp?)
      param l: List[String?] = ["\\\\", null]
      for t in things yield (f = t.f, day = t.day, s = t.s, at = t.at, text = toString(t.at), l = append(l, "\\\\"))`;
    const call = functionOf("postgres", source);
    const rows = [[0.1 + 0.2, "2026-01-02", "é", "2026-01-02T23:00:00Z", "2026-01-02T23:00:00Z", ["\\", null, "\\"]]];
    for (let time = 0; time < 2; time++) expect(await call(db)).toEqual(rows);
    await send(change);
    const settings = await send("SELECT name, setting FROM pg_settings");
    for (let time = 0; time < 3; time++) expect(await call(db)).toEqual(rows);
    expect(await send("SELECT name, setting FROM pg_settings")).toEqual(settings);
  });

  test("a view is read under the session's time zone and order of a date's fields", async () => {
    const { url, during } = await countingProxy(database);
    const { db, send } = await closing(openConnection.postgres(url));
    await send("SET TimeZone = 'UTC'; CREATE TABLE days AS SELECT date '2026-01-02' AS day, date '2001-02-03' AS read");
    const call = functionOf("postgres", "table days(day: Date?, read: Date?)\ndays");
    const view = "CREATE VIEW days AS SELECT at::date AS day, '01/02/03'::text::date AS read FROM things";
    for (const [change, ...row] of [
      ["SELECT", "2026-01-02", "2001-02-03"],
      [`DROP TABLE days; ${view}`, "2026-01-02", "2003-01-02"],
      ["SET TimeZone = 'Asia/Kolkata'; SET DateStyle = 'DMY'", "2026-01-03", "2003-02-01"],
    ] as const) {
      await send(change);
      for (let time = 0; time < 2; time++) expect(await call(db)).toEqual([row]);
      expect(await during(() => call(db))).toMatchObject(one);
    }
  });

  test("a stop that comes before a savepoint may be cancelled is carried out later", async () => {
    const { db, send } = await connection();
    const call = functionOf("postgres", depths);
    await call(db);
    await send("BEGIN");
    const stopped = call(db, { ...params({ most: 2n ** 60n }), signal: AbortSignal.timeout(10) });
    expect((await failureOf(stopped)).message).toMatch(/^the run was aborted/);
    // It would wait behind a statement that went on, and fail in a transaction that was aborted.
    expect(await send("SELECT count(*) FROM edges")).toEqual([["3"]]);
  });

  test("a prepared statement follows search_path", async () => {
    const { db, send } = await connection();
    const call = functionOf("postgres", reachable);
    for (let time = 0; time < 2; time++) await call(db);
    await send("SET search_path = other");
    expect(await call(db)).toEqual([[1n], [5n]]);
  });

  test("a prepared statement outlives its index and a change of collation", async () => {
    const { db, send } = await connection();
    await send(
      `CREATE TABLE words (w text COLLATE "C"); INSERT INTO words VALUES ('a'), ('B'); CREATE INDEX w ON words (w)`,
    );
    const call = functionOf(
      "postgres",
      'table words(w: String?)\nparam most: String = "a"\nwords.filter((r) -> r.w < most)',
    );
    for (const change of ["SELECT", "DROP INDEX w", "ALTER TABLE words ALTER w TYPE varchar(9) COLLATE ucs_basic"]) {
      await send(change);
      for (let time = 0; time < 2; time++) expect(await call(db)).toEqual([["B"]]);
    }
  });

  test("a pool's connections may differ", async () => {
    const pool = new pg.Pool({ connectionString: database.url, max: 3 });
    onTestFinished(() => pool.end());
    const call = functionOf("postgres", "table things(f: Float?, day: Date?)\nthings");
    await call(pool);
    const clients = await Promise.all([pool.connect(), pool.connect(), pool.connect()]);
    await clients[1].query("SET extra_float_digits = -3");
    await clients[2].query("SET DateStyle = 'German'");
    for (const client of clients) client.release();
    const results = await Promise.all(Array.from({ length: 12 }, () => call(pool)));
    for (const rows of results) expect(rows).toEqual([[0.1 + 0.2, "2026-01-02"]]);
  });

  test("digits after the point in a numeric that is read as an Int are noticed", async () => {
    const { db, send } = await connection();
    const call = functionOf("postgres", "table amounts(n: Int?)\namounts");
    for (let time = 0; time < 2; time++) expect(await call(db)).toEqual([[1n]]);
    await send("ALTER TABLE amounts ALTER n TYPE numeric(9, 2)");
    expect((await failureOf(call(db))).message).toContain("numeric(9,2)");
  });

  test("a statement that the JIT would compile takes the run's settings along, and is not kept prepared", async () => {
    const { url, during } = await countingProxy(database);
    const { db, send } = await closing(openConnection.postgres(url));
    await send("SET jit = on; SET jit_above_cost = 10");
    const call = functionOf("postgres", "table wide(n: Int?)\nsize(wide)");
    await call(db);
    expect(await during(() => call(db))).toEqual({ statements: 4, parses: 4, roundTrips: 1 });
    expect(await send("SELECT count(*), current_setting('jit') FROM pg_prepared_statements")).toEqual([["0", "on"]]);
  });

  test("a size limit holds for a statement that goes alone", async () => {
    const { db } = await connection();
    const query = precompile(queryOf(depths), { dialect: "postgres", optimize: true, maxRows: 5000 });
    await runCompiled(query, { db });
    expect((await failureOf(runCompiled(query, { db, ...params({ most: 2n ** 60n }) }))).message).toMatch(/size limit/);
  });
});

describe.runIf(hasMariadb)("mariadb", () => {
  const database = useDatabase(
    "mariadb",
    `${createEdges}; CREATE TABLE big (n bigint unsigned NOT NULL, k int NOT NULL); INSERT INTO big VALUES (1, 1);
    CREATE VIEW cut AS SELECT k, CAST(concat(n, IF(k = 1, '', 'x')) AS signed) AS n FROM big`,
  );
  const connection = () => closing(openConnection.mariadb(database.url));

  test.each([
    "SET sql_mode = 'ORACLE,EMPTY_STRING_IS_NULL,NO_BACKSLASH_ESCAPES'",
    "SET NAMES latin1",
    "SET sql_select_limit = 1, max_recursive_iterations = 1",
    "SET autocommit = 0",
  ])("%s between two calls changes no value, and opens no transaction", async (change) => {
    const { db, send } = await connection();
    const call = functionOf("mariadb", `param s: String\n${reachable}.map((r) -> (at = r.at, s = s, empty = ""))`);
    const rows = [1n, 2n, 3n].map((at) => [at, "😀", ""]);
    for (let time = 0; time < 2; time++) expect(await call(db, params({ s: "😀" }))).toEqual(rows);
    await send(change);
    for (let time = 0; time < 3; time++) expect(await call(db, params({ s: "😀" }))).toEqual(rows);
    expect(await send("SELECT @@in_transaction")).toEqual([["0"]]);
  });

  // The oldest mysql2 cannot read any text in a collation of MariaDB's own, such as `utf8mb4_nopad_bin`.
  test.skipIf(oldestDrivers)("a binary collation for the connection does not clash with a list's", async () => {
    const { db, send } = await connection();
    const call = functionOf("mariadb", 'param s: String = "a"\nvalues((l = [s, "b"]))');
    for (const collation of ["nopad_bin", "unicode_ci", "nopad_bin"]) {
      await send(`SET NAMES utf8mb4 COLLATE utf8mb4_${collation}`);
      for (let time = 0; time < 2; time++) expect(await call(db)).toEqual([[["a", "b"]]]);
    }
  });

  test.each([reachable, `${edgesTable}edges`])("a call follows USE: %#", async (source) => {
    const other = await createDatabase("mariadb");
    onTestFinished(() => other.drop());
    await other.execute("CREATE TABLE edges (x double, y double)");
    const { db, send } = await connection();
    const call = functionOf("mariadb", source);
    for (let time = 0; time < 2; time++) expect(await call(db)).toHaveLength(3);
    await send(`USE ${new URL(other.url).pathname.slice(1)}`);
    expect((await failureOf(call(db))).message).toContain("its type in the database is double");
  });

  const types = {
    Int: ["int", "decimal(9,0)"],
    Float: ["double", "double(9,0)", "float(9,2)"],
    Decimal: ["decimal(9,2)"],
    String: ["varchar(40)", "enum('a')"],
    Date: ["date"],
    Timestamp: ["datetime", "timestamp(3) NULL"],
    Uuid: ["uuid"],
  };

  test.each(Object.entries(types))(
    "a column that is altered is judged as on a new connection: %s",
    async (type, own) => {
      const { db, send } = await connection();
      const source = `table altered(c: ${type}?)\nparam least: Int = 0\naltered.filter((a) -> least == 0)`;
      const outcome = (call: ReturnType<typeof functionOf>) => call(db).catch((error: Error) => error.message);
      const call = functionOf("mariadb", source);
      // A temporary table takes no time to make.
      const become = (sqlType: string) =>
        send(`CREATE OR REPLACE TEMPORARY TABLE altered (c ${sqlType}) ENGINE=MEMORY`);
      for (const after of [...Object.values(types).flat(), "time", "varbinary(9)", "inet6"]) {
        await become(after);
        const expected = await outcome(functionOf("mariadb", source));
        for (const before of own) {
          await become(before);
          expect(await call(db)).toEqual([]);
          await become(after);
          expect(await outcome(call), `${before} to ${after}`).toEqual(expected);
        }
      }
    },
  );

  test.each([
    "t.sort((r) -> -r.n).limit(2)",
    "t.filter((r) -> r.n > most + 9)",
    "t.agg((r) -> (n = sum(r.n + most)))",
    "unionAll(t, t.filter((r) -> r.n < most))",
  ])("a statement of any shape goes alone, and checks its types: %s", async (query) => {
    const { url, during } = await countingProxy(database);
    const { db, send } = await closing(openConnection.mariadb(url));
    await send("CREATE OR REPLACE TABLE t (n int NOT NULL) SELECT 1 AS n UNION SELECT 2");
    const call = functionOf("mariadb", `table t(n: Int)\nparam most: Int = 2\n${query}`);
    const rows = await call(db);
    expect(await during(async () => expect(await call(db)).toEqual(rows))).toEqual(one);
    await send("ALTER TABLE t MODIFY n double NOT NULL");
    expect((await failureOf(call(db))).message).toContain("its type in the database is double");
  });

  test("a warning of a lost value still fails the call", async () => {
    const { db, send } = await connection();
    const call = functionOf("mariadb", "table cut(k: Int, n: Int?)\nparam k: Int\ncut.filter((c) -> c.k == k)");
    await send("INSERT INTO big VALUES (2, 2)");
    for (let time = 0; time < 2; time++) expect(await call(db, params({ k: 1n }))).toEqual([[1n, 1n]]);
    expect((await failureOf(call(db, params({ k: 2n })))).message).toMatch(/Truncated/);
  });
});

describe.skipIf(oldestDrivers)("duckdb", () => {
  const database = useDatabase("duckdb", createEdges);

  test("a later call does not read the catalog", async () => {
    const db = (await closing(openConnection.duckdb(database.url))).db as DuckDBConnection;
    const call = functionOf("duckdb", reachable);
    await call(db);
    const sent = vi.spyOn(db, "run");
    expect(await call(db)).toHaveLength(3);
    expect(sent.mock.calls.map(([sql]) => sql.slice(0, 11))).toEqual(["SELECT txid", "SELECT txid", "SELECT type"]);
  });
});

describe.skipIf(oldestDrivers)("sqlite", () => {
  const database = useDatabase("sqlite", createEdges);

  test.each([reachable, depths])("a later call prepares and defines nothing: %#", async (source) => {
    const db = (await closing(openConnection.sqlite(database.url))).db as Database;
    const call = functionOf("sqlite", source);
    await call(db, { timeout: 30 });
    const spies = (["prepare", "function", "exec", "pragma"] as const).map((name) => vi.spyOn(db, name));
    expect(await call(db, { timeout: 30 })).toHaveLength(3);
    for (const spy of spies) expect(spy).not.toHaveBeenCalled();
  });

  test("a timeout stops a later call, though another copy of rqlc has defined its own functions", async () => {
    const db = (await closing(openConnection.sqlite(database.url))).db as Database;
    const call = functionOf("sqlite", depths);
    await call(db);
    for (const name of ["rqlc_guard", "rqlc_in_time"]) db.function(name, { varargs: true }, () => 1);
    const error = await failureOf(call(db, { ...params({ most: 2n ** 60n }), timeout: 0.1 }));
    expect(error.message).toMatch(/timeout of 0.1 seconds/);
    expect(await call(db)).toHaveLength(3);
  });

  test("a run takes its functions back from another copy of rqlc that came between two statements", async () => {
    const db = (await closing(openConnection.sqlite(database.url))).db as Database;
    const foreign = vi.fn(() => 1);
    let ended = false;
    const call = functionOf("sqlite", depths)(db, { strategy: "iterate" }).finally(() => (ended = true));
    for (let tick = 1; !ended; tick++) {
      db.function("rqlc_guard", { varargs: true }, foreign).function("rqlc_in_time", { varargs: true }, () => 1);
      // The run waits for the event loop too, now and then.
      await (tick % 1000 === 0 ? new Promise(setImmediate) : null);
    }
    expect(await call).toHaveLength(3);
    expect(foreign).not.toHaveBeenCalled();
  });

  test.each(["main", "first"])(
    "a new table in `%s` hides one in a database that was attached later",
    async (schema) => {
      const { db, send } = await closing(openConnection.sqlite("sqlite::memory:"));
      for (const name of ["first", "second"]) await send(`ATTACH ':memory:' AS ${name}`);
      const call = functionOf("sqlite", "table t(n: Int?)\nt");
      await send("CREATE TABLE second.t AS SELECT CAST(1 AS int) AS n");
      for (let time = 0; time < 2; time++) expect(await call(db)).toEqual([[1n]]);
      await send(`CREATE TABLE ${schema}.t (n int)`);
      expect(await call(db)).toEqual([]);
      await send("DETACH second");
      expect(await call(db)).toEqual([]);
    },
  );

  test("a later call that is aborted already gives no rows", async () => {
    const { db } = await closing(openConnection.sqlite(database.url));
    const call = functionOf("sqlite", reachable);
    await call(db);
    expect((await failureOf(call(db, { signal: AbortSignal.abort() }))).kind).toBe("stopped");
  });

  test("a driver's functions are defined once", async () => {
    const handle = await closing(openConnection.sqlite(database.url));
    const db = driverFor.sqlite(handle.db as Database);
    const call = functionOf("sqlite", depths);
    await call(db);
    const define = vi.spyOn(handle.db as Database, "function");
    expect(await call(db)).toHaveLength(3);
    expect(define).not.toHaveBeenCalled();
  });
});
