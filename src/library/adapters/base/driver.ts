// What the adapters share. An adapter says how to hold one of its library's connections and send a text on it.
// The rest makes values and cells exact, whatever the library would do to them.
import { RqlError } from "../../../diagnostics/error.js";
import type { DriverConnection } from "../../../runtime/driver.js";
import type { Driver } from "../../types.js";
import { withExactCells } from "./exact-cells.js";
import { withLiterals } from "./literals.js";
import { identify, inTurn, type MysqlIdentity } from "./mysql-server.js";
import type { Family } from "./tokens.js";

export type { Family };

type Awaitable<T> = T | PromiseLike<T>;

/** One connection of a library. Its statements have no placeholders. The optional members mean what a driver's do. */
export interface LibrarySession extends Omit<
  DriverConnection,
  "query" | "execute" | "executeTogether" | "stream" | "insert"
> {
  /** Gives the rows as the library does, as objects or as arrays. */
  query(sql: string): Awaitable<readonly object[]>;
  /** Gives the number of rows inserted, where the statement is an INSERT. */
  execute(sql: string): Awaitable<number | bigint | null | undefined>;
  readonly executeTogether?: (statements: readonly string[]) => unknown;
}

export function exactConnection(family: Family, session: LibrarySession): DriverConnection {
  const { executeTogether, ...members } = session;
  return {
    ...members,
    ...(executeTogether && {
      executeTogether: (statements) =>
        executeTogether(statements.map(({ sql, values }) => withLiterals(family, sql, values))),
    }),
    async query(statement, values) {
      const { sql, decode } = withExactCells(family, statement);
      const rows = await session.query(withLiterals(family, sql, values));
      return rows.map((row) => decode(Object.values(row)));
    },
    execute: async (sql, values) => (await session.execute(withLiterals(family, sql, values))) ?? 0,
  };
}

/** If `open` gives the same session each time, runs take turns on it. A session is a plain object. */
export function libraryDriver(family: Family, open: (signal: AbortSignal) => Awaitable<LibrarySession>): Driver {
  const connections = new WeakMap<LibrarySession, DriverConnection>();
  let identity: MysqlIdentity | undefined;
  return {
    dialect: family === "mysql" ? "auto" : family,
    async connect(signal) {
      const session = await open(signal);
      const connection = connections.get(session) ?? exactConnection(family, session);
      connections.set(session, connection);
      if (family !== "mysql") return connection;
      identity ??= await identify(connection);
      Object.assign(connection, identity.server);
      return session.waitsOnStop ? inTurn(identity.session, connection) : connection;
    },
  };
}

const drivers = new WeakMap<object, Driver>();

/** An adapter is called anew for each query, and rqlc keeps what it has checked with the driver. */
export function oneDriverFor(handle: object, make: () => Driver): Driver {
  let driver = drivers.get(handle);
  if (!driver) drivers.set(handle, (driver = make()));
  return driver;
}

/** Throws unless the handle has these methods, since the caller may be plain JavaScript. */
export function requireMethods(adapter: string, expected: string, handle: unknown, methods: readonly string[]): void {
  const members = Object(handle) as Record<string, unknown>;
  if (methods.every((name) => typeof members[name] === "function")) return;
  throw new RqlError("usage", `${adapter} takes ${expected}`);
}
