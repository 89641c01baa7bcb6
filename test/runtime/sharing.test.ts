// What the application sends on its own connection while a run is using it.
import { setTimeout as sleep } from "node:timers/promises";
import type { DuckDBConnection } from "@duckdb/node-api";
import type { Database } from "better-sqlite3";
import type mysql from "mysql2/promise";
import pg from "pg";
import { describe, expect, onTestFinished, test } from "vitest";
import { runQuery } from "../../src/library/node/run-source.js";
import { engines, hasMariadb, oldestDrivers, type Engine } from "../support/engines.js";
import { openConnection, otherKinds, pgHandle, type Handle } from "./handles.js";
import { closure, createEdges, edgesTable, endless, failureOf, queryOf, strategies, useDatabase } from "./programs.js";

const setUp = `${createEdges}; CREATE TABLE notes (n int NOT NULL)`;
const unlimited = { timeout: 0, maxRows: 0 };

/** Takes one round for each step, and then overflows if asked to. */
function counting(steps: number, factor = 1) {
  return queryOf(`${edgesTable}
    let walk = fix(values((at = 1, steps = 0)), (w) -> distinct(
      for a in w, e in edges where a.at == e.x && a.steps < ${steps} yield (at = e.y, steps = a.steps + 1)))
    size(walk.filter((w) -> w.steps * ${factor} * ${factor} * ${factor} >= 0))`);
}

async function prepared(opening: Handle | Promise<Handle>): Promise<Handle> {
  const handle = await opening;
  onTestFinished(async () => void (await handle.close()));
  await handle.send("DELETE FROM notes");
  return handle;
}

async function notesOf(handle: Handle): Promise<string> {
  return String(await handle.send("SELECT n FROM notes ORDER BY n"));
}

/** Calls `meanwhile` during an endless run, which is aborted only afterwards. */
async function during(db: object, strategy: "single" | "iterate", meanwhile: () => Promise<unknown>): Promise<void> {
  const controller = new AbortController();
  const run = failureOf(runQuery(endless, { db, strategy, signal: controller.signal, ...unlimited }));
  await sleep(150);
  await meanwhile().finally(() => controller.abort());
  expect((await run).message).toMatch(/^the run was aborted/);
}

async function pgClient(config: pg.ClientConfig & { pipeline?: boolean }): Promise<Handle> {
  const client = new pg.Client(config);
  await client.connect();
  return pgHandle(client);
}

const zones: Partial<Record<Engine, [set: string, show: string, zone: string]>> = {
  postgres: ["SET TimeZone = 'Asia/Tokyo'", "SHOW TimeZone", "Asia/Tokyo"],
  mariadb: ["SET time_zone = '+09:00'", "SELECT @@time_zone", "+09:00"],
  duckdb: ["SET TimeZone = 'Asia/Tokyo'", "SELECT current_setting('TimeZone')", "Asia/Tokyo"],
};

type Opener = (url: string) => Handle | Promise<Handle>;

const kinds: (readonly [Engine, string, Opener])[] = [
  ...engines.map((engine) => [engine, "connection", openConnection[engine]] as const),
  ["postgres", "pipelined client", (connectionString) => pgClient({ connectionString, pipeline: true })],
  ...(hasMariadb ? [["mariadb", "callback connection", otherKinds.mariadb["callback connection"]!] as const] : []),
];

describe.each(kinds)("a %s %s", (engine, _kind, open) => {
  const database = useDatabase(engine, setUp);

  // On SQLite, the application cannot send anything while a single statement runs.
  describe.each(engine === "sqlite" ? (["iterate"] as const) : strategies)("%s", (strategy) => {
    test.each([false, true])("keeps an awaited write, in a transaction: %s", async (inTransaction) => {
      const handle = await prepared(open(database.url));
      if (inTransaction) await handle.send("BEGIN");
      await during(handle.db, strategy, () => handle.send("INSERT INTO notes VALUES (1)"));
      if (inTransaction) await handle.send("COMMIT");
      expect(await notesOf(handle)).toBe("1");
    });

    test("keeps a write that is on its way when the run times out", async () => {
      const handle = await prepared(open(database.url));
      const run = failureOf(runQuery(endless, { db: handle.db, strategy, timeout: 0.3 }));
      await sleep(150);
      await handle.send("INSERT INTO notes VALUES (1)");
      expect((await run).message).toMatch(/timeout/);
      expect(await notesOf(handle)).toBe("1");
    });

    test("leaves the application's transactions to the application", async () => {
      const handle = await prepared(open(database.url));
      await during(handle.db, strategy, async () => {
        for (const [n, ending] of ["COMMIT", "ROLLBACK"].entries()) {
          for (const sql of ["BEGIN", `INSERT INTO notes VALUES (${n})`, ending]) await handle.send(sql);
        }
        await handle.send("BEGIN");
        await handle.send("INSERT INTO notes VALUES (2)");
        await sleep(400);
      });
      expect(await notesOf(handle)).toBe("0,2");
      await handle.send("ROLLBACK");
      expect(await notesOf(handle)).toBe("0");
      expect(await runQuery(closure, { db: handle.db, strategy })).toHaveLength(9);
    });

    test.runIf(zones[engine])("keeps a setting", async () => {
      const [set, show, zone] = zones[engine]!;
      const handle = await prepared(open(database.url));
      await handle.send(set.replace("Tokyo", "Kolkata"));
      await during(handle.db, strategy, () => handle.send(set));
      expect(await handle.send(show)).toEqual([[zone]]);
    });
  });

  test.each([1, 1e9])("keeps a stream of writes, and the run ends as it would alone: factor %i", async (factor) => {
    const handle = await prepared(open(database.url));
    let outcome: unknown;
    void runQuery(counting(30, factor), { db: handle.db, strategy: "iterate" }).then(
      (rows) => (outcome = rows),
      (error: Error) => (outcome = error.message),
    );
    let sent = 0;
    for (; outcome === undefined; await sleep(5)) await handle.send(`INSERT INTO notes VALUES (${sent++})`);
    expect(outcome).toEqual(factor === 1 ? [[31n]] : expect.stringMatching(/overflow|range/i));
    expect(await handle.send("SELECT count(*) FROM notes")).toEqual([[String(sent)]]);
  });
});

describe("postgres", () => {
  const database = useDatabase("postgres", setUp);

  test("a stop does not cancel a statement that was sent before the run", async () => {
    const handle = await prepared(openConnection.postgres(database.url));
    const write = handle.send("INSERT INTO notes SELECT 1 FROM pg_sleep(0.5)");
    expect((await failureOf(runQuery(closure, { db: handle.db, timeout: 0.1 }))).kind).toBe("stopped");
    await write;
    expect(await notesOf(handle)).toBe("1");
  });

  test("a method that was bound before the run waits too", async () => {
    const handle = await prepared(openConnection.postgres(database.url));
    const query = (handle.db as pg.Client).query.bind(handle.db);
    await during(handle.db, "iterate", () => query("INSERT INTO notes VALUES (1)"));
    expect(await notesOf(handle)).toBe("1");
  });

  test("a client with a query_timeout is left outside a transaction", async () => {
    const handle = await prepared(pgClient({ connectionString: database.url, query_timeout: 300 }));
    const run = runQuery(endless, { db: handle.db, strategy: "single", timeout: 0.6 });
    expect((await failureOf(run)).kind).toBe("stopped");
    await handle.send("INSERT INTO notes VALUES (1)");
    expect(await database.query("SELECT n FROM notes")).toEqual([[1]]);
  });
});

describe.runIf(hasMariadb)("mariadb", () => {
  const database = useDatabase("mariadb", setUp);

  test("a stop does not kill a statement that was sent before the run", async () => {
    const handle = await prepared(openConnection.mariadb(database.url));
    await runQuery(closure, { db: handle.db });
    const write = handle.send("INSERT INTO notes SELECT 1 + sleep(0.5)");
    expect((await failureOf(runQuery(closure, { db: handle.db, timeout: 0.1 }))).kind).toBe("stopped");
    await write;
    expect(await notesOf(handle)).toBe("1");
  });

  test("a write that is followed by end() is made", async () => {
    const handle = await openConnection.mariadb(database.url);
    await handle.send("DELETE FROM notes");
    const run = failureOf(runQuery(endless, { db: handle.db, strategy: "iterate", ...unlimited }));
    await sleep(150);
    await Promise.all([handle.send("INSERT INTO notes VALUES (1)"), handle.close()]);
    expect((await run).message).toMatch(/was lost/);
    expect(await database.query("SELECT n FROM notes")).toEqual([[1]]);
  });

  // The oldest mysql2 takes no notice of sql_mode, with or without a run.
  test.skipIf(oldestDrivers)("values are escaped for the application's sql_mode", async () => {
    const handle = await prepared(openConnection.mariadb(database.url));
    await handle.send("SET sql_mode = 'NO_BACKSLASH_ESCAPES'");
    await during(handle.db, "iterate", async () => {
      const [rows] = await (handle.db as mysql.Connection).query("SELECT ? AS text", ["it's a\\b"]);
      expect(rows).toEqual([{ text: "it's a\\b" }]);
    });
  });

  test("the application's table locks outlast a run", async () => {
    const handle = await prepared(openConnection.mariadb(database.url));
    await handle.send("LOCK TABLES notes WRITE");
    expect(
      await runQuery(queryOf("fix(values((n = 1)), (r) -> distinct(r))"), { db: handle.db, strategy: "iterate" }),
    ).toEqual([[1n]]);
    await expect(handle.send("SELECT * FROM edges")).rejects.toThrow(/was not locked/);
  });
});

describe("duckdb", () => {
  const database = useDatabase("duckdb", setUp);

  test("keeps the writes of a statement and of an appender that were made before the run", async () => {
    const handle = await prepared(openConnection.duckdb(database.url));
    const db = handle.db as DuckDBConnection;
    const statement = await db.prepare("INSERT INTO notes VALUES (1)");
    const appenders = await Promise.all([1, 2, 3, 4, 5].map(() => db.createAppender("notes")));
    await during(db, "single", () => statement.run());
    await during(db, "iterate", async () => {
      // DuckDB refuses a flush during which another statement starts. That one must write nothing, and the next tries.
      for (const appender of appenders) {
        appender.appendInteger(2);
        appender.endRow();
        try {
          return appender.closeSync();
        } catch (error) {
          expect(String(error)).toMatch(/closed pending query result/);
          await sleep(5);
        }
      }
    });
    expect(await notesOf(handle)).toBe("1,2");
  });
});

describe("sqlite", () => {
  const database = useDatabase("sqlite", setUp);

  test("a rollback between rounds takes no rows from the run", async () => {
    const handle = await prepared(openConnection.sqlite(database.url));
    const db = handle.db as Database;
    const run = runQuery(counting(3000), { db, strategy: "iterate" });
    while ((await handle.send("SELECT 1 FROM temp.sqlite_master")).length === 0) await sleep(1);
    db.exec("BEGIN");
    await sleep(1);
    db.exec("ROLLBACK");
    expect(await run).toEqual([[3001n]]);
    expect(await handle.send("SELECT name FROM temp.sqlite_master")).toEqual([]);
  });
});
