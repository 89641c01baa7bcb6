import type { Driver } from "../types.js";
import { libraryDriver, oneDriverFor, requireMethods, type LibrarySession } from "./base/driver.js";
import { hold } from "./base/hold.js";
import { inTurns } from "./base/turns.js";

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
  reserve?(): Promise<Sql & { release(): void }>;
  savepoint?(use: (sql: Sql) => Promise<void>): Promise<void>;
}

function sessionOn(sql: Sql, inTransaction: boolean | undefined, release: LibrarySession["release"]): LibrarySession {
  const utf8 = new TextDecoder();
  let running: Query | undefined;
  /** A raw result has met none of the application's parsers. */
  const send = (text: string): Query => {
    const query = sql.unsafe(text).raw();
    return (running = query.transform?.(false) ?? query);
  };
  return {
    query: async (text) => (await send(text)).map((row) => row.map((cell) => utf8.decode(cell))),
    execute: async (text) => (await send(text)).count,
    cancel: () => running?.cancel(),
    inTransaction: () => inTransaction,
    release,
  };
}

function ignoringFailure(query: PromiseLike<unknown>): PromiseLike<unknown> {
  return query.then(undefined, () => {});
}

async function fromPool(reserving: ReturnType<NonNullable<Sql["reserve"]>>): Promise<LibrarySession> {
  const reserved = await reserving;
  return sessionOn(reserved, false, async (broken) => {
    // postgres.js has no call that closes one connection.
    if (broken) await ignoringFailure(reserved.unsafe("SELECT pg_terminate_backend(pg_backend_pid())"));
    reserved.release();
  });
}

/**
 * postgres.js fails a transaction in which any statement has failed, even one that was rolled back to a savepoint,
 * unless it made that savepoint itself. It never releases its savepoints, so one of ours around it does.
 */
async function inSavepoint(transaction: Sql): Promise<LibrarySession> {
  await transaction.unsafe("SAVEPOINT rqlc_scope");
  const scope = await hold<Sql>((use) => transaction.savepoint?.(use) as Promise<void>);
  return sessionOn(scope.value, true, async () => {
    // The scope ends with the first error of its statements, which the run has already dealt with.
    await ignoringFailure(scope.release(false));
    await ignoringFailure(transaction.unsafe("RELEASE SAVEPOINT rqlc_scope"));
  });
}

function opener(sql: Sql): () => Promise<LibrarySession> | LibrarySession {
  if (sql.savepoint) return inTurns(() => inSavepoint(sql));
  const reserve = sql.reserve?.bind(sql);
  if (reserve) return () => fromPool(reserve());
  // The application may have begun a transaction on its reserved connection by hand.
  const session = sessionOn(sql, undefined, () => {});
  return () => session;
}

/**
 * Lets a query run on the `sql` of postgres.js, in one of its transactions or savepoints, or on a reserved connection.
 *
 * @example
 * await sql.begin((tx) => subtree(fromPostgresJs(tx), { root: 7 }));
 */
export function fromPostgresJs(handle: PostgresJsHandle): Driver {
  requireMethods("fromPostgresJs", "the `sql` of postgres.js or of its transaction", handle, ["unsafe", "typed"]);
  return oneDriverFor(handle, () => libraryDriver("postgres", opener(handle as Sql)));
}
