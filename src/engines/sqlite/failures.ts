import { DatabaseFailure, type FailureKind } from "../../runtime/connection/connection.js";
import type { ClientError } from "../../runtime/connection/user-driver.js";

/** Not every client gives SQLite's result code, so the message is read too. */
function kindOf(code: string, message: string): FailureKind {
  if (message.includes("NOT NULL constraint failed")) return "null";
  if (code === "SQLITE_READONLY" || message.includes("attempt to write a readonly database"))
    return "no-temporary-tables";
  if (message.includes("integer overflow")) return "range";
  const exhausted = /^SQLITE_(FULL|NOMEM|TOOBIG)/.test(code) || /too big|disk is full|out of memory/.test(message);
  return exhausted ? "out-of-resources" : "other";
}

export function failureOf({ code, message }: ClientError): DatabaseFailure {
  const column = /NOT NULL constraint failed: [^.]*\.(.*)/s.exec(message)?.[1];
  const advice = message.includes("parser stack overflow")
    ? "; the query nests too deeply for a version before 3.46, such as that of libSQL, so simplify its deepest expression"
    : "";
  return new DatabaseFailure(kindOf(String(code), message), `SQLite: ${message}${advice}`, column);
}
