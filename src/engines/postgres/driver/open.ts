import type { Client, Pool } from "pg";
import { RqlError } from "../../../diagnostics/error.js";
import type { Connection } from "../../../runtime/connection/connection.js";
import { absorbErrors, cannotConnect } from "../../../node/network.js";
import { takeTurn } from "../../../runtime/connection/turns.js";
import { PostgresConnection } from "./connection.js";
import { dial } from "./dial.js";
import { internalsOf } from "./internals.js";
import { optionsOf, searchPathOf } from "./options.js";

export async function openUrl(url: string, signal: AbortSignal): Promise<Connection> {
  const options = optionsOf(url);
  const searchPath = searchPathOf(options);
  const client = await dial(options, signal);
  return new PostgresConnection(client, "owned", () => client.end(), searchPath);
}

export async function adoptPool(handle: object): Promise<Connection> {
  const pool = handle as Pool;
  const client = await pool.connect().catch((error: unknown) => {
    throw cannotConnect("PostgreSQL", null, error);
  });
  const listeners = [absorbErrors(pool), absorbErrors(client)];
  return new PostgresConnection(client as unknown as Client, "pooled", (broken) => {
    client.release(broken);
    if (!broken) listeners.forEach((stop) => stop());
  });
}

export function adoptClient(handle: object): Promise<Connection> {
  const client = handle as Client;
  const { _connected, _connecting } = internalsOf(client);
  if (!_connected && !_connecting) {
    throw new RqlError("usage", "the pg client is not connected: call its connect() first");
  }
  return takeTurn(client, (release) => {
    const connection = new PostgresConnection(client, "shared", (broken) => {
      if (!broken) stopListening();
      release();
    });
    const stopListening = absorbErrors(client);
    return connection;
  });
}
