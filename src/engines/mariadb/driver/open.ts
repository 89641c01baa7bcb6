import type { Connection as Client, ConnectionOptions, Pool, PoolConnection } from "mysql2";
import { RqlError } from "../../../diagnostics/error.js";
import { malformedUrl } from "../../../node/url.js";
import type { Connection, Ownership } from "../../../runtime/connection/connection.js";
import { absorbErrors, cannotConnect } from "../../../node/network.js";
import { loadDriver } from "../../../node/packages.js";
import { takeTurn } from "../../../runtime/connection/turns.js";
import { optionsOf } from "./options.js";
import { refuseIgnoredTls } from "./tls.js";
import { Mysql2Channel } from "./channel.js";
import { mariadb } from "../runtime.js";
import { socketOf } from "./internals.js";
import { MariadbConnection } from "../connection.js";
import { mysql } from "../../mysql/runtime.js";

const eitherEngine = "MariaDB or MySQL";

async function connectClient(options: ConnectionOptions, signal: AbortSignal): Promise<Client> {
  const mysql2 = await loadDriver("mysql2", "MariaDB", async () => (await import("mysql2")).default);
  await refuseIgnoredTls(options.ssl);
  const client = mysql2.createConnection(options);
  absorbErrors(client);
  let onAbort = (): void => {};
  try {
    await new Promise<void>((resolve, reject) => {
      signal.addEventListener("abort", (onAbort = () => reject(new Error("stopped"))));
      client.connect((error) => (error ? reject(error) : resolve()));
    });
    return client;
  } catch (error) {
    socketOf(client).destroy();
    throw error;
  } finally {
    signal.removeEventListener("abort", onAbort);
  }
}

async function wrap(
  client: Client,
  ownership: Ownership,
  close: (broken: boolean) => void | Promise<void>,
  handle?: object,
): Promise<Connection> {
  const channel = new Mysql2Channel(client, ownership, close, handle);
  try {
    // Either server may be behind any URL or connection of mysql2.
    const flavour = await channel.identify();
    return new MariadbConnection({ mariadb, mysql }[flavour], channel, flavour);
  } catch (error) {
    await channel.gate?.open();
    await close(true);
    throw error;
  }
}

export async function openUrl(text: string, signal: AbortSignal): Promise<Connection> {
  if (!URL.canParse(text)) throw malformedUrl();
  const url = new URL(text);
  const { options, fallback } = optionsOf(url);
  let client: Client;
  try {
    client = await connectClient(options, signal).catch((error: NodeJS.ErrnoException) => {
      if (fallback && error.code === "HANDSHAKE_NO_SSL_SUPPORT") return connectClient(fallback, signal);
      throw error;
    });
  } catch (error) {
    if (error instanceof RqlError) throw error;
    const engine = url.protocol === "mariadb:" ? "MariaDB" : eitherEngine;
    throw cannotConnect(engine, options.socketPath || `${options.host}:${options.port}`, error);
  }
  return wrap(client, "owned", (broken) =>
    broken ? void socketOf(client).destroy() : new Promise((done) => client.end(() => done())),
  );
}

export async function adoptPool(handle: object): Promise<Connection> {
  // A pool of mysql2/promise wraps one of the callback kind.
  const pool = ("pool" in handle ? handle.pool : handle) as Pool;
  const client = await new Promise<PoolConnection>((resolve, reject) => {
    pool.getConnection((error, taken) => (error ? reject(cannotConnect(eitherEngine, null, error)) : resolve(taken)));
  });
  const stopListening = absorbErrors(client);
  return wrap(
    client,
    "pooled",
    (broken) => {
      if (broken) return client.destroy();
      stopListening();
      client.release();
    },
    pool,
  );
}

export function adoptConnection(handle: object): Promise<Connection> {
  const client = ("addCommand" in handle ? handle : (handle as { connection: object }).connection) as Client;
  return takeTurn(client, (release) => {
    // A connection of mysql2/promise passes the event on to itself if it has listeners, and only then.
    const stopListening = absorbErrors(client);
    return wrap(
      client,
      "shared",
      (broken) => {
        if (!broken) stopListening();
        release();
      },
      client,
    );
  });
}
