import type { Driver } from "../types.js";
import { libraryDriver, oneDriverFor, requireMethods, type LibrarySession } from "./base/driver.js";
import { hold } from "./base/hold.js";

/** A `PGlite`, a `PGliteWorker` or a `Transaction`, by the members that tell it from other objects. */
export interface PGliteHandle {
  readonly closed: boolean;
  exec(query: string): Promise<unknown>;
}

interface Transaction {
  readonly closed: boolean;
  exec(sql: string, options?: object): Promise<{ readonly rows: unknown[][]; readonly affectedRows?: number }[]>;
}

/** A message from the server. Its name tells which of the other members it has. */
interface Message {
  readonly name: string;
  readonly fields: string[];
  readonly text: string;
  readonly status: string;
}

interface PGlite extends Transaction {
  readonly waitReady: Promise<void>;
  runExclusive(use: () => Promise<void>): Promise<void>;
  execProtocol(message: Uint8Array, options: { syncToFs: boolean }): Promise<{ readonly messages: Message[] }>;
}

/** Every query gives `text`, whose number this is. The application may have a parser of its own even for that. */
const unparsed = { rowMode: "array", parsers: { 25: (text: string) => text } };

function transactionSession(transaction: Transaction): LibrarySession {
  return {
    query: async (sql) => (await transaction.exec(sql, unparsed))[0]?.rows ?? [],
    execute: async (sql) => (await transaction.exec(sql))[0]?.affectedRows,
    inTransaction: () => true,
    waitsOnStop: true,
    release() {},
  };
}

/** Sends the protocol's Query message, which is the only way to reach the database inside `runExclusive`. */
async function send(db: PGlite, sql: string): Promise<Message[]> {
  if (db.closed) throw new Error("PGlite is closed");
  const message = new TextEncoder().encode(`Q\0\0\0\0${sql}\0`);
  new DataView(message.buffer, message.byteOffset).setInt32(1, message.length - 1);
  // A run writes only temporary tables, so there is nothing to store.
  return (await db.execProtocol(message, { syncToFs: false })).messages;
}

/** Waits for any `db.transaction` to end. A local setting outlasts its statement only inside a transaction. */
async function hasTransactionByHand(db: PGlite): Promise<boolean> {
  const [, [found]] = await Promise.all([
    db.exec("SELECT set_config('rqlc.in_transaction', 'on', true)"),
    db.exec("SELECT current_setting('rqlc.in_transaction', true)", unparsed),
  ]);
  return found?.rows[0]?.[0] === "on";
}

/**
 * Keeps every other statement waiting. `db.transaction` would too, but its COMMIT would end a transaction that the
 * application has begun with a BEGIN of its own. A run joins such a transaction, and waits for one of `db.transaction`.
 */
async function exclusiveSession(db: PGlite): Promise<LibrarySession> {
  await db.waitReady;
  for (let joins = false; ; joins = await hasTransactionByHand(db)) {
    const { release } = await hold<void>((use) => db.runExclusive(use));
    const answer = await send(db, "").catch(async (error: unknown) => {
      await release(true);
      throw error;
    });
    const open = answer.some(({ name, status }) => name === "readyForQuery" && status !== "I");
    if (open && !joins) {
      await release(false);
      continue;
    }
    return {
      query: async (sql) => (await send(db, sql)).filter(({ name }) => name === "dataRow").map(({ fields }) => fields),
      async execute(sql) {
        const tag = (await send(db, sql)).find(({ name }) => name === "commandComplete")?.text ?? "";
        return Number(/\d*$/.exec(tag)?.[0]);
      },
      inTransaction: () => open,
      release,
    };
  }
}

/**
 * Lets a query run on a PGlite database or in one of its transactions.
 *
 * @example
 * await db.transaction((tx) => subtree(fromPGlite(tx), { root: 7 }));
 */
export function fromPGlite(handle: PGliteHandle): Driver {
  requireMethods("fromPGlite", "a PGlite database or transaction", handle, ["exec", "query", "sql"]);
  return oneDriverFor(handle, () => {
    if ("runExclusive" in handle) return libraryDriver("postgres", () => exclusiveSession(handle as PGlite));
    const session = transactionSession(handle as Transaction);
    return libraryDriver("postgres", () => session);
  });
}
