import { createClient } from "@libsql/client";
import Sqlite from "better-sqlite3";
import { drizzle as onBetterSqlite } from "drizzle-orm/better-sqlite3";
import { drizzle as onLibsql } from "drizzle-orm/libsql";
import { drizzle as onMysqlProxy } from "drizzle-orm/mysql-proxy";
import { drizzle as onMysql } from "drizzle-orm/mysql2";
import { drizzle as onPg } from "drizzle-orm/node-postgres";
import { withReplicas } from "drizzle-orm/pg-core";
import { drizzle as onPgProxy } from "drizzle-orm/pg-proxy";
import { drizzle as onPglite } from "drizzle-orm/pglite";
import { drizzle as onPostgresJs } from "drizzle-orm/postgres-js";
import { drizzle as onSqliteProxy } from "drizzle-orm/sqlite-proxy";
import pg from "pg";
import postgres from "postgres";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { run } from "../../../src/index.js";
import { fromDrizzle, type DrizzleHandle } from "../../../src/library/adapters/index.js";
import { createDatabase, hasMariadb, pathOf, type TestDatabase } from "../../support/engines.js";
import { conforms, type Opened, type Scope } from "../conformance.js";
import { lossyMysqlPool, lossyPgPool } from "../lossy-pools.js";
import { emptyPGlite } from "../shared-pglite.js";

interface Database extends DrizzleHandle {
  execute?(sql: string): PromiseLike<unknown>;
  run?(sql: string): unknown;
  transaction(work: (tx: Database) => Promise<void>): Promise<void>;
}

function scopeOf(db: Database): Scope {
  return {
    driver: () => fromDrizzle(db),
    send: async (sql) => db.execute?.(sql) ?? db.run?.(sql),
    transaction: (work) => db.transaction((tx) => work(scopeOf(tx))),
  };
}

function opened<Client>(drizzle: (config: { client: Client }) => object, client: Client, close: () => unknown): Opened {
  return { ...scopeOf(drizzle({ client }) as Database), close };
}

conforms("Drizzle on pg", {
  engine: "postgres",
  open(url) {
    const pool = lossyPgPool(url);
    return opened(onPg, pool, () => pool.end());
  },
});

conforms("Drizzle on postgres.js", {
  engine: "postgres",
  open(url) {
    const sql = postgres(url, { max: 1, transform: postgres.camel, onnotice() {} });
    return opened(onPostgresJs, sql, () => sql.end());
  },
});

conforms("Drizzle on PGlite", {
  engine: "postgres",
  embedded: true,
  open: async () => opened(onPglite, await emptyPGlite(), () => {}),
});

conforms("Drizzle on mysql2", {
  engine: "mariadb",
  open(url) {
    const pool = lossyMysqlPool(url).promise();
    return opened(onMysql, pool, () => pool.end());
  },
});

conforms("Drizzle on libSQL", {
  engine: "sqlite",
  withoutFunctions: true,
  open(url) {
    const client = createClient({ url: `file:${pathOf(url)}`, concurrency: 1 });
    return opened(onLibsql, client, () => client.close());
  },
});

conforms("Drizzle on better-sqlite3", {
  engine: "sqlite",
  open(url) {
    const client = new Sqlite(pathOf(url));
    const db = opened(onBetterSqlite, client, () => client.close());
    // Its own transactions cannot wait for a promise.
    async function transaction(work: (scope: Scope) => Promise<void>): Promise<void> {
      await db.send("SAVEPOINT by_hand");
      try {
        await work({ ...db, transaction });
      } catch (error) {
        await db.send("ROLLBACK TO by_hand");
        throw error;
      } finally {
        await db.send("RELEASE by_hand");
      }
    }
    return { ...db, transaction };
  },
});

test("a synchronous transaction is refused, since it would end before the run began", () => {
  const db = onBetterSqlite({ client: new Sqlite(":memory:") });
  expect(() => db.transaction((tx) => fromDrizzle(tx))).toThrow(/synchronous.*`\.sync`/);
});

const edges = "CREATE TABLE edges (x bigint NOT NULL, y bigint NOT NULL); INSERT INTO edges VALUES (1, 2), (2, 3)";
const closure = `table edges(x: Int, y: Int)
  fix(edges, (path) -> distinct(for p in path, e in edges where p.y == e.x yield (x = p.x, y = e.y)))`;

describe("on PostgreSQL", () => {
  let database: TestDatabase;
  let pool: pg.Pool;
  beforeAll(async () => {
    database = await createDatabase("postgres");
    await database.execute(edges);
    pool = new pg.Pool({ connectionString: database.url });
  });
  afterAll(() => pool.end().then(() => database.drop()));

  test("a database with replicas runs on its primary", async () => {
    const db = withReplicas(onPg({ client: pool }), [onPg.mock() as never]);
    expect(await run(closure, { db: fromDrizzle(db) })).toHaveLength(3);
  });

  test("a stopped run does not undo what its transaction does next", async () => {
    await database.execute("CREATE VIEW slow AS SELECT 1 AS n FROM pg_sleep(1.2); CREATE TABLE notes (n int)");
    await onPg({ client: pool }).transaction(async (tx) => {
      const stopped = run("table slow(n: Int?)\nslow", { db: fromDrizzle(tx), signal: AbortSignal.timeout(250) });
      await expect(stopped).rejects.toMatchObject({ kind: "stopped" });
      await tx.execute("INSERT INTO notes VALUES (1)");
      await tx.execute("SELECT 1");
    });
    expect(await database.query("SELECT n FROM notes")).toEqual([[1]]);
  });

  test("a proxy gets only single statements that read", async () => {
    const sent: string[] = [];
    const db = fromDrizzle(onPgProxy((sql) => (sent.push(sql), pool.query(sql))));
    for (let call = 0; call < 2; call++) expect(await run(closure, { db })).toHaveLength(3);
    await expect(run(closure, { db, strategy: "iterate" })).rejects.toThrow(/cannot keep one session/);
    expect(sent.filter((sql) => !/^(SELECT|EXPLAIN)/.test(sql))).toEqual([]);
  });

  test("a proxy whose settings would round a Float is refused", async () => {
    const rounding = new pg.Pool({ connectionString: database.url, options: "-c extra_float_digits=0" });
    const db = fromDrizzle(onPgProxy((sql) => rounding.query(sql)));
    await expect(run(closure, { db }).finally(() => rounding.end())).rejects.toThrow(/extra_float_digits/);
  });
});

test.runIf(hasMariadb)("on MariaDB, runs of nested transactions neither commit nor leave their settings", async () => {
  const database = await createDatabase("mariadb");
  await database.execute(edges);
  const pool = lossyMysqlPool(database.url).promise();
  onTestFinished(() => pool.end().then(() => database.drop()));
  const state = async () => (await pool.query("SELECT @@sql_mode, @@autocommit, (SELECT count(*) FROM edges)"))[0];
  const before = await state();
  const work = onMysql({ client: pool }).transaction(async (tx) => {
    const paths = (handle: DrizzleHandle) => run(closure, { db: fromDrizzle(handle), strategy: "iterate" });
    await tx.execute("INSERT INTO edges VALUES (7, 8)");
    expect((await Promise.all([paths(tx), tx.transaction(paths)])).flat()).toHaveLength(8);
    tx.rollback();
  });
  await expect(work).rejects.toThrow("Rollback");
  expect(await state()).toEqual(before);
});

test("a proxy for SQLite runs single statements, and one for MySQL says why it cannot", async () => {
  const client = new Sqlite(":memory:").exec(edges);
  const db = fromDrizzle(onSqliteProxy((sql) => Promise.resolve({ rows: client.prepare(sql).raw().all() })));
  expect(await run(closure, { db })).toHaveLength(3);
  await expect(run(closure, { db, strategy: "iterate" })).rejects.toThrow(/cannot keep one session/);
  expect(() => fromDrizzle(onMysqlProxy(() => Promise.resolve({ rows: [] })))).toThrow(/needs a session/);
});
