// An emitted statement binds each param once, through the engines' own clients, and keeps its indexes.
import Database from "better-sqlite3";
import mysql from "mysql2/promise";
import pg from "pg";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { compile } from "../../src/library/core.js";
import { createDatabase, engines, type TestDatabase } from "../support/engines.js";
import { sorted, useEngine } from "./support.js";

const prelude = `table e(x: Int, y: Int?, s: String, at: Timestamp)
param n: Int
param absent: Int?
param text: String
param since: Timestamp
param price: Decimal
param some: List[Int]
`;
const count = 300;
const day = (x: number) => `2026-01-${String(1 + (x % 28)).padStart(2, "0")}`;
const data = { e: Array.from({ length: count }, (_, x) => [x, x ? x >> 1 : null, `s${x}`, `${day(x)}T00:00:00Z`]) };
const tables = [
  "CREATE TABLE e (x integer PRIMARY KEY, y integer, s varchar(20) NOT NULL, at timestamp NOT NULL)",
  "CREATE INDEX by_y ON e (y)",
  "CREATE INDEX by_s ON e (s)",
  `INSERT INTO e VALUES ${data.e.map(([x, y, s]) => `(${x}, ${y}, '${s}', '${day(Number(x))} 00:00:00')`)}`,
];

/** The second has a longer text, which a statement that was prepared for the first must not cut. */
const calls = [
  { n: 5, absent: null, text: "s7", since: "2026-01-27 00:00:00", price: "2.5", some: [3, 4] },
  { n: 9, absent: 2, text: "s123", since: "2026-01-03 00:00:00", price: "11", some: [] },
];

const indexed = {
  "either of two columns": "for t in e where t.x == n || t.y == n yield t.x",
  "a range": "for t in e where t.x > n && t.x < n + 3 yield t.x",
  "a text": "for t in e where t.s == text yield (x = t.x, long = length(text))",
  "the key of a grouping":
    "for o in (for t in e yield t).groupBy((g) -> g.y, (g) -> (y = g.y, sum = sum(g.x))) where o.y == n yield o.sum + n",
  "a recursion": `fix(for t in e where t.x == n yield (x = t.x), (f) ->
    distinct(for p in f, t in e where t.y == p.x && t.x != n * 2 yield (x = t.x)))`,
};

const programs = {
  ...indexed,
  "an optional filter": "for r in e where r.x < 9 && (isNull(absent) || r.y == absent) yield r.x",
  "a checked Timestamp": "for r in e where r.at == since || r.at > since && r.x < 30 yield r.x",
  "a checked Decimal": "for r in e where r.x < price || r.y == price yield r.x",
  "a list": "for r in e where contains(some, r.x) yield r.x + length(some)",
  "a text that grows": `fix(values((t = text)), (f) ->
    distinct(for p in f where length(p.t) < 12 yield (t = stringConcat(p.t, text))), allow(P6))`,
  "an aggregate of no rows": "e.filter((r) -> r.x < -n).agg((r) -> count(r) + n)",
  "an aggregate in a condition": "for r in e where r.x == e.filter((o) -> o.y == r.y).agg((o) -> sum(n)) yield r.x",
  "a left join":
    "e.leftJoin(e, (a, b) -> b.y == a.x && b.x > n, (a, b) -> (x = a.x, y = coalesce(b.x, -n))).filter((j) -> j.x < n)",
  "a limit": "e.filter((r) -> r.x > n).sort((r) -> r.x).limit(n).map((r) -> r.x)",
  // A test of a param moves into a view only where these hold.
  "an aggregate that is tested":
    "e.groupBy((r) -> r.y, (r) -> (y = r.y, c = sum(r.x))).filter((g) -> g.c < n * 3 && g.c > n)",
  "a grouping that is read twice": `let g = e.groupBy((r) -> r.y, (r) -> (y = r.y, c = count(r)))
    for a in g, b in g where a.y == n && b.y == a.y + 1 yield b.y + n`,
  "a grouping that is left-joined": `let g = e.groupBy((r) -> r.y, (r) -> (y = r.y, c = count(r)))
    for j in e.leftJoin(g, (a, b) -> a.x == b.y, (a, b) -> (x = a.x, y = b.y)) where j.y == n yield j.x + n`,
  "a second param in a test that moves into a union": `let u = distinct(union(e.map((r) -> (k = r.x)), e.map((r) -> (k = r.y))))
    for r in u where r.k == n || r.k == absent yield r.k + n`,
  "a test after a limit": "e.sort((r) -> r.x).limit(7).filter((r) -> r.x > n).map((r) -> r.x + n)",
};

type Send = (sql: string, values: unknown[]) => Promise<unknown[][]>;

describe.each(engines.filter((name) => name !== "duckdb"))("on %s", (dialect) => {
  const reference = useEngine("reference");
  let server: TestDatabase | undefined;
  let close: () => unknown;
  /** Each way in which the client binds values. */
  let sends: [Send, ...Send[]];

  beforeAll(async () => {
    if (dialect === "sqlite") {
      const db = new Database(":memory:");
      for (const statement of tables) db.exec(statement);
      [sends, close] = [[async (sql, values) => db.prepare(sql).raw().all(values) as unknown[][]], () => db.close()];
      return;
    }
    server = await createDatabase(dialect);
    if (dialect === "postgres") {
      const db = new pg.Client(server.url);
      await db.connect();
      [sends, close] = [
        [async (text, values) => (await db.query({ text, values, rowMode: "array" })).rows],
        () => db.end(),
      ];
    } else {
      const db = await mysql.createConnection({ uri: server.url.replace("mariadb:", "mysql:"), rowsAsArray: true });
      sends = [
        async (sql, values) => (await db.query(sql, values))[0] as unknown[][],
        async (sql, values) => (await db.execute(sql, values as never))[0] as unknown[][],
      ];
      close = () => db.end();
    }
    for (const statement of [...tables, dialect === "mariadb" ? "ANALYZE TABLE e" : "ANALYZE e"])
      await sends[0](statement, []);
  });
  afterAll(async () => {
    await close();
    await server?.drop();
  });

  const bound = (params: readonly string[], call: Record<string, unknown>) =>
    params.map((name) =>
      Array.isArray(call[name]) && dialect !== "postgres" ? JSON.stringify(call[name]) : call[name],
    );

  test.each(Object.entries(programs))("%s", async (_, query) => {
    const { sql, params } = compile(prelude + query, { dialect });
    expect(params).toEqual([...new Set(params)]);
    for (const call of calls) {
      const since = `${call.since.replace(" ", "T")}Z`;
      const ints = { n: BigInt(call.n), absent: call.absent && BigInt(call.absent), some: call.some.map(BigInt) };
      const expected = await reference.rows(prelude + query, data, {
        params: new Map(Object.entries({ ...call, ...ints, since })),
      });
      for (const send of sends) expect(sorted(await send(sql, bound(params, call)))).toEqual(expected);
    }
  });

  test.runIf(dialect !== "postgres").each(Object.entries(indexed))("an index serves %s", async (_, query) => {
    const { sql, params } = compile(prelude + query, { dialect });
    const explain = dialect === "sqlite" ? "EXPLAIN QUERY PLAN" : "EXPLAIN";
    const plan = await sends[0](sql.replace(/^(SET STATEMENT .*\n)?/, `$&${explain} `), bound(params, calls[0]!));
    const reads = plan.map((row) => row.join(" ")).filter((row) => /(SCAN|SEARCH|\d \w+( \w+)?) t\b/.test(row));
    expect(reads).not.toEqual([]);
    for (const read of reads) expect(read).toMatch(/SEARCH t| t (const|ref|range|index_merge)/);
  });
});

test("a param that stands once has a plain placeholder", () => {
  expect(compile(`${prelude}for r in e where r.x == n yield r.x`, { dialect: "mariadb" }).sql).not.toContain("WITH");
});

test("the CTE takes no table's name", () => {
  const source = "table params(x: Int)\nparam n: Int\nparams.filter((p) -> p.x > n && p.x != n + 1)";
  expect(compile(source, { dialect: "sqlite" }).sql).toMatch(/^WITH params_2\(n\)/);
});
