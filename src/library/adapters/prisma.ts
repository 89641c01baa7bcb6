import type { DriverConnection } from "../../runtime/driver.js";
import type { EngineName } from "../../engines/index.js";
import type { Driver } from "../types.js";
import { exactConnection, oneDriverFor, requireMethods, type LibrarySession } from "./base/driver.js";
import { hold } from "./base/hold.js";

/** A `PrismaClient`, an extended one, or the client of an interactive transaction. */
export interface PrismaHandle {
  $queryRawUnsafe(query: string): PromiseLike<unknown>;
  $executeRawUnsafe(query: string): PromiseLike<number>;
}

interface Client extends PrismaHandle {
  $transaction(use: (transaction: PrismaHandle) => Promise<void>, options: object): Promise<void>;
}

type Engine = Exclude<EngineName, "duckdb">;

/** What Prisma keeps of the database's error. */
interface Reported {
  readonly kind?: string;
  readonly originalCode?: string;
  readonly originalMessage?: string;
  readonly state?: string;
}

/** Prisma gives every failed statement the code P2010. rqlc and the application need the database's own. */
function unwrapped(error: unknown, engine: Engine): unknown {
  const { meta } = Object(error) as { meta?: { driverAdapterError?: { cause?: Reported } } };
  const { kind, originalCode: code, originalMessage: message, state } = meta?.driverAdapterError?.cause ?? {};
  if (message === undefined) return error;
  const sqlState = kind === "TransactionWriteConflict" ? "40001" : state;
  const codes = engine === "postgres" || engine === "sqlite" ? { code } : { errno: Number(code), sqlState };
  return Object.assign(new Error(message), codes, { meta });
}

/**
 * A client has no public member that names its engine, and a statement that failed would abort a transaction.
 * Every engine takes this one: PostgreSQL nests comments, MySQL runs those marked `!`, and MariaDB also those marked `M!`.
 */
const engineQuery = "SELECT 0 /*! + 1 */ /*M! + 1 */ /* /* */ + 1 -- */\n AS engine";
const engines: readonly Engine[] = ["postgres", "sqlite", "mysql", "mariadb"];

async function askEngine(client: PrismaHandle): Promise<Engine> {
  const [row] = (await client.$queryRawUnsafe(engineQuery)) as { engine: unknown }[];
  return engines[Number(row?.engine)] as Engine;
}

/** A session on the client of an interactive transaction. */
function sessionOn(transaction: PrismaHandle, engine: Engine): LibrarySession {
  const rethrow = (error: unknown): never => {
    throw unwrapped(error, engine);
  };
  const execute = (sql: string): PromiseLike<number> => transaction.$executeRawUnsafe(sql).then(undefined, rethrow);
  return {
    query: (sql) => transaction.$queryRawUnsafe(sql).then((rows) => rows as object[], rethrow),
    execute,
    // On SQLite, Prisma sends the application's other statements into whichever transaction is open.
    ...(engine === "sqlite" && { executeTogether: (statements) => Promise.all(statements.map(execute)) }),
    inTransaction: () => true,
    waitsOnStop: true,
    release() {},
  };
}

/** Only an interactive transaction holds a connection. The run's own limits take the place of Prisma's few seconds. */
const noTimeLimit = { maxWait: 2 ** 31 - 1, timeout: 2 ** 31 - 1 };

async function borrowedSession(client: Client, engine: Engine): Promise<LibrarySession> {
  const { value, release } = await hold<PrismaHandle>((use) => client.$transaction(use, noTimeLimit));
  const session = { ...sessionOn(value, engine), waitsOnStop: false, release };
  if (engine !== "postgres") return session;
  // Prisma's transaction is still empty. In one of its own, the run chooses the isolation level and copies no tables.
  await Promise.resolve(session.execute("COMMIT")).catch(async (error: unknown) => {
    await release(true);
    throw error;
  });
  return {
    ...session,
    inTransaction: () => false,
    async release(broken) {
      // The server would log a warning for a COMMIT without a transaction.
      await Promise.resolve(session.execute("BEGIN")).catch(() => (broken = true));
      await release(broken);
    },
  };
}

function connectionOn(session: LibrarySession, engine: Engine): DriverConnection {
  return { ...exactConnection(engine === "mariadb" ? "mysql" : engine, session), dialect: engine };
}

/**
 * Lets a query run on a Prisma client or in one of its interactive transactions, on PostgreSQL, MariaDB, MySQL or SQLite.
 *
 * @example
 * await prisma.$transaction((tx) => subtree(fromPrisma(tx), { root: 7 }));
 */
export function fromPrisma(handle: PrismaHandle): Driver {
  requireMethods("fromPrisma", "a Prisma client or transaction", handle, ["$queryRawUnsafe", "$executeRawUnsafe"]);
  return oneDriverFor(handle, () => {
    let engine: Engine | undefined;
    let shared: DriverConnection | undefined;
    return {
      dialect: "auto",
      async connect() {
        engine ??= await askEngine(handle);
        // A transaction's client has `$transaction` too, but no `$connect`.
        if ("$connect" in handle)
          return connectionOn(await borrowedSession(handle as PrismaHandle as Client, engine), engine);
        return (shared ??= connectionOn(sessionOn(handle, engine), engine));
      },
    };
  });
}
