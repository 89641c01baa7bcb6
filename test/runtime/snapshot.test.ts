import { describe, expect, onTestFinished, test, vi } from "vitest";
import { runQuery } from "../../src/library/node/run-source.js";
import { createDatabase, engines, hasMariadb, type Engine } from "../support/engines.js";
import { openConnection, otherKinds, type Handle } from "./handles.js";
import { closure, createEdges, failureOf, queryOf, statementsRunning, strategies, useDatabase } from "./programs.js";

// Each round reads both tables, whose values the writer keeps raising.
const readings = queryOf(`table a(v: Int)
  table b(v: Int)
  let rounds = fix(for x in a, y in b yield (n = 0, a = x.v, b = y.v), (r) ->
    distinct(for p in r, x in a, y in b where p.n < 60 yield (n = p.n + 1, a = x.v, b = y.v)))
  distinct(unionAll(rounds.map((r) -> (a = r.a, b = r.b)), for x in a, y in b yield (a = x.v, b = y.v)))`);

type Reader = (url: string, writer: Handle) => Promise<string | object>;

async function connection(engine: Engine, url: string, ...statements: string[]) {
  const handle = await openConnection[engine](url);
  onTestFinished(async () => void (await handle.close()));
  for (const sql of statements) await handle.send(sql);
  return handle.db;
}

const byUrl: Reader = (url) => Promise.resolve(url);

const cases: [engine: Engine, name: string, reader: Reader][] = [
  ["postgres", "a URL", byUrl],
  ["postgres", "a client", (url) => connection("postgres", url)],
  ["postgres", "READ COMMITTED", (url) => connection("postgres", url, "BEGIN")],
  ["mariadb", "a URL", byUrl],
  ["mariadb", "an open transaction", (url) => connection("mariadb", url, "BEGIN")],
  [
    "mariadb",
    "READ COMMITTED",
    (url) => connection("mariadb", url, "SET TRANSACTION ISOLATION LEVEL READ COMMITTED", "BEGIN"),
  ],
  ["sqlite", "a URL", byUrl],
  ["sqlite", "a URL in WAL mode", (url, writer) => writer.send("PRAGMA journal_mode = WAL").then(() => url)],
  ["sqlite", "the writer's own database", (_url, writer) => Promise.resolve(writer.db)],
  ["duckdb", "the writer's instance", (_url, writer) => Promise.resolve(writer.db)],
];

describe.each(cases.filter(([engine]) => engines.includes(engine)))("%s, through %s", (engine, _name, reader) => {
  test("writes by others during an iterated run succeed, and do not change its result", async () => {
    const database = await createDatabase(engine);
    onTestFinished(() => database.drop());
    await database.execute(
      ["a", "b"].map((name) => `CREATE TABLE ${name} (v int NOT NULL); INSERT INTO ${name} VALUES (0)`).join(";"),
    );
    if (engine === "postgres") await database.execute("ANALYZE a, b");
    const writer = await (otherKinds[engine].instance ?? openConnection[engine])(database.url);
    onTestFinished(async () => void (await writer.close()));
    if (engine === "sqlite")
      for (const pragma of ["busy_timeout = 5000", "synchronous = OFF"]) await writer.send(`PRAGMA ${pragma}`);
    const db = await reader(database.url, writer);

    let running = true;
    const run = runQuery(readings, { db, strategy: "iterate" }).finally(() => (running = false));
    while (running) {
      for (const sql of ["BEGIN", "UPDATE a SET v = v + 1", "UPDATE b SET v = v + 1", "COMMIT"]) await writer.send(sql);
      await new Promise((resolve) => setTimeout(resolve, 2));
    }
    const rows = await run;
    expect(rows).toHaveLength(1);
    expect(rows[0]![0]).toBe(rows[0]![1]);
  });
});

// To a snapshot from before it, a table that was truncated and filled again is empty.
describe("postgres, while a table is reloaded", () => {
  const database = useDatabase(
    "postgres",
    `${createEdges}; CREATE TABLE late AS SELECT 1 AS v;
    CREATE VIEW late_view AS SELECT v FROM late; CREATE MATERIALIZED VIEW frozen AS SELECT 5 AS v`,
  );

  async function writer() {
    const handle = await openConnection.postgres(database.url);
    onTestFinished(async () => void (await handle.close()));
    return handle;
  }

  const waits = async () =>
    (
      await database.query(
        "SELECT 1 FROM pg_stat_activity WHERE wait_event = 'relation' AND datname = current_database()",
      )
    ).length > 0;

  test.each(strategies)("a run that waits for the reload sees its rows: %s", async (strategy) => {
    const handle = await writer();
    await handle.send("BEGIN; TRUNCATE edges; INSERT INTO edges VALUES (1, 2), (2, 3), (3, 1)");
    const run = runQuery(closure, { db: database.url, strategy });
    await vi.waitUntil(waits, { timeout: 30_000 });
    await handle.send("COMMIT");
    expect(await run).toHaveLength(9);
  });

  test.each(strategies)("and can be stopped while it waits: %s", async (strategy) => {
    await (await writer()).send("BEGIN; TRUNCATE edges");
    expect((await failureOf(runQuery(closure, { db: database.url, strategy, timeout: 0.3 }))).kind).toBe("stopped");
    expect(await statementsRunning(database)).toEqual(["BEGIN; TRUNCATE edges"]);
  });

  test("a reload waits for a run that has yet to read the table", async () => {
    const query = queryOf(`table late_view(v: Int)
      table frozen(v: Int)
      let rounds = fix(values((n = 0)), (r) -> distinct(for p in r where p.n < 400 yield (n = p.n + 1)))
      for l in late_view, f in frozen yield (v = l.v + f.v, rounds = size(rounds))`);
    const handle = await writer();
    const run = runQuery(query, { db: database.url, strategy: "iterate" });
    await vi.waitUntil(async () => String(await statementsRunning(database)).includes("rqlc_t_"), {
      timeout: 30_000,
      interval: 5,
    });
    await handle.send("TRUNCATE late; INSERT INTO late VALUES (2)");
    expect(await run).toEqual([[6n, 401n]]);
  });
});

describe.runIf(hasMariadb)("mariadb, while a table is reloaded", () => {
  const database = useDatabase("mariadb", createEdges);

  test.each(strategies)("a run that waits for the reload sees its rows: %s", async (strategy) => {
    const writer = await openConnection.mariadb(database.url);
    onTestFinished(async () => void (await writer.close()));
    await writer.send("LOCK TABLES edges WRITE");
    const run = runQuery(closure, { db: database.url, strategy });
    const waiting = "SELECT 1 FROM information_schema.processlist WHERE db = database() AND state LIKE '%lock'";
    await vi.waitUntil(async () => (await database.query(waiting)).length > 0, { timeout: 30_000 });
    for (const sql of ["TRUNCATE edges", "INSERT INTO edges VALUES (5, 6)", "UNLOCK TABLES"]) await writer.send(sql);
    expect(await run).toEqual([[5n, 6n]]);
  });
});
