// The options for TLS that MySQL's many clients know. Where several are given, the strictest holds.
import type { SslOptions } from "mysql2";
import { bare, fileOf, meaningOf, onOrOff, refusal, tlsVersions } from "../../../node/url-options.js";

const levels = ["disabled", "preferred", "required", "verify-ca", "verify-identity"] as const;
type Level = (typeof levels)[number];

/** What each option's values ask for. Null asks for nothing. */
const demands: Readonly<Record<string, Readonly<Record<string, Level | null>>>> = {
  // Of MySQL's client and JDBC, then of PostgreSQL, MariaDB's JDBC and .NET.
  sslmode: {
    DISABLED: "disabled",
    PREFERRED: "preferred",
    REQUIRED: "required",
    VERIFY_CA: "verify-ca",
    VERIFY_IDENTITY: "verify-identity",
    disable: "disabled",
    prefer: "preferred",
    require: "required",
    "verify-full": "verify-identity",
    trust: "required",
    none: "disabled",
  },
  ssl: onOrOff("verify-ca", null),
  usessl: onOrOff("required", null),
  requiressl: onOrOff("required", null),
  verifyservercertificate: onOrOff("verify-ca", null),
  tls: { ...onOrOff("verify-identity", null), "skip-verify": "required", preferred: "preferred" },
  sslaccept: { strict: "verify-identity", accept_invalid_certs: "required" },
  sslverifycert: onOrOff("verify-ca", null),
  sslverifyidentity: onOrOff("verify-identity", null),
  sslverifyservercert: onOrOff("verify-identity", null),
  trustservercertificate: onOrOff(null, "verify-ca"),
  ssldisabled: onOrOff("disabled", null),
};

const files: Readonly<Record<string, "ca" | "cert" | "key" | "crl">> = {
  sslca: "ca",
  sslrootcert: "ca",
  serversslcert: "ca",
  sslcert: "cert",
  sslkey: "key",
  sslcrl: "crl",
};

const versionLists = ["tlsversion", "tlsversions", "enabledtlsprotocols", "enabledsslprotocolsuites"];

/** mysql2's own `ssl`: its options as JSON, or the name of a profile. */
export function isNativeSsl(name: string, value: string): boolean {
  return name === "ssl" && /^\s*\{|^"?Amazon RDS"?$/.test(value);
}

/** The first mysql2 that hands these settings on to Node.js. Without `crl`, a revoked certificate would be accepted. */
const newerSettings = { since: "3.25.0", names: ["crl", "pfx", "ecdhCurve", "secureOptions", "sigalgs"] };

export async function refuseIgnoredTls(ssl: SslOptions | string | undefined): Promise<void> {
  const name = newerSettings.names.find((name) => typeof ssl === "object" && name in ssl);
  if (!name) return;
  const { version } = (await import("mysql2/package.json", { with: { type: "json" } })).default;
  if (version.localeCompare(newerSettings.since, "en", { numeric: true }) >= 0) return;
  throw refusal(name, "needs a newer version of mysql2: run `npm install mysql2@latest`");
}

/** Gathers a URL's options for TLS. */
export class TlsOptions {
  readonly #asked: Map<Level, string> = new Map();
  readonly #settings: SslOptions = {};

  /** False where the option is none of these. */
  take(name: string, value: string): boolean {
    const key = bare(name);
    if (Object.hasOwn(demands, key)) {
      const level = meaningOf(name, value, demands[key] ?? {});
      if (level) this.#asked.set(level, name);
    } else if (Object.hasOwn(files, key)) {
      if (value) this.#settings[files[key] ?? "ca"] = fileOf(name, value);
    } else if (versionLists.includes(key)) {
      const versions = value
        .split(",")
        .map((version) => meaningOf(name, version.trim(), tlsVersions))
        .sort();
      Object.assign(this.#settings, { minVersion: versions[0], maxVersion: versions.at(-1) });
    } else return false;
    return true;
  }

  /** Null where no TLS is asked for. `optional`: a server without TLS will do. */
  resolve(): { ssl: SslOptions; optional: boolean } | null {
    const { cert, ...others } = this.#settings;
    // A certificate without a key is Prisma's way to name the server's authority.
    const settings = cert && !others.key ? { ca: cert, ...others } : this.#settings;
    const implied = (settings.ca ?? settings.key ?? settings.crl) ? "verify-ca" : settings.minVersion && "required";
    const level = levels.findLast((one) => this.#asked.has(one)) ?? implied;
    if (!level || level === "disabled") return null;
    const disabler = this.#asked.get("disabled");
    if (disabler) throw refusal(disabler, "turns off the TLS that another option asks for");
    const rejectUnauthorized = level.startsWith("verify") || Boolean(settings.ca ?? settings.crl);
    const ssl = { ...settings, rejectUnauthorized, verifyIdentity: level === "verify-identity" };
    return { ssl, optional: level === "preferred" };
  }
}
