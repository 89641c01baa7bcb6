import postgres from "postgres";
import { describe, expect, onTestFinished, test } from "vitest";
import { run } from "../../../src/index.js";
import { fromPostgresJs } from "../../../src/library/adapters/index.js";
import { staffTable, team } from "../../library/connections.js";
import { useDatabase } from "../../runtime/programs.js";
import { conforms, type Scope } from "../conformance.js";

/** A pool of one connection that changes names, values and rows, and fails on any notice. */
function lossyPool(url: string) {
  const [int8, text, numeric] = [20, 25, 1700];
  return postgres(url, {
    max: 1,
    connection: { TimeZone: "Asia/Tokyo" },
    onnotice: (notice) => expect.unreachable(notice.message),
    transform: { ...postgres.camel, row: (row: object) => ({ wrapped: row }) },
    types: {
      rounded: { to: int8, from: [int8, numeric], parse: Number, serialize: (value: unknown) => String(Number(value)) },
      shouted: { to: text, from: [text], parse: (value: string) => value.toUpperCase(), serialize: String },
    },
  });
}

function scopeOf(sql: postgres.ISql): Scope {
  return { driver: () => fromPostgresJs(sql), send: (text) => sql.unsafe(text) };
}

function transactionScope(sql: postgres.TransactionSql): Scope {
  return { ...scopeOf(sql), transaction: (work) => sql.savepoint((inner) => work(transactionScope(inner))) };
}

conforms("postgres.js", {
  engine: "postgres",
  open(url) {
    const sql = lossyPool(url);
    return { ...scopeOf(sql), transaction: (work) => sql.begin((tx) => work(transactionScope(tx))), close: sql.end };
  },
});

describe("postgres.js", () => {
  const database = useDatabase("postgres", `${staffTable}; CREATE VIEW slow AS SELECT 1 AS n FROM pg_sleep(600)`);
  function open() {
    const sql = postgres(database.url, { max: 1 });
    onTestFinished(() => sql.end());
    return sql;
  }

  test("joins a transaction that was begun by hand on a reserved connection", async () => {
    const reserved = await open().reserve();
    const options = { db: fromPostgresJs(reserved), params: { root: 3 }, strategy: "iterate" } as const;
    await reserved`BEGIN`;
    await reserved`INSERT INTO staff VALUES (4, 'd', 3)`;
    expect(await run(team, options)).toHaveLength(2);
    await reserved`ROLLBACK`;
    expect(await run(team, options)).toHaveLength(1);
    reserved.release();
  });

  test("cancels a statement, and the transaction goes on", async () => {
    const rows = await open().begin(async (tx) => {
      const slow = run("table slow(n: Int)\nslow", { db: fromPostgresJs(tx), signal: AbortSignal.timeout(300) });
      await expect(slow).rejects.toMatchObject({ kind: "stopped" });
      return tx`SELECT id FROM staff`;
    });
    expect(rows).toHaveLength(3);
  });

  test("stops waiting for a full pool, and gives back the connection that comes too late", async () => {
    const sql = open();
    const options = { db: fromPostgresJs(sql), params: { root: 3 } };
    await sql.begin(() => expect(run(team, { ...options, timeout: 0.05 })).rejects.toMatchObject({ kind: "stopped" }));
    expect(await run(team, options)).toHaveLength(1);
  });
});
