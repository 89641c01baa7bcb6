// pg has no public way to reserve a client, so this takes over its private queue: the application's statements stay in
// it, and the run's go ahead of them. Overriding `query` would miss a copy that the application has bound earlier.
import type { Client } from "pg";
import { Gate, missingMember, override } from "../../../runtime/connection/gate.js";
import { internalsOf } from "./internals.js";
import { isOwnQuery } from "./wire.js";

interface Queues {
  /** Sends the next statement, if the server is ready for one. */
  readonly _pulseQueryQueue?: () => void;
  readonly _queryQueue?: object[];
  /** The name of `_queryQueue` in older versions. */
  readonly queryQueue?: object[];
  /** In pipeline mode, the statements that are sent and not yet answered. */
  readonly _sentQueryQueue?: object[];
  readonly readyForQuery?: boolean;
  readonly _txStatus?: string;
}

/** The status in each client's last ReadyForQuery, which older versions of pg do not keep. */
const statuses = new WeakMap<Client, string | undefined>();

/** Undefined unless the client has nothing to send or to wait for, and its transaction has not failed. */
export function inTransaction(client: Client): boolean | undefined {
  if (!statuses.has(client)) {
    statuses.set(client, (client as Queues)._txStatus);
    client.connection.prependListener("readyForQuery", ({ status }: { status: string }) =>
      statuses.set(client, status),
    );
  }
  const queues = client as Queues;
  const idle =
    queues.readyForQuery && !(queues._queryQueue ?? queues.queryQueue)?.length && !queues._sentQueryQueue?.length;
  const status = statuses.get(client);
  return idle && (status === "I" || status === "T") ? status === "T" : undefined;
}

export function closeGate(client: Client): Gate {
  const queues = client as Queues;
  const [pulse, queue] = [queues._pulseQueryQueue, queues._queryQueue ?? queues.queryQueue];
  if (!pulse || !queue) throw missingMember("pg", pulse ? "_queryQueue" : "_pulseQueryQueue");
  if (internalsOf(client).pipeline && !queues._sentQueryQueue) throw missingMember("pg", "_sentQueryQueue");
  const earlier = new Set(queue);
  const maySend = (query: object): boolean => earlier.has(query) || isOwnQuery(query);
  const restore = override(client, "_pulseQueryQueue", {
    value() {
      const all = queue.splice(0);
      const held = all.filter((query) => !maySend(query));
      queue.push(...all.filter(maySend));
      // With nothing to send or to wait for, the client would emit `drain`.
      if (queue.length > 0 || queues._sentQueryQueue?.length) pulse.call(client);
      for (const query of held) queue.push(query);
      if (held.length > 0) gate.noteWaiting();
    },
  });
  const gate = new Gate(() => {
    restore();
    pulse.call(client);
  });
  return gate;
}
