// Handles other than a library's plain database object and transaction.
import Sqlite from "better-sqlite3";
import { drizzle } from "drizzle-orm/node-postgres";
import knex from "knex";
import { Kysely, PostgresDialect, sql, SqliteDialect } from "kysely";
import pg from "pg";
import { afterAll, beforeAll, expect, test } from "vitest";
import { run, type Driver } from "../../src/index.js";
import { fromDrizzle, fromKnex, fromKysely } from "../../src/library/adapters/index.js";
import { createDatabase, type TestDatabase } from "../support/engines.js";

let database: TestDatabase;
let pool: pg.Pool;
beforeAll(async () => {
  database = await createDatabase("postgres");
  await database.execute("CREATE TABLE notes (n int NOT NULL)");
  pool = new pg.Pool({ connectionString: database.url });
});
afterAll(() => pool.end().then(() => database.drop()));

const insert = "INSERT INTO notes VALUES (1)";
const notes = (db: Driver) =>
  run("table notes(n: Int)\nfix(notes, (all) -> distinct(all))", { db, strategy: "iterate" });

/** As frameworks inject one: it stands for the current transaction, or else the database. */
async function throughProxy<Handle extends object>(
  db: Handle,
  adapter: (handle: Handle) => Driver,
  inTransaction: (work: (tx: Handle) => Promise<void>) => Promise<unknown>,
): Promise<void> {
  let current = db;
  const get = (_: unknown, name: string | symbol): unknown => {
    const member: unknown = Reflect.get(current, name);
    return typeof member === "function" && name !== "constructor" ? member.bind(current) : member;
  };
  const proxy = new Proxy({}, { get }) as Handle;
  await database.execute("DELETE FROM notes");
  expect(await notes(adapter(proxy))).toEqual([]);
  await inTransaction(async (tx) => {
    current = tx;
    expect(await notes(adapter(proxy))).toEqual([{ n: 1 }]);
  });
}

test("a proxy runs in the transaction that is current", async () => {
  const kysely = new Kysely<object>({ dialect: new PostgresDialect({ pool }) });
  await throughProxy(kysely, fromKysely, (work) =>
    kysely.transaction().execute((trx) =>
      sql
        .raw(insert)
        .execute(trx)
        .then(() => work(trx)),
    ),
  );
  const db = drizzle({ client: pool });
  await throughProxy<Omit<typeof db, "$client">>(db, fromDrizzle, (work) =>
    db.transaction((tx) => tx.execute(insert).then(() => work(tx))),
  );
  const builder = knex({ client: "pg", connection: database.url });
  await throughProxy(builder, fromKnex, (work) => builder.transaction((trx) => trx.raw(insert).then(() => work(trx))));
  await builder.destroy();
});

test("a transaction begun by hand on a Kysely connection is joined, not committed", async () => {
  await database.execute("DELETE FROM notes");
  await new Kysely<object>({ dialect: new PostgresDialect({ pool }) }).connection().execute(async (connection) => {
    expect(await notes(fromKysely(connection))).toEqual([]);
    for (const text of ["BEGIN", insert]) await sql.raw(text).execute(connection);
    expect(await notes(fromKysely(connection))).toEqual([{ n: 1 }]);
    await sql.raw("ROLLBACK").execute(connection);
  });
  expect(await database.query("SELECT n FROM notes")).toEqual([]);
});

test("Kysely computes with Decimals on SQLite once it is given the database, as its error says", async () => {
  const sqlite = new Sqlite(":memory:").exec("CREATE TABLE prices (price text NOT NULL)");
  const source = "table prices(price: Decimal)\nprices.map((p) -> (twice = p.price + p.price))";
  await new Kysely<object>({ dialect: new SqliteDialect({ database: sqlite }) }).transaction().execute(async (trx) => {
    await sql.raw("INSERT INTO prices VALUES ('1234567890123456789.01')").execute(trx);
    await expect(run(source, { db: fromKysely(trx) })).rejects.toThrow("{ sqlite: database }");
    expect(await run(source, { db: fromKysely(trx, { sqlite }) })).toEqual([{ twice: "2469135780246913578.02" }]);
  });
});
