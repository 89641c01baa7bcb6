import { readFileSync } from "node:fs";
import type { Connection as Client, ConnectionOptions, Pool, PoolConnection, SslOptions } from "mysql2";
import { RqlError } from "../../../diagnostics/error.js";
import { malformedUrl } from "../../url.js";
import type { Connection, Tenure } from "../connection.js";
import { absorbErrors, cannotConnect, connectSeconds } from "../network.js";
import { loadDriver } from "../packages.js";
import { takeTurn } from "../turns.js";
import { MysqlConnection } from "./connection.js";
import { closeGate } from "./gate.js";
import { Wire } from "./wire.js";

const eitherEngine = "MariaDB or MySQL";

/** The modes of MySQL's client, and PostgreSQL's names for them. */
const tlsModes: Readonly<Record<string, SslOptions | null>> = {
  disabled: null,
  disable: null,
  preferred: { rejectUnauthorized: false },
  prefer: { rejectUnauthorized: false },
  required: { rejectUnauthorized: false },
  require: { rejectUnauthorized: false },
  verifyca: { rejectUnauthorized: true },
  verifyidentity: { rejectUnauthorized: true, verifyIdentity: true },
  verifyfull: { rejectUnauthorized: true, verifyIdentity: true },
};

function bare(word: string): string {
  return word.toLowerCase().replace(/[-_]/g, "");
}

/** Takes out the TLS options that other clients know and mysql2 does not. Its own `ssl={…}` stays in the URL. */
function takeTls({ searchParams }: URL): { ssl: SslOptions | null; optional: boolean } {
  const take = (...names: string[]): string | undefined => {
    const [key, value] = [...searchParams].find(([written]) => names.includes(bare(written))) ?? [];
    if (key !== undefined) searchParams.delete(key);
    return value;
  };
  const files = { ca: take("sslca", "sslrootcert"), cert: take("sslcert"), key: take("sslkey") };
  const named = Object.entries(files).flatMap(([name, path]) => (path ? [[name, readFileSync(path)] as const] : []));
  const switchedOn = /^(true|1)$/.test(searchParams.get("ssl") ?? "") && take("ssl") !== undefined;
  const mode = bare(take("sslmode") ?? (switchedOn || named.length > 0 ? "verifyca" : "disabled"));
  const options = tlsModes[mode];
  if (options === undefined) {
    throw new RqlError("usage", "ssl-mode must be DISABLED, PREFERRED, REQUIRED, VERIFY_CA or VERIFY_IDENTITY");
  }
  const ssl = options && { ...options, ...Object.fromEntries(named), ...(files.ca && { rejectUnauthorized: true }) };
  return { ssl, optional: mode.startsWith("prefer") };
}

async function connectClient(options: ConnectionOptions, signal: AbortSignal): Promise<Client> {
  const mysql = await loadDriver("mysql2", "MariaDB", async () => (await import("mysql2")).default);
  const client = mysql.createConnection(options);
  absorbErrors(client);
  let onAbort = (): void => {};
  try {
    await new Promise<void>((resolve, reject) => {
      signal.addEventListener("abort", (onAbort = () => reject(new Error("stopped"))));
      client.connect((error) => (error ? reject(error) : resolve()));
    });
    return client;
  } catch (error) {
    new Wire(client).destroy();
    throw error;
  } finally {
    signal.removeEventListener("abort", onAbort);
  }
}

async function wrap(
  client: Client,
  tenure: Tenure,
  close: (broken: boolean) => void | Promise<void>,
): Promise<Connection> {
  const wire = new Wire(client, tenure === "shared" ? closeGate(client) : undefined);
  try {
    return new MysqlConnection(wire, await wire.identify(), tenure, close);
  } catch (error) {
    await wire.gate?.open();
    await close(true);
    throw error;
  }
}

export async function openUrl(text: string, signal: AbortSignal): Promise<Connection> {
  if (!URL.canParse(text)) throw malformedUrl();
  const url = new URL(text);
  let client: Client;
  try {
    const { ssl, optional } = takeTls(url);
    const options: ConnectionOptions = { uri: url.href };
    if (!url.searchParams.has("connectTimeout")) options.connectTimeout = 1000 * connectSeconds;
    if (!url.password && process.env.MYSQL_PWD) options.password = process.env.MYSQL_PWD;
    client = await connectClient({ ...options, ...(ssl && { ssl }) }, signal).catch((error: NodeJS.ErrnoException) => {
      if (optional && error.code === "HANDSHAKE_NO_SSL_SUPPORT") return connectClient(options, signal);
      throw error;
    });
  } catch (error) {
    if (error instanceof RqlError) throw error;
    if (error instanceof URIError) throw malformedUrl();
    const engine = url.protocol === "mariadb:" ? "MariaDB" : eitherEngine;
    throw cannotConnect(engine, `${url.hostname || "localhost"}:${url.port || 3306}`, error);
  }
  return wrap(client, "own", (broken) =>
    broken ? new Wire(client).destroy() : new Promise((done) => client.end(() => done())),
  );
}

export async function adoptPool(handle: object): Promise<Connection> {
  // A pool of mysql2/promise wraps one of the callback kind.
  const pool = ("pool" in handle ? handle.pool : handle) as Pool;
  const client = await new Promise<PoolConnection>((resolve, reject) => {
    pool.getConnection((error, taken) => (error ? reject(cannotConnect(eitherEngine, null, error)) : resolve(taken)));
  });
  const stopListening = absorbErrors(client);
  return wrap(client, "pooled", (broken) => {
    if (broken) return client.destroy();
    stopListening();
    client.release();
  });
}

export function adoptConnection(handle: object): Promise<Connection> {
  const client = ("addCommand" in handle ? handle : (handle as { connection: object }).connection) as Client;
  return takeTurn(client, (release) => {
    // A connection of mysql2/promise passes the event on to itself if it has listeners, and only then.
    const stopListening = absorbErrors(client);
    return wrap(client, "shared", (broken) => {
      if (!broken) stopListening();
      release();
    });
  });
}
