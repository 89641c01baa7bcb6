import { types, type PGlite, type Transaction } from "@electric-sql/pglite";
import { beforeAll, describe, expect, test } from "vitest";
import { run } from "../../../src/index.js";
import { fromPGlite } from "../../../src/library/adapters/index.js";
import { conforms, type Scope } from "../conformance.js";
import { emptyPGlite } from "../shared-pglite.js";

let db: PGlite;
beforeAll(async () => {
  const parsers = { [types.INT8]: Number, [types.NUMERIC]: Number, [types.TEXT]: (text: string) => text.toUpperCase() };
  db = await emptyPGlite(parsers);
});

function scopeOf(handle: PGlite | Transaction): Scope {
  return { driver: () => fromPGlite(handle), send: (sql) => handle.exec(sql) };
}

conforms("PGlite", {
  engine: "postgres",
  embedded: true,
  open: () => ({ ...scopeOf(db), transaction: (work) => db.transaction((tx) => work(scopeOf(tx))), close() {} }),
});

describe("PGlite's one connection", () => {
  beforeAll(async () => void (await db.exec("CREATE TABLE log (n integer NOT NULL)")));
  const logged = async (handle: PGlite | Transaction = db) =>
    (await run("table log(n: Int)\nlog.sort((r) -> r.n)", { db: fromPGlite(handle) })).map(({ n }) => n);
  const endless = "fix(values(1), (r) -> for n in r yield n + 1, allow(P5, P6))";

  test("stops an endless query, which it therefore never sends as one statement", async () => {
    const options = { db: fromPGlite(db), timeout: 0.1 };
    await expect(run(endless, options)).rejects.toThrow("timeout of 0.1 seconds");
    await expect(run(endless, { ...options, strategy: "single" })).rejects.toThrow("PGlite cannot interrupt");
  });

  test("keeps the application's statements out of a run that rolls back", async () => {
    const stopped = run(endless, { db: fromPGlite(db), maxIterations: 20 }).catch(() => "stopped");
    for (const n of [1, 2, 3]) {
      await new Promise((resolve) => setImmediate(resolve));
      await db.query("INSERT INTO log VALUES ($1)", [n]);
    }
    expect([await stopped, await logged()]).toEqual(["stopped", [1, 2, 3]]);
    await db.exec("DELETE FROM log");
  });

  test("does not show a run the rows of another's transaction", async () => {
    let outside: Promise<unknown> | undefined;
    await db.transaction(async (tx) => {
      await tx.exec("INSERT INTO log VALUES (1)");
      outside = logged();
      await new Promise((resolve) => setTimeout(resolve, 50));
      await tx.rollback();
    });
    expect(await outside).toEqual([]);
  });

  test("joins a transaction that was begun by hand, and never commits one", async () => {
    const early = logged();
    await db.exec("BEGIN");
    await db.exec("INSERT INTO log VALUES (1)");
    await early;
    expect(await logged()).toEqual([1]);
    await db.exec("ROLLBACK");
    expect(await logged()).toEqual([]);
  });

  test("is refused without its adapter", async () => {
    const refuses = (bare: object) => expect(run("values(1)", { db: bare })).rejects.toThrow("`fromPGlite(db)`");
    await refuses(db);
    await db.transaction(refuses);
  });
});
