import { userInfo } from "node:os";
import type { Client, Pool } from "pg";
import { RqlError } from "../../../diagnostics/error.js";
import { malformedUrl } from "../../url.js";
import type { Connection } from "../connection.js";
import { abortable, absorbErrors, cannotConnect, connectSeconds } from "../network.js";
import { loadDriver } from "../packages.js";
import { takeTurn } from "../turns.js";
import { PostgresConnection } from "./connection.js";

/** The variables of libpq that `pg` ignores, or reads in another sense than it does the same option in a URL. */
const variables: Readonly<Record<string, string>> = {
  sslmode: "PGSSLMODE",
  sslrootcert: "PGSSLROOTCERT",
  sslcert: "PGSSLCERT",
  sslkey: "PGSSLKEY",
  connect_timeout: "PGCONNECT_TIMEOUT",
};

function optionsOf(query: string): URLSearchParams {
  const options = new URLSearchParams(query);
  for (const [option, variable] of Object.entries(variables)) {
    const value = process.env[variable];
    const overridden = options.has(option) || (option === "sslmode" && options.has("ssl"));
    if (value && !overridden) options.set(option, value);
  }
  if (options.get("sslmode") === "allow") options.set("sslmode", "prefer");
  if (options.get("sslrootcert") === "system") {
    options.delete("sslrootcert");
    options.set("sslmode", "verify-full");
  }
  // Gives these modes the meaning that they have in psql.
  const mode = options.get("sslmode") ?? "";
  if (["prefer", "require", "verify-ca"].includes(mode) && !options.has("uselibpqcompat")) {
    options.set("uselibpqcompat", "true");
  }
  return options;
}

async function connectClient(base: string, options: URLSearchParams, signal: AbortSignal): Promise<Client> {
  const pg = await loadDriver("pg", "PostgreSQL", async () => (await import("pg")).default);
  let client: Client;
  try {
    // Without USER, as in a container, `pg` would send no user name at all.
    pg.defaults.user ??= userInfo().username;
    client = new pg.Client({
      connectionString: `${base}?${options.toString()}`,
      connectionTimeoutMillis: 1000 * Number(options.get("connect_timeout") ?? connectSeconds),
      fallback_application_name: "rqlc",
      keepAlive: true,
    });
  } catch (error) {
    throw error instanceof TypeError || error instanceof URIError
      ? malformedUrl()
      : cannotConnect("PostgreSQL", null, error);
  }
  absorbErrors(client);
  try {
    await abortable(client.connect(), signal, () => client.connection.stream.destroy());
    return client;
  } catch (error) {
    client.connection.stream.destroy();
    const { message } = error as Error;
    if (options.get("sslmode") === "prefer" && message.includes("does not support SSL")) {
      options.set("sslmode", "disable");
      return connectClient(base, options, signal);
    }
    const noPassword = new Error("the server asks for a password; give it in the URL, PGPASSWORD or ~/.pgpass");
    throw cannotConnect(
      "PostgreSQL",
      `${client.host}:${client.port}`,
      message.includes("password must be") ? noPassword : error,
    );
  }
}

export async function openUrl(url: string, signal: AbortSignal): Promise<Connection> {
  const [base = "", ...query] = url.split("?");
  const client = await connectClient(base, optionsOf(query.join("?")), signal);
  return new PostgresConnection(client, "own", () => client.end());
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
  const client = handle as Client & { _connected?: boolean; _connecting?: boolean };
  // `pg` would queue the statements for ever.
  if (client._connected === false && client._connecting === false) {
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
