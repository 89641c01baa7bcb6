import { RqlError } from "../../diagnostics/error.js";
import type { Driver } from "../types.js";
import { libraryDriver, oneDriverFor, requireMethods, type Family, type LibrarySession } from "./base/driver.js";
import { hold } from "./base/hold.js";

/** A `Kysely` or a `Transaction`, by the members that tell it from other objects. */
export interface KyselyHandle {
  readonly isTransaction: boolean;
  withoutPlugins(): unknown;
  executeQuery(query: never): Promise<unknown>;
}

/** The options of `fromKysely`. */
export interface KyselyOptions {
  /**
   * The `better-sqlite3` Database that the `SqliteDialect` was given. Kysely does not show it, and rqlc needs it for the
   * functions that read and compute Decimals, Timestamps and Lists.
   */
  readonly sqlite?: object | undefined;
}

interface CompiledQuery {
  readonly sql: string;
}

interface QueryResult {
  readonly rows: object[];
  readonly numAffectedRows?: bigint;
}

interface ExpressionBuilder {
  val(value: unknown): { as(name: string): unknown };
}

interface Kysely {
  withoutPlugins(): Kysely;
  connection(): { execute(use: (db: Kysely) => Promise<void>): Promise<void> };
  selectNoFrom(columns: (builder: ExpressionBuilder) => unknown): { compile(): CompiledQuery };
  executeQuery(query: CompiledQuery): Promise<QueryResult>;
}

/** A dialect shows in how it writes a placeholder and a name. */
const families: Readonly<Record<string, Family>> = {
  'select $1 as "a"': "postgres",
  'select ? as "a"': "sqlite",
  "select ? as `a`": "mysql",
};

function familyOf(db: Kysely): Family {
  const family = families[db.selectNoFrom((builder) => builder.val(1).as("a")).compile().sql];
  if (family) return family;
  throw new RqlError("usage", "fromKysely takes a Kysely for PostgreSQL, MariaDB, MySQL or SQLite");
}

/**
 * Kysely's own `connection`, which a Transaction hides. There it gives the transaction's connection, and holds back the
 * application's statements meanwhile, which a run that failed could otherwise roll back.
 */
function reserve(db: Kysely): ReturnType<Kysely["connection"]> {
  let base = db;
  for (let next: Partial<Kysely> = db; next.connection; next = Object.getPrototypeOf(next) as Partial<Kysely>)
    base = next as Kysely;
  return base.connection.call(db);
}

/** As `CompiledQuery.raw` makes it. */
function rawQuery(sql: string): CompiledQuery {
  const query = { kind: "RawNode", sqlFragments: [sql], parameters: [] };
  return { sql, parameters: [], query, queryId: { queryId: "rqlc" } } as CompiledQuery;
}

function withAdvice(error: unknown): never {
  const name = /no such function: (rqlc_\w+)/.exec(String(error))?.[1];
  if (name === undefined) throw error;
  const advice = "pass the better-sqlite3 Database too, as in fromKysely(db, { sqlite: database })";
  throw new RqlError("database", `SQLite needs the function ${name} to compute this query exactly: ${advice}`);
}

async function openSession(db: Kysely, isTransaction: boolean): Promise<LibrarySession> {
  const { value: connection, release } = await hold<Kysely>((use) => reserve(db).execute(use));
  const send = (sql: string): Promise<QueryResult> => connection.executeQuery(rawQuery(sql)).catch(withAdvice);
  return {
    query: async (sql) => (await send(sql)).rows,
    execute: async (sql) => (await send(sql)).numAffectedRows,
    // What `connection()` gave the application looks like a pool, and may be in a transaction that it began by hand.
    inTransaction: () => isTransaction || undefined,
    release,
  };
}

/**
 * Lets a query run on a Kysely instance or in one of its transactions, on PostgreSQL, MariaDB, MySQL or SQLite.
 *
 * @example
 * await db.transaction().execute((trx) => subtree(fromKysely(trx), { root: 7 }));
 */
export function fromKysely(handle: KyselyHandle, { sqlite }: KyselyOptions = {}): Driver {
  requireMethods("fromKysely", "a Kysely instance or transaction", handle, ["withoutPlugins", "selectNoFrom"]);
  // Asked anew for each run, since the handle may be a proxy for whichever transaction is current.
  const db = (): Kysely => handle.withoutPlugins() as Kysely;
  const driver = oneDriverFor(handle, () =>
    libraryDriver(familyOf(db()), () => openSession(db(), handle.isTransaction)),
  );
  if (!sqlite) return driver;
  if (driver.dialect !== "sqlite") throw new RqlError("usage", "fromKysely takes the option `sqlite` only on SQLite");
  requireMethods("the option `sqlite`", "a better-sqlite3 Database", sqlite, ["prepare", "function"]);
  return {
    ...driver,
    async lend() {
      // Waits for the transactions of others, which share the one connection.
      const { release } = await hold<Kysely>((use) => reserve(db()).execute(use));
      return { client: sqlite, release: () => release(false) };
    },
  };
}
