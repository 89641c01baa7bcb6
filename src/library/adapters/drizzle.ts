import { RqlError } from "../../diagnostics/error.js";
import type { Driver } from "../types.js";
import { libraryDriver, oneDriverFor, requireMethods, type Family } from "./base/driver.js";
import { hold } from "./base/hold.js";
import { nestedSession, type Statements } from "./base/nested-session.js";
import { sessionlessDriver } from "./base/sessionless.js";
import { fromLibsql, type LibsqlHandle } from "./libsql.js";
import { fromPGlite, type PGliteHandle } from "./pglite.js";
import { fromPostgresJs, type PostgresJsHandle } from "./postgres-js.js";

/** A Drizzle database or transaction, by the members that tell it from other objects. */
export interface DrizzleHandle {
  readonly $with: unknown;
  readonly select: unknown;
  transaction(work: never): unknown;
}

interface Drizzle {
  readonly _?: object;
  /** A transaction has neither. */
  readonly $client?: object;
  readonly $primary?: Drizzle;
  transaction(use: (tx: Drizzle) => Promise<void>): Promise<void>;
  /** SQLite has the other two instead. */
  execute(sql: string): PromiseLike<unknown>;
  all(sql: string): PromiseLike<object[]> | object[];
  run(sql: string): unknown;
}

/** Drizzle gives a raw statement's result as its client does. */
interface Result {
  readonly rows?: object[];
  readonly rowCount?: number | null;
  readonly count?: number | null;
  readonly affectedRows?: number;
  readonly rowsAffected?: number;
  readonly changes?: number;
}

/** The databases whose `$client` rqlc can use itself. */
const onKnownPackage = /^(NodePg|MySql2|BetterSQLite3)Database/;

/** The databases that send each statement as a request of its own. */
const sessionless = /^(NeonHttp|XataHttp|D1|\w+Remote|Prisma\w+)Database/;

/** Drizzle's `entityKind` of each of the handle's classes, its own first. A minifier leaves these names alone. */
function kindsOf(db: Drizzle): string {
  const kinds: unknown[] = [];
  for (let type: unknown = db.constructor; type; type = Object.getPrototypeOf(type))
    kinds.push((type as Record<symbol, unknown>)[Symbol.for("drizzle:entityKind")]);
  return kinds.join(" ");
}

function familyOf(kinds: string): Family {
  // The databases for Effect give no promises.
  if (!kinds.includes("Effect")) {
    if (/\bPg\w*Database/.test(kinds)) return "postgres";
    if (/\bMySql\w*Database/.test(kinds)) return "mysql";
    if (/SQLite\w*Database/.test(kinds)) return "sqlite";
  }
  throw new RqlError("usage", "fromDrizzle takes a database that gives promises, for PostgreSQL, MySQL or SQLite");
}

function statementsOn(db: Drizzle, family: Family): Statements {
  async function send(sql: string): Promise<Result> {
    const result = await (family === "sqlite" ? db.run(sql) : db.execute(sql));
    // mysql2 adds the fields.
    return ((family === "mysql" && Array.isArray(result) ? result[0] : result) ?? {}) as Result;
  }
  return {
    async query(sql) {
      if (family === "sqlite") return db.all(sql);
      const result = await send(sql);
      return result.rows ?? (result as object[]);
    },
    async execute(sql) {
      const { rowCount, count, affectedRows, rowsAffected, changes } = await send(sql);
      return rowCount ?? count ?? affectedRows ?? rowsAffected ?? changes;
    },
  };
}

/** An asynchronous database only builds a query here, which would run once it was awaited. */
function isSynchronous(db: Drizzle, family: Family): boolean {
  return family === "sqlite" && !("then" in Object(db.run("SELECT 1")));
}

/** For a handle that is one connection. */
function driverOn(db: Drizzle, family: Family, inTransaction?: true): Driver {
  const session = { ...statementsOn(db, family), inTransaction: () => inTransaction, waitsOnStop: true, release() {} };
  return libraryDriver(family, () => session);
}

function transactionDriver(tx: Drizzle, kinds: string, family: Family): Driver {
  if (kinds.startsWith("PostgresJs")) {
    const session = nestedSession((use) => tx.transaction((nested) => use(statementsOn(nested, family))));
    return libraryDriver(family, () => session);
  }
  if (!isSynchronous(tx, family)) return driverOn(tx, family, true);
  const problem = "this Drizzle transaction is synchronous, and would end before the query ran";
  throw new RqlError("usage", `${problem}: on better-sqlite3, call the query's \`.sync\` with \`db.$client\``);
}

/** A transaction is Drizzle's only way to keep one connection of a pool. */
function poolDriver(db: Drizzle, family: Family): Driver {
  return libraryDriver(family, async () => {
    const { value: tx, release } = await hold<Drizzle>((use) => db.transaction(use));
    return { ...statementsOn(tx, family), inTransaction: () => true, release };
  });
}

function drizzleDriver(db: Drizzle): Driver {
  const kinds = kindsOf(db);
  const family = familyOf(kinds);
  if (kinds.includes("Transaction")) return transactionDriver(db, kinds, family);
  if (sessionless.test(kinds)) return sessionlessDriver(family, statementsOn(db, family).query);
  const client = db.$client;
  if (client && kinds.startsWith("PostgresJs")) return fromPostgresJs(client as PostgresJsHandle);
  if (client && kinds.startsWith("Pglite")) return fromPGlite(client as PGliteHandle);
  if (client && kinds.startsWith("LibSQL")) return fromLibsql(client as LibsqlHandle);
  const driver = isSynchronous(db, family) ? driverOn(db, family) : poolDriver(db, family);
  return client && onKnownPackage.test(kinds) ? { ...driver, lend: () => ({ client, release() {} }) } : driver;
}

/**
 * Lets a query run on a Drizzle database or in one of its transactions, on PostgreSQL, MariaDB, MySQL or SQLite.
 *
 * @example
 * await db.transaction((tx) => subtree(fromDrizzle(tx), { root: 7 }));
 */
export function fromDrizzle(handle: DrizzleHandle): Driver {
  requireMethods("fromDrizzle", "a Drizzle database or transaction", handle, ["select", "transaction"]);
  const db = handle as unknown as Drizzle;
  // The handle may be a proxy for whichever transaction is current, and each has a `_` of its own.
  return oneDriverFor(db._ ?? handle, () => drizzleDriver(db.$primary ?? db));
}
