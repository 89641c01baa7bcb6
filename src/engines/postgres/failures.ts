import { DatabaseFailure, staleMarker, type FailureKind } from "../../runtime/connection/connection.js";
import type { ClientError } from "../../runtime/connection/user-driver.js";

function kindOf(code: string, message: string): FailureKind {
  if (code === "25006" || /(create|access) temporary .*tables/.test(message)) return "no-temporary-tables";
  // The last two are a prepared statement that was deallocated, and one whose result has changed.
  if (message.includes(staleMarker) || code === "26000" || (code === "0A000" && /cached plan/.test(message)))
    return "stale";
  if (code === "23502") return "null";
  if (code === "22003" || code === "22008") return "range";
  const exhausted = ["53100", "53200", "53400", "54000"].includes(code);
  return exhausted || /rqlc row limit|invalid memory alloc/.test(message) ? "out-of-resources" : "other";
}

export function connectionLost({ message }: ClientError): DatabaseFailure {
  return new DatabaseFailure("lost", `the connection to PostgreSQL was lost: ${message}`);
}

export function failureOf(error: ClientError): DatabaseFailure {
  const code = typeof error.code === "string" ? error.code : "";
  if (/^(57P0[1-5]|08)/.test(code)) return connectionLost(error);
  // Not every client has a member for the column.
  const column = error.column ?? /column "(.*?)"/.exec(error.message)?.[1];
  const failure = new DatabaseFailure(kindOf(code, error.message), `PostgreSQL: ${error.message}`, column);
  return Object.assign(failure, { engineCode: code });
}
