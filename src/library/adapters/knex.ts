import { RqlError } from "../../diagnostics/error.js";
import type { Driver } from "../types.js";
import { libraryDriver, oneDriverFor, requireMethods, type Family, type LibrarySession } from "./base/driver.js";

/** A `Knex` or a `Knex.Transaction`, by the members that tell it from other objects. */
export interface KnexHandle {
  readonly client: unknown;
  raw(sql: string): unknown;
  queryBuilder(): unknown;
}

interface Knex {
  readonly isTransaction?: boolean;
  readonly client: {
    readonly dialect: string;
    readonly driverName: string;
    /** In a transaction these give its connection, and leave it alone. */
    acquireConnection(): Promise<object>;
    releaseConnection(connection: object): unknown;
  };
  raw(sql: string): { connection(connection: object): PromiseLike<unknown> };
  isCompleted?(): boolean;
}

const families: Readonly<Record<string, Family>> = {
  postgresql: "postgres",
  mysql: "mysql",
  mariadb: "mysql",
  sqlite3: "sqlite",
};

/** The packages whose connections rqlc can use itself, each with a member that a stand-in under its name lacks. */
const knownPackages: Readonly<Record<string, string>> = {
  pg: "processID",
  mysql2: "unprepare",
  "better-sqlite3": "function",
};

/**
 * On PostgreSQL, Knex takes each `?` for a placeholder unless it is escaped, and drops all backslashes before one.
 * rqlc writes a backslash only in E'…', where the `?` can be an octal escape.
 */
function escapeQuestionMarks(sql: string): string {
  return sql.replace(/(\\*)\?/g, (_, backslashes: string) => (backslashes ? `${backslashes}\\077` : "\\?"));
}

/** Knex puts the statement before the message, where rqlc would read the texts of its checks as the error. */
function withoutStatement(error: unknown, sql: string): unknown {
  const prefix = `${sql.replaceAll("\\?", "?")} - `;
  if (error instanceof Error && error.message.startsWith(prefix)) error.message = error.message.slice(prefix.length);
  return error;
}

async function acquire(knex: Knex): Promise<object> {
  // Its connection is back in the pool by then.
  if (knex.isCompleted?.()) throw new Error("the Knex transaction has ended");
  return knex.client.acquireConnection();
}

function sessionOn(knex: Knex, family: Family, connection: object): LibrarySession {
  async function send<Result>(statement: string): Promise<Result> {
    const sql = family === "postgres" ? escapeQuestionMarks(statement) : statement;
    try {
      const result = await knex.raw(sql).connection(connection);
      return (family === "mysql" ? (result as unknown[])[0] : result) as Result;
    } catch (error) {
      throw withoutStatement(error, sql);
    }
  }
  return {
    query: async (sql) => (family === "postgres" ? (await send<{ rows: object[] }>(sql)).rows : send<object[]>(sql)),
    async execute(sql) {
      const result = await send<{ rowCount?: number; affectedRows?: number }>(sql);
      if (family !== "sqlite") return result.rowCount ?? result.affectedRows;
      // Not every client for SQLite gives the count of a raw statement.
      const [counted = {}] = sql.startsWith("INSERT") ? await send<object[]>("SELECT changes()") : [];
      return Object.values(counted)[0] as number | undefined;
    },
    inTransaction: () => knex.isTransaction || undefined,
    waitsOnStop: knex.isTransaction === true,
    release: () => knex.client.releaseConnection(connection),
  };
}

function knexDriver(knex: Knex): Driver {
  const family = families[knex.client.dialect];
  if (!family) throw new RqlError("usage", "fromKnex takes a Knex for PostgreSQL, MariaDB, MySQL or SQLite");
  let ofTransaction: LibrarySession | undefined;
  const driver = libraryDriver(family, async () => {
    const session = sessionOn(knex, family, await acquire(knex));
    return knex.isTransaction ? (ofTransaction ??= session) : session;
  });
  const member = knownPackages[knex.client.driverName];
  if (!member) return driver;
  return {
    ...driver,
    async lend() {
      const client = await acquire(knex);
      const release = (): unknown => knex.client.releaseConnection(client);
      return member in client ? { client, release } : void (await release());
    },
  };
}

/**
 * Lets a query run on a Knex instance or in one of its transactions, on PostgreSQL, MariaDB, MySQL or SQLite.
 *
 * @example
 * await knex.transaction((trx) => subtree(fromKnex(trx), { root: 7 }));
 */
export function fromKnex(handle: KnexHandle): Driver {
  requireMethods("fromKnex", "a Knex instance or transaction", handle, ["raw", "queryBuilder"]);
  const knex = handle as unknown as Knex;
  // The handle may be a proxy for whichever transaction is current, and each has a client of its own.
  return oneDriverFor(knex.client, () => knexDriver(knex));
}
