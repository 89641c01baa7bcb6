// Connects to the first of a URL's servers that answers and is of the kind that it asks for.
import { databaseError } from "../../../diagnostics/cause.js";
import { userInfo } from "node:os";
import type { ConnectionOptions } from "node:tls";
import type { Client, ClientConfig, DatabaseError } from "pg";
import { RqlError } from "../../../diagnostics/error.js";
import { malformedUrl } from "../../../node/url.js";
import { abortable, absorbErrors, cannotConnect, connectSeconds } from "../../../node/network.js";
import { loadDriver } from "../../../node/packages.js";
import { meaningOf, refusal } from "../../../node/url-options.js";
import { AuthenticationRefused, channelBindingOf, restrictAuthentication } from "./authentication.js";
import { storedPassword } from "./files.js";
import type { Options } from "./options.js";
import { transportsFor } from "./tls.js";

interface Server {
  /** Its name, for its certificate and in the file of passwords. */
  readonly host: string;
  readonly address: string;
  readonly port: number;
}

const [standby, readOnly] = ["pg_is_in_recovery()", "current_setting('transaction_read_only')::boolean"];

/** For each `target_session_attrs`, the condition that a server must meet in each pass over the list of servers. */
const sessionTests: Readonly<Record<string, readonly (string | null)[]>> = {
  any: [null],
  "read-write": [`NOT ${readOnly}`],
  "read-only": [readOnly],
  primary: [`NOT ${standby}`],
  standby: [standby],
  "prefer-standby": [standby, null],
  "prefer-primary": [`NOT ${standby}`, null],
};

function serversOf({ host, hostaddr, port = "", load_balance_hosts: balance = "disable" }: Options): Server[] {
  const [hosts = [], addresses = [], ports = []] = [host, hostaddr, port].map((list) => list?.split(","));
  const count = addresses.length || hosts.length || 1;
  if (hosts.length > 0 && hosts.length !== count) throw refusal("hostaddr", "must give one address for each host");
  if (ports.length > 1 && ports.length !== count) throw refusal("port", "must give one port, or one for each host");
  const servers = Array.from({ length: count }, (_, at): Server => {
    const digits = ports[ports.length > 1 ? at : 0] || "5432";
    if (!/^\d+$/.test(digits) || Number(digits) < 1 || Number(digits) > 65_535) throw malformedUrl();
    const name = hosts[at] || addresses[at] || "localhost";
    return { host: name, address: addresses[at] || name, port: Number(digits) };
  });
  if (!meaningOf("load_balance_hosts", balance, { disable: false, false: false, random: true, true: true }))
    return servers;
  const first = Math.floor(Math.random() * count);
  return [...servers.slice(first), ...servers.slice(0, first)];
}

function configFor(options: Options, { host, address, port }: Server, ssl: ConnectionOptions | false): ClientConfig {
  const user = options.user ?? (process.env.USER || userInfo().username);
  const database = options.dbname ?? user;
  const password = (): string => {
    const hosts = host.startsWith("/") ? [host, "localhost"] : [host];
    const stored = (name: string): string | undefined =>
      storedPassword(options.passfile, [name, String(port), database, user]);
    const found = options.password ?? hosts.map(stored).find(Boolean);
    if (found) return found;
    throw new AuthenticationRefused("the server asks for a password; give it in the URL, PGPASSWORD or ~/.pgpass");
  };
  const { application_name, statement_timeout, lock_timeout, idle_in_transaction_session_timeout } = options;
  return {
    ...{ host: address, port, user, database, password, ssl, options: options.options },
    ...({ application_name, statement_timeout, lock_timeout, idle_in_transaction_session_timeout } as ClientConfig),
    ...({
      sslnegotiation: (ssl && options.sslnegotiation) || "postgres",
      enableChannelBinding: ssl !== false && channelBindingOf(options) !== "disable",
    } as ClientConfig),
    fallback_application_name: options.fallback_application_name ?? "rqlc",
    connectionTimeoutMillis: 1000 * Number(options.connect_timeout ?? connectSeconds),
    keepAlive: true,
  };
}

/** An older pg ignores the settings that it does not know. A newer one keeps them in these members. */
function refuseIgnoredOptions(client: Client, options: Options, usesTls: boolean): void {
  const needsNewer = "needs a newer version of pg: run `npm install pg@latest`";
  if (options.channel_binding === "require" && !("enableChannelBinding" in client))
    throw refusal("channel_binding", needsNewer);
  if (usesTls && options.sslnegotiation === "direct" && !("sslNegotiation" in client))
    throw refusal("sslnegotiation", needsNewer);
}

/** A server answered and refused the connection. As in libpq, the remaining servers are then not tried. */
function isRejection(error: unknown): boolean {
  const { severity, code } = error as DatabaseError;
  return error instanceof AuthenticationRefused || (severity !== undefined && code !== "57P03");
}

/** Tries with and without TLS, as far as `sslmode` allows. */
async function connectTo(
  Driver: typeof Client,
  options: Options,
  server: Server,
  signal: AbortSignal,
): Promise<Client> {
  const { choices, lenient } = transportsFor(options, server.host);
  const errors: Error[] = [];
  for (const ssl of choices) {
    const client = new Driver(configFor(options, server, ssl));
    refuseIgnoredOptions(client, options, ssl !== false);
    absorbErrors(client);
    restrictAuthentication(client, options);
    let reached = false;
    client.connection.once("connect", () => (reached = true));
    try {
      await abortable(client.connect(), signal, () => client.connection.stream.destroy());
      return client;
    } catch (caught) {
      client.connection.stream.destroy();
      const error = caught as DatabaseError;
      const hasNoTls = error.message.includes("does not support SSL");
      if (!hasNoTls || ssl === choices.at(-1)) errors.push(error);
      // pg_hba.conf may have a line for only one of the two.
      const unlisted = error.code === "28000";
      const handshakeFailed = reached && !isRejection(error) && error.message !== "timeout expired";
      if (signal.aborted || !(hasNoTls || unlisted || (lenient && handshakeFailed))) break;
    }
  }
  throw errors.find(({ message }) => !/pg_hba|does not support SSL/.test(message)) ?? (errors[0] as Error);
}

async function satisfies(client: Client, test: string, signal: AbortSignal): Promise<boolean> {
  let holds = false;
  try {
    const asking = client.query<[boolean]>({ text: `SELECT ${test}`, rowMode: "array" });
    holds = (await abortable(asking, signal, () => client.connection.stream.destroy())).rows[0]?.[0] === true;
    return holds;
  } finally {
    if (!holds) await client.end();
  }
}

export async function dial(options: Options, signal: AbortSignal): Promise<Client> {
  const { Client: Driver } = await loadDriver("pg", "PostgreSQL", async () => (await import("pg")).default);
  const { target_session_attrs: wanted = "any" } = options;
  const servers = serversOf(options);
  const problems = new Map<Server, string>();
  let lastError: unknown;
  search: for (const test of meaningOf("target_session_attrs", wanted, sessionTests)) {
    for (const server of servers) {
      try {
        const client = await connectTo(Driver, options, server, signal);
        if (test === null || (await satisfies(client, test, signal))) return client;
        throw new Error(`the server is not ${wanted}, which target_session_attrs asks for`);
      } catch (error) {
        if (error instanceof RqlError) throw error;
        lastError = error;
        problems.set(server, cannotConnect("PostgreSQL", `${server.address}:${server.port}`, error).message);
        if (signal.aborted || isRejection(error)) break search;
      }
    }
  }
  throw databaseError([...problems.values()].join("\n"), lastError);
}
