import type { Driver } from "../types.js";
import { libraryDriver, oneDriverFor, requireMethods, type Family, type LibrarySession } from "./base/driver.js";
import { hold } from "./base/hold.js";

/** A `PrismaClient`, an extended one, or the client of an interactive transaction. */
export interface PrismaHandle {
  $queryRawUnsafe(query: string): PromiseLike<unknown>;
  $executeRawUnsafe(query: string): PromiseLike<number>;
}

interface Client extends PrismaHandle {
  $transaction(use: (transaction: PrismaHandle) => Promise<void>, options: object): Promise<void>;
}

/** What Prisma keeps of the database's error. */
interface Reported {
  readonly kind?: string;
  readonly originalCode?: string;
  readonly originalMessage?: string;
  readonly state?: string;
}

/** Prisma gives every failed statement the code P2010. rqlc and the application need the database's own. */
function unwrapped(error: unknown, family: Family): unknown {
  const { meta } = Object(error) as { meta?: { driverAdapterError?: { cause?: Reported } } };
  const { kind, originalCode: code, originalMessage: message, state } = meta?.driverAdapterError?.cause ?? {};
  if (message === undefined) return error;
  const sqlState = kind === "TransactionWriteConflict" ? "40001" : state;
  const codes = family === "mysql" ? { errno: Number(code), sqlState } : { code };
  return Object.assign(new Error(message), codes, { meta });
}

/**
 * A client has no public member that names its engine, and a statement that failed would abort a transaction.
 * Every engine takes this one: only PostgreSQL nests comments, and only MariaDB and MySQL run those marked `!`.
 */
const familyQuery = "SELECT 0 /*! + 1 */ /* /* */ + 1 -- */\n AS family";
const families: readonly Family[] = ["postgres", "sqlite", "mysql"];

async function askFamily(client: PrismaHandle): Promise<Family> {
  const [row] = (await client.$queryRawUnsafe(familyQuery)) as { family: unknown }[];
  return families[Number(row?.family)] as Family;
}

/** A session on the client of an interactive transaction. */
function sessionOn(transaction: PrismaHandle, family: Family): LibrarySession {
  const rethrow = (error: unknown): never => {
    throw unwrapped(error, family);
  };
  const execute = (sql: string): PromiseLike<number> => transaction.$executeRawUnsafe(sql).then(undefined, rethrow);
  return {
    query: (sql) => transaction.$queryRawUnsafe(sql).then((rows) => rows as object[], rethrow),
    execute,
    // On SQLite, Prisma sends the application's other statements into whichever transaction is open.
    ...(family === "sqlite" && { executeTogether: (statements) => Promise.all(statements.map(execute)) }),
    inTransaction: () => true,
    waitsOnStop: true,
    release() {},
  };
}

/** Only an interactive transaction holds a connection. The run's own limits take the place of Prisma's few seconds. */
const noTimeLimit = { maxWait: 2 ** 31 - 1, timeout: 2 ** 31 - 1 };

async function borrowedSession(client: Client, family: Family): Promise<LibrarySession> {
  const { value, release } = await hold<PrismaHandle>((use) => client.$transaction(use, noTimeLimit));
  const session = { ...sessionOn(value, family), waitsOnStop: false, release };
  if (family !== "postgres") return session;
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

function driverOn(handle: PrismaHandle, family: Family): Driver {
  // A transaction's client has `$transaction` too, but no `$connect`.
  if ("$connect" in handle)
    return libraryDriver(family, () => borrowedSession(handle as PrismaHandle as Client, family));
  const session = sessionOn(handle, family);
  return libraryDriver(family, () => session);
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
    let found: Driver | undefined;
    return {
      dialect: "auto",
      async connect(signal) {
        const driver = found ?? driverOn(handle, await askFamily(handle));
        // Another run may have asked meanwhile, and both must get one session.
        found ??= driver;
        const connection = await found.connect(signal);
        return Object.assign(connection, { dialect: connection.dialect ?? found.dialect });
      },
    };
  });
}
