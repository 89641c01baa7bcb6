import type { Driver } from "../types.js";
import { libraryDriver, oneDriverFor, requireMethods, type LibrarySession } from "./base/driver.js";
import { nestedSession, type Statements } from "./base/nested-session.js";

/** The `sql` of postgres.js, or that of a transaction, a savepoint or a reserved connection. */
export interface PostgresJsHandle {
  unsafe(query: string): unknown;
}

interface Query extends PromiseLike<Uint8Array[][] & { readonly count: number | null }> {
  raw(): Query;
  /** Since version 4. */
  transform?(enabled: false): Query;
  cancel(): unknown;
}

interface Sql {
  unsafe(query: string): Query;
  reserve?(): Promise<ReservedSql>;
  savepoint?(use: (sql: Sql) => Promise<void>): Promise<void>;
}

interface ReservedSql extends Sql {
  release(): void;
}

/** The statement that a run sent last, for `cancel`. */
interface Running {
  query?: Query;
}

function statementsOn(sql: Sql, running: Running): Statements {
  const utf8 = new TextDecoder();
  /** A raw result has met none of the application's parsers. */
  const send = (text: string): Query => {
    const query = sql.unsafe(text).raw();
    return (running.query = query.transform?.(false) ?? query);
  };
  return {
    query: async (text) => (await send(text)).map((row) => row.map((cell) => utf8.decode(cell))),
    execute: async (text) => (await send(text)).count,
  };
}

function sessionOn(sql: Sql): LibrarySession {
  const running: Running = {};
  const savepoint = sql.savepoint?.bind(sql);
  const session = savepoint
    ? nestedSession((use) => savepoint((nested) => use(statementsOn(nested, running))))
    : // The application may have begun a transaction on its reserved connection by hand.
      { ...statementsOn(sql, running), waitsOnStop: true, release() {} };
  return { ...session, cancel: () => running.query?.cancel() };
}

function borrowedSession(reserved: ReservedSql): LibrarySession {
  return {
    ...sessionOn(reserved),
    inTransaction: () => false,
    waitsOnStop: false,
    async release(broken) {
      // postgres.js has no call that closes one connection.
      if (broken) await reserved.unsafe("SELECT pg_terminate_backend(pg_backend_pid())").then(undefined, () => {});
      reserved.release();
    },
  };
}

function driverOn(sql: Sql): Driver {
  const reserve = sql.reserve?.bind(sql);
  if (reserve) return libraryDriver("postgres", () => reserve().then(borrowedSession));
  const session = sessionOn(sql);
  return libraryDriver("postgres", () => session);
}

/**
 * Lets a query run on the `sql` of postgres.js, in one of its transactions or savepoints, or on a reserved connection.
 *
 * @example
 * await sql.begin((tx) => subtree(fromPostgresJs(tx), { root: 7 }));
 */
export function fromPostgresJs(handle: PostgresJsHandle): Driver {
  requireMethods("fromPostgresJs", "the `sql` of postgres.js or of its transaction", handle, ["unsafe", "typed"]);
  return oneDriverFor(handle, () => driverOn(handle as Sql));
}
