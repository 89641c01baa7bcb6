// libpq's options for TLS, as Node.js's.
import { existsSync, readdirSync } from "node:fs";
import { isIP } from "node:net";
import { join } from "node:path";
import { checkServerIdentity, type ConnectionOptions } from "node:tls";
import { fileOf, meaningOf, refusal, tlsVersions } from "../../../node/url-options.js";
import { userFile } from "./files.js";
import type { Options } from "./options.js";

export interface Transports {
  /** In the order in which they are tried. False is without TLS. */
  readonly choices: readonly (ConnectionOptions | false)[];
  /** Whether a failed handshake may lead to the next choice. Not where it is the options' own checks that fail it. */
  readonly lenient: boolean;
}

const modes = ["disable", "allow", "prefer", "require", "verify-ca", "verify-full", "no-verify"] as const;
type Mode = (typeof modes)[number];

function defaultFile(name: string): string | undefined {
  const path = userFile(`.postgresql/${name}`, name);
  return existsSync(path) ? path : undefined;
}

function modeOf(options: Options): Mode {
  const { sslmode, sslrootcert, sslcert, sslkey, sslidentity, sslnegotiation } = options;
  if (sslrootcert === "system") return "verify-full";
  if (sslmode) return meaningOf("sslmode", sslmode, Object.fromEntries(modes.map((mode) => [mode, mode])));
  // As in pg, naming a certificate asks for verified TLS.
  return (sslrootcert ?? sslcert ?? sslkey ?? sslidentity) || sslnegotiation === "direct" ? "verify-full" : "prefer";
}

function clientIdentity({ sslcert, sslkey, sslidentity, sslpassword, sslcertmode }: Options): ConnectionOptions {
  if (sslcertmode === "disable") return {};
  if (sslidentity) return { pfx: fileOf("sslidentity", sslidentity), passphrase: sslpassword };
  const [cert, key] = [sslcert ?? defaultFile("postgresql.crt"), sslkey ?? defaultFile("postgresql.key")];
  return cert && key ? { cert: fileOf("sslcert", cert), key: fileOf("sslkey", key), passphrase: sslpassword } : {};
}

function authorityOf({ sslrootcert, sslcert, sslkey }: Options, mode: Mode): Buffer | undefined {
  if (sslrootcert === "system" || mode === "no-verify") return undefined;
  // A certificate without a key is Prisma's way to name the server's authority.
  const named = sslrootcert ?? ((sslkey ?? defaultFile("postgresql.key")) ? undefined : sslcert);
  const path = named ?? (mode === "allow" || mode === "prefer" ? undefined : defaultFile("root.crt"));
  return path === undefined ? undefined : fileOf("sslrootcert", path);
}

function revocationLists({ sslcrl, sslcrldir }: Options): Buffer[] {
  const hashed =
    sslcrldir && existsSync(sslcrldir) ? readdirSync(sslcrldir).filter((name) => /\.r\d+$/.test(name)) : [];
  if (sslcrldir && hashed.length === 0)
    throw refusal("sslcrldir", "names no folder of lists that `openssl rehash` has prepared");
  const paths = [
    sslcrl ?? (sslcrldir ? undefined : defaultFile("root.crl")),
    ...hashed.map((name) => join(sslcrldir ?? "", name)),
  ];
  // Node.js reads only the first list of a file.
  return paths
    .flatMap((path) => (path ? String(fileOf("sslcrl", path)).split(/(?<=-----END X509 CRL-----)\s*(?=\S)/) : []))
    .map((list) => Buffer.from(list));
}

/** `host` is the name that the server's certificate must bear. As in libpq, a Unix socket has no TLS. */
export function transportsFor(options: Options, host: string): Transports {
  const mode = modeOf(options);
  if (mode === "disable" || host.startsWith("/")) return { choices: [false], lenient: false };
  const ca = authorityOf(options, mode);
  const verifies = ca !== undefined || mode === "verify-full";
  if (!verifies && mode === "verify-ca") throw refusal("sslmode", "is verify-ca, which needs `sslrootcert`");
  const listsOption = (["sslcrl", "sslcrldir"] as const).find((name) => options[name]);
  if (!verifies && listsOption) throw refusal(listsOption, "needs `sslrootcert` or sslmode=verify-full");
  const { ssl_min_protocol_version: least, ssl_max_protocol_version: most } = options;
  const tls: ConnectionOptions = {
    ...clientIdentity(options),
    ca,
    crl: verifies ? revocationLists(options) : [],
    rejectUnauthorized: verifies,
    checkServerIdentity: (_, certificate) =>
      mode === "verify-full" ? checkServerIdentity(host, certificate) : undefined,
    ...(isIP(host) === 0 && { servername: host }),
    ...(least && { minVersion: meaningOf("ssl_min_protocol_version", least, tlsVersions) }),
    ...(most && { maxVersion: meaningOf("ssl_max_protocol_version", most, tlsVersions) }),
  };
  const optional = options.channel_binding !== "require" && options.sslnegotiation !== "direct";
  const choices =
    optional && mode === "prefer"
      ? [tls, false as const]
      : optional && mode === "allow"
        ? [false as const, tls]
        : [tls];
  return { choices, lenient: !verifies && !least };
}
