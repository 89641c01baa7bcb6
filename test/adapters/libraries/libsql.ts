import { join } from "node:path";
import { createClient, type Client, type Config, type Transaction } from "@libsql/client";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { run } from "../../../src/index.js";
import { fromLibsql } from "../../../src/library/adapters/index.js";
import { folderWith } from "../../data/files.js";
import { staffTable, team } from "../../library/connections.js";
import { pathOf } from "../../support/engines.js";
import { conforms, type Opened, type Scope } from "../conformance.js";
import { expectOneStateDespiteWrites } from "../writes-meanwhile.js";

function scopeOf(handle: Client | Transaction): Scope {
  return { driver: () => fromLibsql(handle), send: (sql) => handle.execute(sql) };
}

async function open(config: Config, journalMode: string): Promise<Opened> {
  const client = createClient(config);
  await client.execute(`PRAGMA journal_mode = ${journalMode}`);
  return {
    ...scopeOf(client),
    async transaction(work) {
      const transaction = await client.transaction("write");
      await work(scopeOf(transaction))
        .then(() => transaction.commit())
        .finally(() => transaction.close());
    },
    close: () => client.close(),
  };
}

const kinds: Record<string, (path: string) => Promise<Opened>> = {
  "in a file": (path) => open({ url: `file:${path}`, intMode: "number" }, "delete"),
  "in a file with WAL": (path) => open({ url: `file:${path}`, intMode: "string" }, "wal"),
  "in memory": () => open({ url: ":memory:", intMode: "bigint" }, "memory"),
};

for (const [kind, openAt] of Object.entries(kinds)) {
  conforms(`libSQL ${kind}`, { engine: "sqlite", withoutFunctions: true, open: (url) => openAt(pathOf(url)) });

  test(`libSQL ${kind} lets the application write during a run`, async () => {
    const db = await openAt(join(folderWith(), "test.db"));
    onTestFinished(() => void db.close());
    await expectOneStateDespiteWrites(db);
  });
}

test("libSQL in memory iterates again after a transaction has cut a run short", async () => {
  const client = createClient({ url: ":memory:" });
  onTestFinished(() => client.close());
  const source = "param last: Int\nfix(values(1), (r) -> for n in r where n != last yield n + 1, allow(P5, P6))";
  const upTo = (last: number) => run(source, { db: fromLibsql(client), params: { last } });
  const endless = upTo(0);
  await vi.waitUntil(async () => (await client.execute("SELECT 1 FROM temp.sqlite_master")).rows.length > 0, 30_000);
  const transaction = await client.transaction("write");
  await expect(endless).rejects.toThrow("open transaction");
  await transaction.commit();
  expect(await upTo(3)).toHaveLength(3);
});

describe("libSQL over HTTP", () => {
  /** The real client, whose `fetch` answers version 2 of its protocol from a local database. */
  async function remoteClient(): Promise<Client> {
    const local = createClient({ url: ":memory:", intMode: "bigint" });
    onTestFinished(() => local.close());
    await local.executeMultiple(staffTable);
    const kinds: Record<string, string> = { bigint: "integer", string: "text", number: "float" };
    const cell = (value: unknown) => ({
      type: kinds[typeof value] ?? "null",
      value: typeof value === "bigint" ? String(value) : value,
    });
    async function answer({ type, stmt }: { type: string; stmt: { sql: string } }) {
      if (type !== "execute") return { type: "ok", response: { type } };
      const { columns, rows } = await local.execute(stmt.sql);
      const cols = columns.map((name) => ({ name }));
      const result = { cols, rows: rows.map((row) => Array.from(row, cell)), affected_row_count: 0 };
      return { type: "ok", response: { type, result } };
    }
    async function fetch(request: Request): Promise<Response> {
      const { requests } = (await request.json()) as { requests: Parameters<typeof answer>[0][] };
      return Response.json({ baton: null, results: await Promise.all(requests.map(answer)) });
    }
    return createClient({ url: "http://libsql.invalid", fetch });
  }

  test("runs a single statement, and says why it cannot iterate", async () => {
    const options = { db: fromLibsql(await remoteClient()), params: { root: 2 } };
    expect(await run(team, options)).toEqual([
      { id: 2, name: "b", boss: 1 },
      { id: 3, name: "c", boss: 2 },
    ]);
    await expect(run(team, { ...options, strategy: "iterate" })).rejects.toThrow(/cannot keep one session/);
  });

  test("runs a query that may never end only without limits", async () => {
    const source = "fix(values(1), (r) -> for n in r where n * n < 9 yield n * 2, allow(P5, P6))";
    const db = fromLibsql(await remoteClient());
    await expect(run(source, { db })).rejects.toThrow(/cannot keep one session[^]*may never end/);
    expect(await run(source, { db, timeout: 0, maxRows: 0 })).toHaveLength(3);
  });
});
