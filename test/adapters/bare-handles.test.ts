// A library's handle that is passed without its adapter.
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { createClient } from "@libsql/client";
import { PrismaBetterSqlite3 } from "@prisma/adapter-better-sqlite3";
import Sqlite from "better-sqlite3";
import { drizzle } from "drizzle-orm/better-sqlite3";
import knex from "knex";
import { Kysely, SqliteDialect } from "kysely";
import postgres from "postgres";
import { beforeAll, expect, test } from "vitest";
import { root, rqlc } from "../cli/harness.js";
import { team } from "../library/connections.js";
import { application, load, requireHere, typeErrors } from "../library/modules.js";
import { useDatabase } from "../runtime/programs.js";
import { generatePrismaClient } from "./prisma-client.js";

const database = useDatabase("postgres", "SELECT 1");
const packages = `@duckdb @electric-sql @libsql @prisma @types drizzle-orm knex kysely mysql2 postgres`.split(" ");
let prismaEntry: string;

const refused: Record<string, string[]> = {
  Drizzle: [
    'import("drizzle-orm/node-postgres").NodePgDatabase',
    'import("drizzle-orm/node-postgres").NodePgTransaction<{}, {}>',
  ],
  Kysely: ['import("kysely").Kysely<{}>', 'import("kysely").Transaction<{}>'],
  Knex: ['import("knex").Knex', 'import("knex").Knex.Transaction'],
  Prisma: ['import("./prisma/client.js").PrismaClient', 'import("./prisma/client.js").Prisma.TransactionClient'],
  PostgresJs: ["Sql", "TransactionSql", "ReservedSql"].map((name) => `import("postgres").${name}`),
  PGlite: ['import("@electric-sql/pglite").PGlite', 'import("@electric-sql/pglite").Transaction'],
  Libsql: ['import("@libsql/client").Client', 'import("@libsql/client").Transaction'],
};

const accepted = [
  ...["Client", "Pool", "PoolClient"].map((name) => `import("pg").${name}`),
  ...["mysql2", "mysql2/promise"].flatMap((entry) =>
    ["Connection", "Pool", "PoolConnection"].map((name) => `import("${entry}").${name}`),
  ),
  'import("better-sqlite3").Database',
  'import("@duckdb/node-api").DuckDBConnection',
  'import("@duckdb/node-api").DuckDBInstance',
  'import("rqlc").Driver',
  "string",
  "object",
  "string | object",
  "Record<string, unknown>",
  "{ query(sql: string): Promise<unknown> }",
];

const types = [...accepted, ...Object.values(refused).flat()];

/** Each adapter takes its own library's types and no other's. It is checked here, where those are loaded anyway. */
const typed = `
import type { BetterSQLite3Database } from "drizzle-orm/better-sqlite3";
import type { MySql2Database } from "drizzle-orm/mysql2";
import type { NodePgDatabase } from "drizzle-orm/node-postgres";
import type { Knex } from "knex";
import type { Kysely } from "kysely";
import { fromDrizzle, fromKnex, fromKysely } from "rqlc/adapters";
import type { Database } from "rqlc/runtime";

declare function query(db: Database): Promise<void>;
declare const kysely: Kysely<{ staff: { id: number } }>, knex: Knex;
declare const pg: NodePgDatabase, mysql: MySql2Database, sqlite: BetterSQLite3Database;

await Promise.all([fromKysely(kysely), fromKnex(knex), ...[pg, mysql, sqlite].map(fromDrizzle)].map(query));
await kysely.transaction().execute((trx) => query(fromKysely(trx)));
await knex.transaction((trx) => query(fromKnex(trx)));
await pg.transaction((tx) => query(fromDrizzle(tx)));
await mysql.transaction((tx) => query(fromDrizzle(tx)));
// @ts-expect-error
fromKysely(knex);
// @ts-expect-error
fromKnex(pg);
// @ts-expect-error
fromDrizzle(kysely);
`;

beforeAll(async () => {
  const calls = types.map(
    (type, at) => `export const f${at} = (db: ${type}) => [team(db, { root: 1 }), run("", { db })];`,
  );
  const generic = "export const g = <Db extends object>(db: Db) => team(db, { root: 1 });";
  const wrapped = Object.entries(refused).flatMap(([library, handles]) =>
    handles.map((type) => `void ((db: ${type}) => team(adapters.from${library}(db), { root: 1 }));`),
  );
  const imports = [
    'import { run } from "rqlc";',
    'import * as adapters from "rqlc/adapters";',
    'import { team } from "./team.js";',
  ];
  application({
    "package.json": '{ "type": "module" }',
    "team.rql": team,
    "typed.ts": typed,
    "app.ts": [...calls, generic, ...wrapped, ...imports].join("\n"),
  });
  for (const name of packages) symlinkSync(join(root, "node_modules", name), join("node_modules", name));
  await rqlc("generate team.rql --dialect postgres");
  prismaEntry = await generatePrismaClient(process.cwd(), "sqlite");
});

test("is a type error that names the adapter, unlike a wrapped handle or a built-in driver's", () => {
  const expected = Object.entries(refused).flatMap(([library, handles]) =>
    handles.flatMap((type) => {
      const error = { place: `app.ts:${types.indexOf(type) + 1}`, message: expect.stringContaining(`from${library}(`) };
      return [error, error];
    }),
  );
  expect(typeErrors(["app.ts", "typed.ts"], { skipLibCheck: true })).toEqual(expected);
});

type Use = (handle: object) => Promise<void>;

/** Each gives its database object and its transaction. PGlite is slow to start, so its own tests cover it. */
const libraries: Record<string, (use: Use) => Promise<unknown>> = {
  async Drizzle(use) {
    const db = drizzle(new Sqlite(":memory:"));
    await use(db);
    await use(db.transaction((tx) => tx));
  },
  async Kysely(use) {
    const db = new Kysely({ dialect: new SqliteDialect({ database: new Sqlite(":memory:") }) });
    await use(db);
    await db.transaction().execute(use);
  },
  async Knex(use) {
    const db = knex({ client: "better-sqlite3", connection: { filename: ":memory:" }, useNullAsDefault: true });
    await use(db);
    await db.transaction(use).finally(() => db.destroy());
  },
  async Prisma(use) {
    const { PrismaClient } = await import(prismaEntry);
    const db = new PrismaClient({ adapter: new PrismaBetterSqlite3({ url: ":memory:" }) });
    await use(db);
    await use(db.$extends({}));
    await db.$transaction(use);
  },
  async PostgresJs(use) {
    const sql = postgres(database.url);
    await use(sql);
    await sql.begin(use).finally(() => sql.end());
  },
  async Libsql(use) {
    const client = createClient({ url: ":memory:" });
    await use(client);
    await use(await client.transaction());
    client.close();
  },
};

test.each(Object.keys(libraries))("of %s is refused at run time with the name of its adapter", async (library) => {
  const [module, { run }] = [load("team.ts"), requireHere("rqlc")];
  const error = { kind: "usage", message: expect.stringContaining(`\`from${library}(db)\`, from "rqlc/adapters"`) };
  await libraries[library](async (db) => {
    await expect(module.team(db, { root: 1 })).rejects.toMatchObject(error);
    await expect(run("values(1)", { db })).rejects.toMatchObject(error);
  });
});
