// What the options of server URLs have in common. Applications share one URL among many clients, each with its own
// options, so an unknown one is ignored unless it may select other data or ask for security.
import { readFileSync } from "node:fs";
import type { SecureVersion } from "node:tls";
import { RqlError } from "../diagnostics/error.js";
import { listed, quote } from "../diagnostics/wording.js";
import { fileProblem } from "./files/file-problem.js";

/** Clients differ in case and separators: `sslMode`, `ssl-mode` and `ssl_mode` are one option. */
export function bare(word: string): string {
  return word.toLowerCase().replace(/[-_]/g, "");
}

const aboutSafety =
  /ssl|tls|cert|crl|secur|encrypt|verif|trust|keystore|fingerprint|gss|krb|kerberos|auth|binding|^require/;
const aboutData =
  /schema|catalog|searchpath|service|role|target|^(database|db|host|port|server$|servername|user(name|id)?$)/;

/** No message repeats a value, since it may be a secret. */
export function refusal(name: string, reason: string): RqlError {
  return new RqlError("usage", `the connection option ${quote(name)} ${reason}`);
}

export function refuseIfItMatters(name: string): void {
  if (aboutSafety.test(bare(name)))
    throw refusal(name, "is not supported, and may ask for safety: remove it if it can go");
  if (aboutData.test(bare(name)))
    throw refusal(name, "is not supported, and may pick the data: remove it if it can go");
}

/** What a value means, whatever its case and separators. */
export function meaningOf<T>(name: string, value: string, meanings: Readonly<Record<string, T>>): T {
  const found = Object.entries(meanings).find(([word]) => bare(word) === bare(value));
  if (!found) throw refusal(name, `must be one of ${listed(Object.keys(meanings).map(quote))}`);
  return found[1];
}

/** The spellings of a switch, for `meaningOf`. */
export function onOrOff<const On, const Off>(on: On, off: Off): Record<string, On | Off> {
  return { true: on, yes: on, on, 1: on, false: off, no: off, off, 0: off };
}

export const tlsVersions: Readonly<Record<string, SecureVersion>> = {
  TLSv1: "TLSv1",
  "TLSv1.1": "TLSv1.1",
  "TLSv1.2": "TLSv1.2",
  "TLSv1.3": "TLSv1.3",
};

export function fileOf(name: string, path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new RqlError(
      "database",
      `cannot read ${path}, for the connection option ${quote(name)}: ${fileProblem(error)}`,
    );
  }
}
