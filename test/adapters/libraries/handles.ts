// Handles other than a library's plain database object and transaction.
import Sqlite from "better-sqlite3";
import { drizzle } from "drizzle-orm/node-postgres";
import knex from "knex";
import { Kysely, MysqlDialect, PostgresDialect, sql, SqliteDialect } from "kysely";
import pg from "pg";
import { afterAll, beforeAll, expect, test } from "vitest";
import { run, type Driver } from "../../../src/index.js";
import { fromDrizzle, fromKnex, fromKysely } from "../../../src/library/adapters/index.js";
import { createDatabase, hasMariadb, type TestDatabase } from "../../support/engines.js";
import { lossyMysqlPool } from "../lossy-pools.js";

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

test("on PostgreSQL a new transaction relies on what earlier ones checked, until that changes", async () => {
  await database.execute("CREATE TABLE counts AS SELECT 1 AS n");
  let sent = 0;
  const db = drizzle({ client: pool, logger: { logQuery: () => void sent++ } });
  const read = () =>
    db.transaction(async (tx) => {
      sent = 0;
      return { rows: await run("table counts(n: Int?)\ncounts", { db: fromDrizzle(tx) }), sent };
    });
  await read();
  expect(await read()).toEqual({ rows: [{ n: 1 }], sent: 4 });
  await database.execute("ALTER TABLE counts ALTER n TYPE bigint");
  expect(await read()).toMatchObject({ rows: [{ n: 1 }] });
  await database.execute("ALTER TABLE counts ALTER n TYPE float8");
  await expect(read()).rejects.toThrow(/`n`/);
});

test.runIf(hasMariadb)(
  "on MariaDB a new transaction relies on what earlier ones checked, until that changes",
  async () => {
    const mariadb = await createDatabase("mariadb");
    await mariadb.execute(`CREATE TABLE notes (n int NOT NULL); ${insert}`);
    let sent = 0;
    const db = new Kysely<object>({
      dialect: new MysqlDialect({ pool: lossyMysqlPool(mariadb.url) }),
      log: () => void sent++,
    });
    const read = () =>
      db.transaction().execute(async (trx) => {
        sent = 0;
        return { rows: await run("table notes(n: Int)\ndistinct(notes)", { db: fromKysely(trx) }), sent };
      });
    try {
      await read();
      expect(await read()).toEqual({ rows: [{ n: 1 }], sent: 3 });
      await mariadb.execute("ALTER TABLE notes MODIFY n double NOT NULL");
      await expect(read()).rejects.toThrow(/`n`/);
    } finally {
      await db.destroy().then(() => mariadb.drop());
    }
  },
);

test("Kysely computes with Decimals on SQLite once it is given the database, as its error says", async () => {
  const sqlite = new Sqlite(":memory:").exec("CREATE TABLE prices (price text NOT NULL)");
  const source = "table prices(price: Decimal)\nprices.map((p) -> (twice = p.price + p.price))";
  await new Kysely<object>({ dialect: new SqliteDialect({ database: sqlite }) }).transaction().execute(async (trx) => {
    await sql.raw("INSERT INTO prices VALUES ('1234567890123456789.01')").execute(trx);
    await expect(run(source, { db: fromKysely(trx) })).rejects.toThrow("{ sqlite: database }");
    expect(await run(source, { db: fromKysely(trx, { sqlite }) })).toEqual([{ twice: "2469135780246913578.02" }]);
  });
});
