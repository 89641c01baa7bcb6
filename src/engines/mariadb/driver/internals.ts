// The private parts of mysql2 that statements and cancellation use. gate.ts has those of its queue.
import type { Socket } from "node:net";
import type { Connection as Client } from "mysql2";
import { requireMembers, unsupportedVersion } from "../../../node/private-members.js";

/** mysql2's own `destroy` only ends the socket, which stays open for as long as the server does not answer. */
export function socketOf(client: Client): Socket {
  const { stream } = client as { stream?: Socket };
  requireMembers("mysql2", { stream: typeof stream?.destroy === "function" });
  return stream as Socket;
}

/**
 * A second connection with the settings of the first, from the application's own copy of mysql2. The public
 * `createConnection` is out of reach from a connection, and does not take settings that are already parsed.
 */
export function connectAgain(client: Client): Client {
  // A pool's connections are of a subclass, whose constructor takes the pool.
  const Base = ("release" in client ? Object.getPrototypeOf(client.constructor) : client.constructor) as new (
    options: object,
  ) => Client;
  const config = Object.assign(Object.create(Object.getPrototypeOf(client.config) as object) as object, client.config);
  const other = new Base({ config });
  if (other.config === config) return other;
  other.on("error", () => {}).destroy();
  throw unsupportedVersion("mysql2", "constructor");
}

/** Whether the connection has no command under way. It is false for a version that does not show that. */
export function isIdle(client: Client): boolean {
  return "_command" in client && !client._command;
}

interface Packet {
  isEOF(): boolean;
  eofWarningCount?(): number;
}

/** The packet that ends a result counts its warnings, which mysql2 does not pass on. Another version may never call. */
export function onWarningCount(command: object, listener: (count: number | undefined) => void): void {
  const reader = command as { execute?: (packet: Packet | undefined, client: Client) => boolean };
  const { execute } = reader;
  if (!execute) return;
  reader.execute = (packet, client) => {
    if (packet?.isEOF()) listener(packet.eofWarningCount?.());
    return execute.call(command, packet, client);
  };
}
