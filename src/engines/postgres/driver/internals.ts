// The private members of a `pg` client that statements and cancellation use. gate.ts has those of its queue.
import type { Client, ClientConfig, Query } from "pg";
import { requireMembers } from "../../../node/private-members.js";

/** A client's `connection`, as a custom query such as pg-cursor's uses it. Each method writes one message. */
export interface Protocol {
  readonly stream: Readonly<{ cork?(): void; uncork?(): void }>;
  query(text: string): void;
  parse(message: { text: string; name?: string | undefined }): void;
  bind(message: { statement?: string | undefined; values?: (string | null)[] }): void;
  describe(message: { type: "P" }): void;
  execute(message: object): void;
  close(message: { type: "S"; name: string }): void;
  sync(): void;
}

export interface ClientInternals {
  /** The Query class of the application's own copy of pg. In pipeline mode, a client takes no other copy's. */
  readonly constructor: { readonly Query: new (config: object) => Query };
  /** The only place that shows the client's `query_timeout`. */
  readonly connectionParameters: Pick<ClientConfig, "query_timeout">;
  /** Null until the client has connected. pg's own `cancel` needs a second client, and a deprecated member. */
  readonly processID: number | null;
  readonly secretKey: number | null;
  /** On a client that is neither, pg queues a statement for ever. */
  readonly _connected: boolean;
  readonly _connecting: boolean;
  /** Absent from versions without pipeline mode. */
  readonly pipeline?: boolean;
}

const isKey = (value: unknown): boolean => value === null || typeof value === "number";

export function internalsOf(client: Client): ClientInternals {
  const found = client as unknown as Partial<ClientInternals>;
  requireMembers("pg", {
    Query: typeof found.constructor?.Query === "function",
    connectionParameters: "query_timeout" in (found.connectionParameters ?? {}),
    processID: isKey(found.processID),
    secretKey: isKey(found.secretKey),
    _connected: typeof found._connected === "boolean",
    _connecting: typeof found._connecting === "boolean",
  });
  return found as ClientInternals;
}
