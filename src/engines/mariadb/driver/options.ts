// From a URL to mysql2's options. mysql2 itself drops those of other clients, and a query's `database` or `host` too.
import { connect, isIP, type Socket } from "node:net";
import type { ConnectionOptions, SslOptions } from "mysql2";
import { malformedUrl } from "../../../node/url.js";
import { connectSeconds } from "../../../node/network.js";
import { bare, refusal, refuseIfItMatters } from "../../../node/url-options.js";
import { isNativeSsl, TlsOptions } from "./tls.js";

type Part = "host" | "port" | "database" | "user" | "password" | "socketPath";

const parts: ReadonlyMap<string, Part> = new Map([
  ...(["host", "port", "database", "user", "password", "socketPath"] as const).map(
    (part) => [bare(part), part] as const,
  ),
  ...["db", "dbname", "databasename", "schema", "currentschema"].map((name) => [name, "database"] as const),
  ...["socket", "unixsocket", "localsocket"].map((name) => [name, "socketPath"] as const),
  ["username", "user"],
]);

/** mysql2 honours it, though its name suggests an option that would be refused. */
const insecureAuth = "insecureAuth";

/** Safe to ignore, though mysql2 would warn of each, and the last few look as if they select data or ask for security. */
const harmless = [
  "connection_limit",
  "pool_timeout",
  "socket_timeout",
  "statement_cache_size",
  "auth_plugin",
  "nullCatalogMeansCurrent",
  "nullDatabaseMeansCurrent",
  "useInformationSchema",
];

/**
 * mysql2 gives TLS no name for an IP address and has no option for one, so Node.js would check the certificate against
 * `localhost`. Node.js takes the name from the socket's private `_host`; without that, the right certificate is refused.
 */
function socketNamed(host: string, port: number): () => Socket {
  return () => Object.assign(connect({ host, port, noDelay: true, keepAlive: true }), { _host: host });
}

function partsOf(url: URL): Partial<Record<Part, string>> {
  const { hostname, port, pathname, username: user, password } = url;
  const written = { host: hostname.replace(/^\[(.*)\]$/, "$1"), port, database: pathname.slice(1), user, password };
  try {
    return Object.fromEntries(Object.entries(written).map(([part, text]) => [part, decodeURIComponent(text)]));
  } catch {
    throw malformedUrl();
  }
}

/** mysql2's own settings, made as strict as the other options ask. A profile's name is left to mysql2. */
function combined(native: string | null, asked: SslOptions | undefined): SslOptions | undefined {
  if (native === null || (!native.includes("{") && !asked)) return asked;
  let own: SslOptions;
  try {
    own = JSON.parse(native.slice(native.indexOf("{"))) as SslOptions;
  } catch {
    throw refusal("ssl", "must be a JSON object, or else a profile's name with no other option for TLS");
  }
  const rejectUnauthorized = own.rejectUnauthorized !== false || asked?.rejectUnauthorized === true;
  return { ...own, ...asked, rejectUnauthorized, verifyIdentity: Boolean(own.verifyIdentity || asked?.verifyIdentity) };
}

/** `fallback` is for a server without TLS, where that will do. */
export function optionsOf(url: URL): { options: ConnectionOptions; fallback: ConnectionOptions | null } {
  const found = partsOf(url);
  const tls = new TlsOptions();
  const rest = new URLSearchParams();
  for (const [name, value] of url.searchParams) {
    const part = parts.get(bare(name));
    if (part) {
      // Clients disagree on which of the two takes precedence.
      if (value && found[part] && found[part] !== value)
        throw refusal(name, `differs from the ${part} that the URL also gives`);
      found[part] ||= value;
    } else if (isNativeSsl(name, value) || name === insecureAuth) rest.append(name, value);
    else if (!tls.take(name, value) && !harmless.includes(name)) {
      refuseIfItMatters(name);
      if (/^init(command|sql)$/.test(bare(name)) && /\b(use|role)\b/i.test(value))
        throw refusal(name, "is not run, and may pick the data");
      if (bare(name) === "connecttimeout" && name !== "connectTimeout")
        rest.set("connectTimeout", String(1000 * Number(value)));
      else rest.append(name, value);
    }
  }
  if (!/^\d*$/.test(found.port ?? "")) throw malformedUrl();
  const [host, port] = [found.host || "localhost", Number(found.port || 3306)];
  const plain: ConnectionOptions = {
    ...found,
    host,
    port,
    password: found.password || process.env.MYSQL_PWD || "",
    uri: `mysql://localhost?${rest.toString()}`,
    ...(!rest.has("connectTimeout") && { connectTimeout: 1000 * connectSeconds }),
  };
  const asked = tls.resolve();
  const ssl = combined(rest.get("ssl"), asked?.ssl);
  const named = ssl?.verifyIdentity && isIP(host) !== 0 && !found.socketPath;
  const options = { ...plain, ...(ssl && { ssl }), ...(named && { stream: socketNamed(host, port) }) };
  return { options, fallback: asked?.optional && !rest.has("ssl") ? plain : null };
}
