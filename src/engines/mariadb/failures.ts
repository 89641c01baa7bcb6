import { DatabaseFailure, staleMarker, type FailureKind } from "../../runtime/connection/connection.js";
import type { ClientError } from "../../runtime/connection/user-driver.js";
import type { Flavour } from "./settings.js";

const titles: Readonly<Record<Flavour, string>> = { mariadb: "MariaDB", mysql: "MySQL" };

const failureKinds: Readonly<Record<number, FailureKind>> = {
  1021: "out-of-resources", // The disk is full.
  1037: "out-of-resources", // Out of memory.
  1048: "null",
  1114: "out-of-resources", // A table is full.
  1263: "null",
  1264: "range", // A value does not fit its column.
  1290: "no-temporary-tables", // The server is read-only.
  1301: "out-of-resources", // A value is larger than max_allowed_packet.
  1441: "range", // A date has left its years.
  1792: "no-temporary-tables", // The transaction is read-only.
  1969: "timeout",
};

/** The server is shutting down, or has ended this connection. */
const disconnectErrors = [1053, 1927];

const noDatabase = 1046;

/** Every generated check provokes this error too, with "rqlc: …" in its text. */
const outOfRange = 1690;

function kindOf(errno: number, message: string): FailureKind {
  if (message.includes(staleMarker)) return "stale";
  return errno === outOfRange && !message.includes("rqlc: ") ? "range" : (failureKinds[errno] ?? "other");
}

export function connectionLost(flavour: Flavour, { message }: ClientError): DatabaseFailure {
  return new DatabaseFailure("lost", `the connection to ${titles[flavour]} was lost: ${message}`);
}

export function failureOf(flavour: Flavour, error: ClientError): DatabaseFailure {
  const errno = Number(error.errno);
  if (disconnectErrors.includes(errno)) return connectionLost(flavour, error);
  const kind = kindOf(errno, error.message);
  const advice = errno === noDatabase ? "; name one in the URL, as in mariadb://HOST/DATABASE" : "";
  const column = /olumn '(.*)'/s.exec(error.message)?.[1];
  const failure = new DatabaseFailure(kind, `${titles[flavour]}: ${error.message}${advice}`, column);
  return Object.assign(failure, { engineCode: errno });
}
