// A libSQL client is a pool. It lends a connection for one statement, one batch or one transaction, and rolls back
// whatever a statement leaves open. Iteration needs one connection throughout, for its temporary tables.
import type { Driver } from "../types.js";
import { libraryDriver, oneDriverFor, requireMethods, type LibrarySession } from "./base/driver.js";
import { sessionlessDriver } from "./base/sessionless.js";

/** A `Client` or a `Transaction` of `@libsql/client`, by the members that tell it from other objects. */
export interface LibsqlHandle {
  readonly closed: boolean;
  executeMultiple(sql: string): Promise<void>;
}

interface ResultSet {
  readonly rows: readonly Readonly<Record<string, unknown>>[];
  readonly rowsAffected: number;
}

interface Sender {
  execute(sql: string): Promise<ResultSet>;
  executeMultiple(sql: string): Promise<void>;
}

interface Transaction extends Sender {
  readonly closed: boolean;
  commit(): Promise<void>;
  close(): void;
}

interface Client extends Sender {
  readonly protocol: string;
  batch(statements: string[], mode: "deferred"): Promise<unknown>;
  transaction(mode: "deferred"): Promise<Transaction>;
}

function sessionOn(handle: Sender, inTransaction: boolean): LibrarySession {
  return {
    query: async (sql) => (await handle.execute(sql)).rows,
    execute: async (sql) => (await handle.execute(sql)).rowsAffected,
    inTransaction: () => inTransaction,
    release() {},
  };
}

/**
 * A database in memory has one connection, which the application goes on using. A transaction would make the
 * application's statements fail meanwhile, and before version 0.18 it would lose the database.
 */
function memorySession(client: Client): LibrarySession {
  const session = sessionOn(client, false);
  // A transaction that the application opens during a run fails even its clean-up, which the next run then repeats.
  const leftOver: string[] = [];
  return {
    ...session,
    async execute(sql) {
      try {
        for (; leftOver[0]; leftOver.shift()) await client.execute(leftOver[0]);
        return await session.execute(sql);
      } catch (error) {
        if (sql.startsWith("DROP TABLE IF EXISTS")) leftOver.push(sql);
        throw error;
      }
    },
    executeTogether: (statements) => client.batch([...statements], "deferred"),
  };
}

/** Keeps a connection, by means of a transaction, from the first temporary table on. A single statement needs none. */
function fileSession(client: Client, hasWal: boolean): LibrarySession {
  let kept: Transaction | undefined;
  async function onKept<T>(send: (transaction: Transaction) => Promise<T>): Promise<T> {
    kept ??= await client.transaction("deferred");
    if (hasWal) return send(kept);
    // Without WAL, a transaction that has read the file makes every write fail. A local client works synchronously,
    // so this gives up the lock before any other code runs.
    const [result] = await Promise.all([send(kept), kept.executeMultiple("COMMIT; BEGIN")]);
    return result;
  }
  return {
    query: async (sql) => (await (kept ? onKept((own) => own.execute(sql)) : client.execute(sql))).rows,
    execute: async (sql) => (await onKept((own) => own.execute(sql))).rowsAffected,
    ...(!hasWal && { executeTogether: (statements) => onKept((own) => own.executeMultiple(statements.join(";\n"))) }),
    inTransaction: () => hasWal,
    async release() {
      const transaction = kept;
      kept = undefined;
      // A rollback could bring back the temporary tables that the run has dropped.
      if (transaction?.closed === false) await transaction.commit();
      transaction?.close();
    },
  };
}

async function localSession(client: Client): Promise<LibrarySession> {
  const sql = "SELECT file, journal_mode FROM pragma_database_list, pragma_journal_mode WHERE name = 'main'";
  const [main] = (await client.execute(sql)).rows;
  return main?.file ? fileSession(client, main.journal_mode === "wal") : memorySession(client);
}

function clientDriver(client: Client): Driver {
  if (client.protocol !== "file") return sessionlessDriver("sqlite", sessionOn(client, false).query);
  // All runs get one session and take turns on it, so they never hold more than one of the client's connections.
  let session: LibrarySession | undefined;
  return libraryDriver("sqlite", async () => {
    const found = session ?? (await localSession(client));
    return (session ??= found);
  });
}

/**
 * Lets a query run on a client of `@libsql/client` or in one of its transactions.
 *
 * @example
 * const tx = await client.transaction("write");
 * const rows = await subtree(fromLibsql(tx), { root: 7 });
 */
export function fromLibsql(handle: LibsqlHandle): Driver {
  requireMethods("fromLibsql", "a libSQL client or transaction", handle, ["execute", "batch", "executeMultiple"]);
  return oneDriverFor(handle, () => {
    if ("transaction" in handle) return clientDriver(handle as LibsqlHandle & Client);
    const session = sessionOn(handle as Transaction, true);
    return libraryDriver("sqlite", () => session);
  });
}
