// An error that comes from a driver's error keeps it, so that an application can tell a deadlock from a missing table.
import { RqlError } from "./error.js";

interface DriverError {
  readonly code?: unknown;
  /** Where MariaDB's and MySQL's clients keep the SQLSTATE. */
  readonly sqlState?: unknown;
  /** Only an error from a PostgreSQL server has one. */
  readonly severity?: unknown;
}

/** A `code` of five characters can also be the system's, as EPIPE is, or Prisma's, as P2010 is. */
const likeSqlState = /^(?!P[1-9]|\D+$)[\dA-Z]{5}$/;

/** Gives the error the driver's as its `cause`, and that one's SQLSTATE as its `code`. */
export function causedBy<T extends Error>(error: T, cause: unknown): T {
  const { code, sqlState = code, severity } = Object(cause) as DriverError;
  // Such an error holds the whole URL, password included.
  if (cause === undefined || code === "ERR_INVALID_URL") return error;
  const isSqlState = typeof sqlState === "string" && (severity || likeSqlState.test(sqlState));
  // Like the `cause` of a built-in error, it stays out of JSON.
  Object.defineProperty(error, "cause", { value: cause, writable: true, configurable: true });
  return isSqlState ? Object.assign(error, { code: sqlState }) : error;
}

export function databaseError(message: string, cause: unknown): RqlError {
  return causedBy(new RqlError("database", message), cause);
}
