// A database error keeps the driver's own as its `cause`, and that one's SQLSTATE as its `code`.
import { inspect } from "node:util";
import Sqlite from "better-sqlite3";
import pg from "pg";
import { describe, expect, onTestFinished, test } from "vitest";
import { run, type Driver } from "../../src/index.js";
import { precompile } from "../../src/library/modules/precompile.js";
import { withConnection } from "../library/connections.js";
import { engines } from "../support/engines.js";
import { freePort } from "../support/servers.js";
import { createEdges, failureOf, queryOf, runCompiled, strategies, useDatabase } from "./programs.js";
import { postgresDriver } from "./user-drivers.js";

const doubling = `table big(n: Int)
  fix(big, (b) -> distinct(for a in b where a.n > 0 yield (n = a.n * 2)), allow(P6))`;
const createBig = "CREATE TABLE big (n bigint NOT NULL); INSERT INTO big VALUES (4611686018427387904)";

test.each(engines)("on %s, through a URL and a connection, in one statement and by iteration", async (engine) => {
  const code = { postgres: "22003", mariadb: "22003", sqlite: undefined, duckdb: undefined }[engine];
  await withConnection(engine, createBig, async ({ db: handle }, url) => {
    for (const db of engine === "duckdb" ? [handle] : [handle, url]) {
      for (const strategy of strategies) {
        const error = await failureOf(run(doubling, { db: db as string, strategy }));
        expect([error.kind, error.code]).toEqual(["database", code]);
        expect(error.cause).toMatchObject({ message: expect.stringMatching(/overflow|out of range/i) });
      }
    }
  });
});

test("a repeated call on SQLite has the error of better-sqlite3", async () => {
  const db = new Sqlite(":memory:").exec(
    "CREATE TABLE t (a TEXT NOT NULL); CREATE VIEW v AS SELECT json(a) AS a FROM t",
  );
  const query = precompile(queryOf("table v(a: String?)\nv"), { dialect: "sqlite", optimize: true });
  expect(await runCompiled(query, { db })).toEqual([]);
  db.exec("INSERT INTO t VALUES ('{')");
  const error = await failureOf(runCompiled(query, { db }));
  expect(error.cause).toBeInstanceOf(Sqlite.SqliteError);
  expect(error).not.toHaveProperty("code");
});

describe.runIf(engines.includes("postgres"))("on PostgreSQL", () => {
  const database = useDatabase(
    "postgres",
    `${createEdges}; CREATE VIEW locking AS SELECT * FROM edges FOR UPDATE;
    CREATE VIEW slow AS SELECT 1 AS x FROM pg_sleep(30)`,
  );

  async function connected() {
    const client = new pg.Client(database.url);
    await client.connect();
    onTestFinished(() => client.end());
    return client;
  }

  /** As a query builder does. */
  function wrapping(client: pg.Client): Driver {
    const wrapped = {
      query: (...args: [string]) =>
        client.query(...args).catch((cause: unknown) => Promise.reject(new Error("Failed query", { cause }))),
    };
    return postgresDriver(wrapped as pg.Client) as Driver;
  }

  test.each(strategies)("a serialization failure can be told by its code, with the strategy %s", async (strategy) => {
    const client = await connected();
    const source = "table locking(x: Int?, y: Int?)\nfix(locking, (l) -> distinct(l.map((r) -> (x = r.y, y = r.x))))";
    for (const db of [client, wrapping(client)]) {
      await client.query("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1");
      await database.execute("UPDATE edges SET y = y");
      const error = await failureOf(run(source, { db, strategy }));
      await client.query("ROLLBACK");
      expect(error).toMatchObject({ kind: "database", code: "40001" });
      expect(error.cause).toBeInstanceOf(pg.DatabaseError);
    }
  });

  test("so can the session's own timeout, and a refusal of temporary tables", async () => {
    const db = await connected();
    await db.query("BEGIN READ ONLY");
    const iterated = "table edges(x: Int, y: Int)\nfix(edges, (e) -> distinct(e.map((r) -> (x = r.y, y = r.x))))";
    expect((await failureOf(run(iterated, { db, strategy: "iterate" }))).code).toBe("25006");
    await db.query("SET LOCAL statement_timeout = 100");
    expect((await failureOf(run("table slow(x: Int?)\nslow", { db }))).code).toBe("57014");
  });

  test("a failure to connect has a cause, which never holds the password", async () => {
    const missing = await failureOf(run("values((n = 1))", { db: `${database.url}_missing` }));
    expect(missing.code).toBe("3D000");
    const url = `postgres://me:hunter2@127.0.0.1:${await freePort()}/x`;
    for (const db of [url, new pg.Pool({ connectionString: url })]) {
      const refused = await failureOf(run("values((n = 1))", { db }));
      expect([refused.code, refused.cause]).toMatchObject([undefined, { code: "ECONNREFUSED" }]);
      expect(inspect(refused, { depth: null })).not.toContain("hunter2");
    }
    const parsing = { dialect: "postgres", connect: () => new URL("postgres://me:hunter2@127.0.0.1:port") as never };
    const malformed = await failureOf(run("values((n = 1))", { db: parsing as Driver }));
    expect(inspect(malformed, { depth: null })).not.toContain("hunter2");
  });
});

test.each(["EPIPE", "P2010", "SQLITE_BUSY"])("the code %s is no SQLSTATE", async (code) => {
  const thrown = Object.assign(new Error("no"), { code });
  const error = await failureOf(
    run("values((n = 1))", { db: { dialect: "postgres", connect: () => Promise.reject(thrown) } }),
  );
  expect(error.cause).toBe(thrown);
  expect(error).not.toHaveProperty("code");
});
