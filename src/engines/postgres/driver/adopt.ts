// The application's own `pg` pool or client. Nothing here loads `pg`, or the code that connects to a URL.
import type { Client, Pool } from "pg";
import { RqlError } from "../../../diagnostics/error.js";
import type { Connection } from "../../../runtime/connection/connection.js";
import { takeTurn } from "../../../runtime/connection/turns.js";
import { absorbErrors, cannotConnect } from "../../../node/network.js";
import { PostgresConnection } from "../connection.js";
import { postgres } from "../runtime.js";
import { PgChannel } from "./channel.js";
import { internalsOf } from "./internals.js";

export async function adoptPool(handle: object): Promise<Connection> {
  const pool = handle as Pool;
  const client = await pool.connect().catch((error: unknown) => {
    throw cannotConnect("PostgreSQL", null, error);
  });
  const listeners = [absorbErrors(pool), absorbErrors(client)];
  const channel = new PgChannel(
    client as unknown as Client,
    "pooled",
    (broken) => {
      client.release(broken);
      if (!broken) listeners.forEach((stop) => stop());
    },
    pool,
  );
  return new PostgresConnection(postgres, channel);
}

export async function adoptClient(handle: object): Promise<Connection> {
  const client = handle as Client;
  const { _connected, _connecting } = internalsOf(client);
  if (!_connected && !_connecting) {
    throw new RqlError("usage", "the pg client is not connected: call its connect() first");
  }
  return takeTurn(client, (release) => {
    const channel = new PgChannel(
      client,
      "shared",
      (broken) => {
        if (!broken) stopListening();
        release();
      },
      client,
    );
    const stopListening = absorbErrors(client);
    return new PostgresConnection(postgres, channel);
  });
}
