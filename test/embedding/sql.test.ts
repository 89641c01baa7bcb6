// `.sql` of generated functions, sent through each client and builder with none of rqlc's adapters or functions.
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { PGlite } from "@electric-sql/pglite";
import { createClient } from "@libsql/client";
import { PrismaPg } from "@prisma/adapter-pg";
import Sqlite from "better-sqlite3";
import { and, ne, sql as drizzleSql } from "drizzle-orm";
import { drizzle } from "drizzle-orm/node-postgres";
import { integer, pgTable, text as textColumn } from "drizzle-orm/pg-core";
import knex from "knex";
import { Kysely, PostgresDialect, sql as kyselySql } from "kysely";
import mysql from "mysql2/promise";
import pg from "pg";
import postgres from "postgres";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import type { Subquery } from "../../src/library/runtime.js";
import { generatePrismaClient } from "../adapters/prisma-client.js";
import { endless, nonLinear, root, rqlc } from "../cli/harness.js";
import { folderWith } from "../data/files.js";
import { application, load, typeErrors } from "../library/modules.js";
import { createDatabase, engines, pathOf, type Engine, type TestDatabase } from "../support/engines.js";
import { createNodes, depth, fillNodes, nodes } from "./support.js";

/** For each type, values that some client would round, shift or misquote. */
const samples: Record<string, readonly unknown[]> = {
  Int: [7, -(2 ** 31), 2 ** 31, 2n ** 53n + 1n, -(2n ** 63n)],
  Float: [0.1, 3, 2 ** 40, 2 ** 63, 1e23, -1.2345678901234566e-7, 1.7e308],
  Decimal: ["1234567890.12345", "-0.1"],
  Bool: [true, false],
  String: ["'\"\\?$1 -- /* 😀", "2026-01-31T12:00:00.000Z", "null", "", "_<0>?<?>"],
  Date: ["0001-01-01", "2011-12-30"],
  Timestamp: ["2011-12-30T12:00:00.000001Z", "9999-12-31T23:59:59.999999Z"],
  Uuid: ["a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"],
};
const literals: Record<string, (value: unknown) => string> = {
  Int: (value) => (value === -(2n ** 63n) ? "(-9223372036854775807 - 1)" : String(value)),
  Float: (value) => Number(value).toExponential(),
  Bool: String,
  String: JSON.stringify,
};
const spelled = (type: string, value: unknown) => literals[type]?.(value) ?? `${type.toLowerCase()}("${value}")`;

const given = Object.entries(samples).flatMap(([type, values]) => [
  ...values.map((value) => ({ type, value, text: spelled(type, value) })),
  // SQLite has no exact list of fractions.
  ...(["Float", "Decimal"].includes(type)
    ? []
    : [{ type: `List[${type}]`, value: values, text: `[${values.map((value) => spelled(type, value))}]` }]),
]);
const sampleParams = { ...Object.fromEntries(given.map(({ value }, index) => [`p${index}`, value])), absent: null };

const source = `${nodes}param absent: Int?
param since: Date = "2026-01-31"
${given.map(({ type }, index) => `param p${index}: ${type}`).join("\n")}
query subtree = below.map((n) -> (id = n.id))
query twice = below.filter((n) -> n.id != root && n.name != "$1 -- /*").map((n) -> (\`$2 '\` = n.id))
query defaulted = values((year = year(since)))
query echo = values((${given.map(({ text }, index) => `p${index} = p${index} == ${text}`)}, absent = isNull(absent)))
`;

const databases = {} as Record<Engine, TestDatabase>;
const modules = {} as Record<Engine, Record<string, { sql(params?: unknown): Subquery }>>;

beforeAll(async () => {
  // Far from UTC, a client that passes a time through a Date shifts it.
  vi.stubEnv("TZ", "Asia/Tokyo");
  application({ "nodes.rql": source });
  for (const engine of engines) {
    databases[engine] = await createDatabase(engine);
    await databases[engine].execute(createNodes);
    expect((await rqlc(`generate nodes.rql --dialect ${engine} --out ${engine}`)).stderr).not.toContain("error");
    modules[engine] = load(`${engine}/nodes.ts`);
  }
});
afterAll(() => Promise.all(Object.values(databases).map((database) => database.drop())));

type Send = (query: Pick<Subquery, "text" | "values">) => unknown;

function closing<T>(client: T, close: (client: T) => unknown): T {
  onTestFinished(async () => void (await close(client)));
  return client;
}

async function filled(engine: Engine): Promise<string> {
  await databases[engine].execute(fillNodes);
  return databases[engine].url;
}

const pgPool = (url: string) => closing(new pg.Pool({ connectionString: url }), (pool) => pool.end());
const mysqlConnection = async (url: string) => closing(await mysql.createConnection(url), (one) => one.end());
const postgresJs = (url: string) => closing(postgres(url), (sql) => sql.end());

const clients: [string, Engine, (url: string) => Send | Promise<Send>][] = [
  [
    "pg",
    "postgres",
    (url) =>
      (
        (pool) => async (query) =>
          (await pool.query(query)).rows
      )(pgPool(url)),
  ],
  [
    "postgres.js",
    "postgres",
    (url) =>
      (
        (sql) =>
        ({ text, values }) =>
          sql.unsafe(text, values)
      )(postgresJs(url)),
  ],
  [
    "PGlite",
    "postgres",
    async () => {
      const db = closing(new PGlite(), (one) => one.close());
      await db.exec(`${createNodes}; ${fillNodes}`);
      return async ({ text, values }) => (await db.query(text, values)).rows;
    },
  ],
  ...["query", "execute"].map((method): (typeof clients)[number] => [
    `mysql2's ${method}`,
    "mariadb",
    async (url) => {
      const connection = await mysqlConnection(url);
      return async ({ text, values }) => (await connection[method](text, values))[0];
    },
  ]),
  [
    "better-sqlite3",
    "sqlite",
    (url) => {
      const db = closing(new Sqlite(pathOf(url)), (one) => one.close());
      return ({ text, values }) => ((one) => (one.reader ? one.all(values) : one.run(values)))(db.prepare(text));
    },
  ],
  [
    "libSQL",
    "sqlite",
    (url) => {
      const db = closing(createClient({ url: `file:${pathOf(url)}` }), (one) => one.close());
      return async ({ text, values }) => (await db.execute(text, values)).rows;
    },
  ],
  [
    "DuckDB",
    "duckdb",
    async (url) => {
      const instance = closing(await DuckDBInstance.create(pathOf(url)), (one) => one.closeSync());
      const connection = closing(await instance.connect(), (one) => one.closeSync());
      return async ({ text, values }) => (await connection.runAndReadAll(text, values)).getRowObjectsJS();
    },
  ],
];

const cells = (rows: unknown) => Array.from(rows as object[], (row) => String(Object.values(row)[0]));
const misread = (rows: unknown) => Object.entries(sampleParams).filter(([name]) => Number(rows[0][name]) !== 1);
const left = "SELECT id FROM nodes WHERE id >= 5000 ORDER BY id";

test.each(clients.filter(([, engine]) => engines.includes(engine)))(
  "%s takes the values as they are, and deletes a subtree",
  async (_, engine, connect) => {
    const { echo, subtree, defaulted } = modules[engine];
    const send = await connect(await filled(engine));
    expect(misread(await send(echo.sql(sampleParams)))).toEqual([]);
    expect(cells(await send(defaulted.sql()))).toEqual(["2026"]);
    const { text, values } = subtree.sql({ root: 5001 });
    await send({ text: `DELETE FROM nodes WHERE id IN (${text})`, values });
    expect(cells(await send({ text: left, values: [] }))).toEqual(["5000", "5002", "6000"]);
  },
);

describe("beside a builder's own placeholders", () => {
  /** `remove` deletes the rows of a subquery that are not named "a". */
  async function expectToWork(
    engine: Engine,
    read: (query: Subquery) => unknown,
    remove: (query: Subquery) => unknown,
  ) {
    expect(misread(await read(modules[engine].echo.sql(sampleParams)))).toEqual([]);
    await remove(modules[engine].twice.sql({ root: 5000 }));
    expect(cells(await databases[engine].query(left))).toEqual(["5000", "5002", "6000"]);
  }

  test("Kysely", async () => {
    const db = new Kysely<{ nodes: { id: number; name: string } }>({
      dialect: new PostgresDialect({ pool: pgPool(await filled("postgres")) }),
    });
    await expectToWork(
      "postgres",
      async ({ template }) => (await kyselySql(...template).execute(db)).rows,
      ({ template }) =>
        db
          .deleteFrom("nodes")
          .where("name", "!=", "a")
          .where("id", "in", kyselySql`(${kyselySql(...template)})`)
          .execute(),
    );
  });

  test("Drizzle", async () => {
    const db = drizzle(pgPool(await filled("postgres")));
    const table = pgTable("nodes", { id: integer(), name: textColumn() });
    await expectToWork(
      "postgres",
      async ({ template }) => (await db.execute(drizzleSql(...template))).rows,
      ({ template }) =>
        db.delete(table).where(and(ne(table.name, "a"), drizzleSql`${table.id} IN (${drizzleSql(...template)})`)),
    );
  });

  test("Prisma", async () => {
    const folder = folderWith({});
    symlinkSync(join(root, "node_modules"), join(folder, "node_modules"));
    const { Prisma, PrismaClient } = await import(await generatePrismaClient(folder, "postgresql"));
    const adapter = new PrismaPg({ connectionString: await filled("postgres") });
    const db = closing(new PrismaClient({ adapter }), (one) => one.$disconnect());
    await expectToWork(
      "postgres",
      ({ template }) => db.$queryRaw(...template),
      ({ template }) => db.$executeRaw`DELETE FROM nodes WHERE name <> ${"a"} AND id IN (${Prisma.sql(...template)})`,
    );
  });

  test("postgres.js", async () => {
    const sql = postgresJs(await filled("postgres"));
    await expectToWork(
      "postgres",
      ({ template }) => sql(...template),
      ({ template }) => sql`DELETE FROM nodes WHERE name <> ${"a"} AND id IN (${sql(...template)})`,
    );
  });

  test.each(engines.filter((engine) => engine !== "duckdb"))("Knex on %s", async (engine) => {
    const url = await filled(engine);
    const client = { postgres: "pg", mariadb: "mysql2", sqlite: "better-sqlite3" }[engine];
    const connection = engine === "sqlite" ? { filename: pathOf(url) } : url.replace("mariadb:", "mysql:");
    const db = closing(knex({ client, connection, useNullAsDefault: true }), (one) => one.destroy());
    const raw = ({ template: [strings, ...values] }: Subquery) => db.raw(`(${strings.join("?")})`, values);
    await expectToWork(
      engine,
      (query) => db.from(db.raw("? AS x", [raw(query)])),
      (query) => db("nodes").whereNot("name", "a").where("id", "in", raw(query)).delete(),
    );
  });
});

test.runIf(engines.includes("mariadb"))("on MariaDB a DELETE of a deep subtree is never cut short", async () => {
  const connection = await mysqlConnection(await filled("mariadb"));
  const { text, values } = modules.mariadb.subtree.sql({ root: 1 });
  const remove = () => connection.execute(`DELETE FROM nodes WHERE id IN (${text})`, values);
  await expect(remove()).rejects.toThrow("raise max_recursive_iterations");
  await connection.query(/SET SESSION .*/.exec(text)![0]);
  expect((await remove())[0]).toMatchObject({ affectedRows: depth });
});

test("on PostgreSQL a `fix` that never ends stops at the module's row limit", async () => {
  application({ "endless.rql": endless, "rqlc.json": '{ "maxRows": 1000 }' });
  await rqlc("generate endless.rql --dialect postgres");
  await expect(databases.postgres.query(load("endless.ts").main.sql().text)).rejects.toThrow("rqlc row limit");
});

test("params are checked as in a call, and the result has only a text and values to copy", () => {
  const { subtree } = modules.postgres;
  expect({ ...subtree.sql({ root: 7 }) }).toEqual({ text: expect.stringMatching(/^WITH RECURSIVE/), values: [7] });
  expect(() => subtree.sql({})).toThrow("the param `root` (Int) has no value");
  expect(() => subtree.sql({ root: "7" })).toThrow("the param `root` is declared Int");
  expect(() => subtree.sql({ root: 7, rot: 8 })).toThrow("`rot`");
  expect(() => subtree.sql(null)).toThrow("`params` must be an object");
});

test("SQLite fails rather than round a Decimal param", async () => {
  application({
    "fine.rql": `param d: Decimal\nparam ds: List[Decimal]
      query one = values((same = d == decimal("0.1")))
      query many = elements(ds).map((e) -> e.value == decimal("0.1"))`,
  });
  await rqlc("generate fine.rql --dialect sqlite");
  const { one, many } = load("fine.ts");
  const db = closing(new Sqlite(":memory:"), (one) => one.close());
  const send = ({ text, values }: Subquery) => db.prepare(text).pluck().all(values);
  const near = "0.100000000000000000001";
  expect(send(one.sql({ d: "0.1" }))).toEqual([1]);
  expect(() => send(one.sql({ d: near }))).toThrow(/15 digits/);
  expect(() => send(many.sql({ ds: [near] }))).toThrow(/15 digits|not be exact/);
});

test("a query without an exact single statement says why, and its `.sql` is a type error", async () => {
  application({
    "squared.rql": nonLinear,
    "shout.rql": "param text: String\nquery shout = values((loud = upper(text)))\nquery same = values((text = text))",
    "app.ts": `import { main } from "./squared.js";
      import { same, shout } from "./shout.js";
      main.sql({});
      shout.sql({ text: "é" });
      same.sql({ text: 1 });
      export const pieces: TemplateStringsArray = same.sql({ text: "é" }).template[0];`,
  });
  expect((await rqlc("generate . --dialect sqlite --enforce none --no-optimize")).code).toBe(0);
  expect(() => load("squared.ts").main.sql({})).toThrow(/SQLite has no single statement .* call the function itself/);
  expect(() => load("shout.ts").shout.sql({ text: "é" })).toThrow(/would not be exact .*only ASCII letters/);
  expect(typeErrors(["app.ts"]).map(({ place }) => place)).toEqual(["app.ts:3", "app.ts:4", "app.ts:5"]);
});
