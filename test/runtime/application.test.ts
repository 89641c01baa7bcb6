import mysql from "mysql2/promise";
import pg from "pg";
import { describe, expect, onTestFinished, test } from "vitest";
import { precompile } from "../../src/library/modules/precompile.js";
import { runQuery } from "../../src/library/node/run-source.js";
import { engines, hasMariadb, type Engine } from "../support/engines.js";
import { mysqlHandle, openConnection, otherKinds, pgHandle, type Handle } from "./handles.js";
import {
  closure,
  createEdges,
  edgesTable,
  endless,
  failureOf,
  multiplying,
  queryOf,
  runCompiled,
  strategies,
  useDatabase,
} from "./programs.js";

/** A connection's settings, and its temporary tables where the engine lists them. */
const stateQueries: Record<Engine, string[]> = {
  postgres: [
    "SELECT name, setting FROM pg_settings",
    "SELECT relname FROM pg_class WHERE relnamespace = pg_my_temp_schema()",
  ],
  mariadb: [
    `SELECT variable_name, variable_value FROM information_schema.session_variables
      WHERE variable_name NOT RLIKE '^(timestamp|rand_seed|gtid|last_|warning_count|error_count)' ORDER BY 1`,
  ],
  sqlite: ["SELECT name FROM temp.sqlite_master", "PRAGMA temp_store", "PRAGMA cache_size"],
  duckdb: ["SELECT name, value FROM duckdb_settings()", "SELECT table_name FROM duckdb_tables() WHERE temporary"],
};

async function stateOf(engine: Engine, handle: Handle) {
  const state = [];
  for (const sql of stateQueries[engine]) state.push(await handle.send(sql));
  return state;
}

function closing(handle: Handle): Handle {
  onTestFinished(async () => void (await handle.close()));
  return handle;
}

const overflowing = queryOf(`${edgesTable}
  fix(edges, (path) -> distinct(for p in path yield (x = p.x, y = p.y * 1000000)))`);

describe.each(engines)("%s", (engine) => {
  const database = useDatabase(engine, createEdges);
  const connection = async () => closing(await openConnection[engine](database.url));

  test.each(Object.entries({ connection: openConnection[engine], ...otherKinds[engine] }))(
    "a %s serves several runs at once, one of which is stopped, and stays as it was",
    async (_kind, open) => {
      const handle = closing(await open(database.url));
      const { db } = handle;
      const before = await stateOf(engine, handle);
      const runs = [...strategies, ...strategies].map((strategy) => runQuery(closure, { db, strategy }));
      const stopped = failureOf(runQuery(endless, { db, strategy: "single", timeout: 0.4 }));
      for (const rows of await Promise.all(runs)) expect(rows).toHaveLength(9);
      expect((await stopped).kind).toBe("stopped");
      expect(await runQuery(closure, { db, strategy: "iterate" })).toHaveLength(9);
      expect(await stateOf(engine, handle)).toEqual(before);
    },
  );

  test.each(strategies)("a run sees the open transaction's writes, and leaves it open: %s", async (strategy) => {
    const handle = await connection();
    await handle.send("BEGIN");
    await handle.send("INSERT INTO edges VALUES (7, 8)");
    const before = await stateOf(engine, handle);
    expect(await runQuery(closure, { db: handle.db, strategy })).toHaveLength(10);
    expect(await stateOf(engine, handle)).toEqual(before);
    await handle.send("ROLLBACK");
    expect(await runQuery(closure, { db: handle.db, strategy })).toHaveLength(9);
  });

  test("a run that fails leaves the transaction usable", async () => {
    const handle = await connection();
    const { db } = handle;
    await handle.send("BEGIN");
    await handle.send("INSERT INTO edges VALUES (7, 8)");
    const before = await stateOf(engine, handle);
    const failing = [
      () => runQuery(endless, { db, maxIterations: 3 }),
      () => runQuery(endless, { db, timeout: 0.1 }),
      () => runQuery(endless, { db, signal: AbortSignal.timeout(100) }),
      () => runQuery(queryOf("table absent(x: Int)\nabsent"), { db }),
      () => runQuery(endless, { db, strategy: "single", timeout: 0.1 }),
      ...strategies.map((strategy) => () => runQuery(overflowing, { db, strategy })),
      ...strategies.map((strategy) => () => runQuery(multiplying, { db, strategy, maxRows: 5000 })),
    ];
    for (const run of failing) {
      expect((await failureOf(run())).exitCode).toBe(3);
      expect(await handle.send("SELECT count(*) FROM edges")).toEqual([["4"]]);
      expect(await stateOf(engine, handle)).toEqual(before);
    }
    await handle.send("ROLLBACK");
  });

  test("a run that fails outside a transaction leaves none open", async () => {
    const handle = await connection();
    const before = await stateOf(engine, handle);
    expect((await failureOf(runQuery(overflowing, { db: handle.db, strategy: "iterate" }))).message).toMatch(
      /overflow|range/i,
    );
    expect(await stateOf(engine, handle)).toEqual(before);
    await handle.send("BEGIN");
    await handle.send("ROLLBACK");
  });

  test("a run that waits for its turn can be aborted", async () => {
    const { db } = await connection();
    const [first, second] = [new AbortController(), new AbortController()];
    const running = failureOf(runQuery(endless, { db, signal: first.signal }));
    const waiting = failureOf(runQuery(closure, { db, signal: second.signal }));
    setTimeout(() => second.abort(), 50);
    expect((await waiting).kind).toBe("stopped");
    first.abort();
    expect((await running).kind).toBe("stopped");
    expect(await runQuery(closure, { db })).toHaveLength(9);
  });

  test("a precompiled query survives JSON, and runs with its defaults under each strategy", async () => {
    const source = queryOf(`${edgesTable} param start: Int = 2
      fix(edges.filter((e) -> e.x == start), (path) ->
        distinct(for p in path, e in edges where p.y == e.x yield (x = p.x, y = e.y))).sort((p) -> p.y)`);
    const compiled = JSON.parse(JSON.stringify(precompile(source, { dialect: engine, optimize: true })));
    const { db } = await connection();
    for (const strategy of ["auto", ...strategies] as const) {
      expect((await runCompiled(compiled, { db, strategy })).map(String)).toEqual(["2,1", "2,2", "2,3"]);
    }
    expect(await runCompiled(compiled, { db, params: new Map([["start", 9n]]) })).toEqual([]);
    const other = precompile(source, { dialect: engine === "sqlite" ? "duckdb" : "sqlite", optimize: true });
    expect((await failureOf(runCompiled(other, { db }))).message).toContain(
      `generate it again with --dialect ${engine}`,
    );
  });
});

describe("the application's parsers and settings change no value", () => {
  const query = queryOf(`table things(n: Int, f: Float, d: Decimal, s: String, day: Date, at: Timestamp)
    param text: String = "a\\\\b 😀 :x ?"
    for t in things where t.s == text yield (n = t.n, f = t.f, d = t.d, s = t.s, day = t.day, at = t.at, l = [t.s, "\\\\"])`);
  const text = "a\\b 😀 :x ?";
  const row = [9007199254740993n, 0.1 + 0.2, "1.1", text, "2026-01-02", "2026-01-02T03:04:05.25Z", [text, "\\"]];
  const numbers = "9007199254740993, 0.30000000000000004, 1.10";

  describe("postgres", () => {
    const database = useDatabase(
      "postgres",
      `CREATE TABLE things (n bigint, f float8, d numeric, s text, day date, at timestamptz);
      INSERT INTO things VALUES (${numbers}, '${text}', '2026-01-02', '2026-01-02 03:04:05.25+00')`,
    );

    test.each(["SELECT 1", "BEGIN"])("after %s", async (opening) => {
      const client = new pg.Client({
        connectionString: database.url,
        binary: true,
        types: { getTypeParser: () => () => "?" },
      } as object);
      await client.connect();
      const handle = closing(pgHandle(client));
      await handle.send(opening);
      await handle.send(`SET DateStyle = 'German'; SET TimeZone = 'Asia/Kolkata'; SET extra_float_digits = -3;
        SET standard_conforming_strings = off`);
      expect(await runQuery(query, { db: client })).toEqual([row]);
    });
  });

  describe.runIf(hasMariadb)("mariadb", () => {
    const database = useDatabase(
      "mariadb",
      `CREATE TABLE things (n bigint, f double, d decimal(9, 2), s text, day date, at timestamp(6)) CHARSET utf8mb4;
      SET time_zone = '+00:00', sql_mode = 'NO_BACKSLASH_ESCAPES';
      INSERT INTO things VALUES (${numbers}, '${text}', '2026-01-02', '2026-01-02 03:04:05.25')`,
    );

    test.each(["utf8mb4", "utf8", "latin1"])("in %s", async (charset) => {
      const options = { charset, typeCast: () => "?", decimalNumbers: true, namedPlaceholders: true, nestTables: true };
      const connection = await mysql.createConnection({ uri: database.url, ...options });
      const handle = closing(mysqlHandle(connection));
      await handle.send("SET time_zone = '+05:30', sql_mode = 'ORACLE,NO_BACKSLASH_ESCAPES', sql_select_limit = 0");
      expect(await runQuery(query, { db: connection })).toEqual([row]);
      const [settings] = await connection.query({
        sql: "SELECT @@time_zone, @@character_set_client LIMIT 1",
        rowsAsArray: true,
        nestTables: false,
        typeCast: (_field, next) => next(),
      });
      expect(settings).toEqual([["+05:30", charset === "utf8" ? "utf8mb3" : charset]]);
    });
  });

  describe("duckdb", () => {
    const database = useDatabase(
      "duckdb",
      `CREATE TABLE things (n bigint, f double, d decimal(9, 2), s text, day date, "at" timestamptz);
      INSERT INTO things VALUES (${numbers}, '${text}', '2026-01-02', '2026-01-02 03:04:05.25+00')`,
    );

    test("with another order and collation", async () => {
      const handle = closing(await openConnection.duckdb(database.url));
      await handle.send("SET default_order = 'DESC'; SET default_collation = 'nocase'; SET integer_division = true");
      const before = await stateOf("duckdb", handle);
      const sorted = queryOf(
        'distinct(values((s = "a"), (s = "A"))).map((v) -> (s = v.s, half = 1 / 2.0)).sort((v) -> v.s)',
      );
      expect((await runQuery(sorted, { db: handle.db })).map(String)).toEqual(["A,0.5", "a,0.5"]);
      expect(await stateOf("duckdb", handle)).toEqual(before);
    });

    test("in another time zone", async () => {
      const handle = closing(await openConnection.duckdb(database.url));
      await handle.send("SET TimeZone = 'Asia/Kolkata'");
      expect(await runQuery(query, { db: handle.db })).toEqual([row]);
      expect(await handle.send("SELECT current_setting('TimeZone')")).toEqual([["Asia/Kolkata"]]);
    });
  });
});

describe.runIf(hasMariadb)("a run's settings on MariaDB", () => {
  const database = useDatabase(
    "mariadb",
    `CREATE TABLE staff (id int PRIMARY KEY, boss int NOT NULL, KEY (boss));
    INSERT INTO staff SELECT seq, seq DIV 3 FROM seq_1_to_20000; ANALYZE TABLE staff`,
  );

  test("leave the application able to compare a bound text with a literal", async () => {
    const db = await mysql.createConnection({ uri: database.url, charset: "utf8mb4_unicode_ci" });
    onTestFinished(() => db.end());
    await runQuery(queryOf("table staff(id: Int)\nstaff.filter((s) -> s.id == 1)"), { db });
    expect((await db.execute("SELECT ? = 'a' AS same", ["A"]))[0]).toEqual([{ same: 1 }]);
  });

  test("leave a subtree to be read through the user's index", async () => {
    const handle = closing(await openConnection.mariadb(database.url));
    const subtree = queryOf(`table staff(id: Int, boss: Int)
      fix(staff.filter((s) -> s.id == 500), (team) -> distinct(for t in team, s in staff where s.boss == t.id yield s))`);
    expect(await runQuery(subtree, { db: handle.db, strategy: "single" })).toHaveLength(40);
    const [status] = await handle.send("SHOW SESSION STATUS LIKE 'Rows_read'");
    expect(Number(status?.[1])).toBeLessThan(500);
  });
});

test("an object that is no connection, and a client that is not connected, are wrong calls", async () => {
  expect((await failureOf(runQuery(closure, { db: {} }))).message).toMatch(/must be a URL, or an open connection/);
  expect((await failureOf(runQuery(closure, { db: new pg.Client() }))).message).toMatch(/not connected/);
});
