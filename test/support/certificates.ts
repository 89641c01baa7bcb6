// An authority and its certificates, for the tests' own servers.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import { findProgram } from "./servers.js";

export const hasOpenssl = findProgram("openssl") !== undefined;
if (!hasOpenssl && process.env.CI === "true") throw new Error("CI needs openssl, for the tests of TLS.");
if (!hasOpenssl) console.warn("\nNOTICE: the tests of TLS are skipped, since openssl is missing.\n");

/**
 * Gives the path of a file in a folder that lasts for the test file. It has a `.crt` and a `.key` for `ca`, for an
 * unrelated `stranger`, for a `server` at 127.0.0.1 under no other name, and for a `client` called `holder`.
 * `empty.crl` revokes nothing, and `revoked.crl` the server's.
 */
export function useCertificates(): (name: string) => string {
  const folder = mkdtempSync(join(tmpdir(), "rqlc-test-"));
  afterAll(() => rmSync(folder, { recursive: true }));
  const openssl = (command: string) => execFileSync("openssl", command.split(" "), { cwd: folder, stdio: "pipe" });
  const issue = (name: string, rest: string) =>
    openssl(
      `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout ${name}.key -out ${name}.crt ${rest}`,
    );
  if (hasOpenssl) {
    const signed = "-CA ca.crt -CAkey ca.key -addext basicConstraints=CA:FALSE";
    issue("ca", "-subj /CN=ca");
    issue("stranger", "-subj /CN=stranger");
    issue("server", `-subj /CN=server ${signed} -addext subjectAltName=IP:127.0.0.1`);
    issue("client", `-subj /CN=holder ${signed}`);
    writeFileSync(join(folder, "index"), "");
    writeFileSync(
      join(folder, "ca.cnf"),
      "[ca]\ndefault_ca=own\n[own]\ndatabase=index\ndefault_md=sha256\ndefault_crl_days=9",
    );
    const authority = "ca -config ca.cnf -cert ca.crt -keyfile ca.key";
    for (const step of ["-gencrl -out empty.crl", "-revoke server.crt", "-gencrl -out revoked.crl"])
      openssl(`${authority} ${step}`);
  }
  return (name) => join(folder, name);
}
