// An option that picks the data or asks for safety is honoured or refused. Every URL here names the tests' own servers.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test, vi } from "vitest";
import { runQuery } from "../../src/library/node/run-source.js";
import { hasOpenssl, useCertificates } from "../support/certificates.js";
import { createDatabase, hasMariadb, oldestDrivers } from "../support/engines.js";
import { freePort, startMariadb, startPostgres, type Server } from "../support/servers.js";
import { failureOf, queryOf, useDatabase } from "./programs.js";

const file = useCertificates();
const place = queryOf("table place(name: String)\nplace");

/** `@name` stands for the path of that file. */
function withFiles(options: string): string {
  return options.replace(/=@([\w.]+)/g, (_, name: string) => `=${file(name)}`);
}

async function placeAt(db: string): Promise<string> {
  return String(await runQuery(place, { db: withFiles(db) }));
}

async function problemAt(db: string): Promise<string> {
  return (await failureOf(placeAt(db))).message;
}

function placed(name: string, table = "place"): string {
  return `CREATE TABLE ${table} (name text NOT NULL); INSERT INTO ${table} VALUES ('${name}');`;
}

const nameOf = ({ url }: { url: string }) => new URL(url).pathname.slice(1);

/** The oldest drivers would ignore these options, so there the URL must be refused. */
async function refusedAsTooNew(db: string): Promise<boolean> {
  if (!oldestDrivers || !/channel_binding=require|sslnegotiation=direct|ssl-crl=/.test(db)) return false;
  expect(await problemAt(db)).toMatch(/needs a newer version of (pg|mysql2)/);
  return true;
}

beforeEach(() => void vi.stubEnv("HOME", file("")));
afterEach(() => void vi.unstubAllEnvs());

describe("a PostgreSQL URL", () => {
  const first = useDatabase(
    "postgres",
    `${placed("first")} CREATE SCHEMA "Side"; CREATE SCHEMA low;
    ${placed("Side", '"Side".place')} ${placed("low", "low.place")}`,
  );
  const second = useDatabase("postgres", placed("second"));
  const { host, hostname, port, username, password } = new URL(process.env.RQLC_TEST_POSTGRES!);
  const login = `${username}:${password}`;
  const server = `postgres://${login}@${host}`;
  const service = (name: string, database: { url: string }) => `# A comment\n[${name}]\ndbname=${nameOf(database)}\n`;

  test("takes `dbname` before its path, and both before the environment", async () => {
    vi.stubEnv("PGDATABASE", nameOf(first));
    expect(await placeAt(server)).toBe("first");
    expect(await placeAt(second.url)).toBe("second");
    expect(await placeAt(`${first.url}?dbname=${nameOf(second)}`)).toBe("second");
    expect(await placeAt(`${server}?database=${nameOf(second)}`)).toBe("second");
  });

  test("takes a service after the URL and before the environment, from the user's file before the system's", async () => {
    mkdirSync(file("system"));
    writeFileSync(file(".pg_service.conf"), service("other", first) + service("both", second));
    writeFileSync(file("system/pg_service.conf"), service("both", first) + service("system", second));
    writeFileSync(file("services"), service("other", second));
    vi.stubEnv("PGSYSCONFDIR", file("system"));
    vi.stubEnv("PGDATABASE", nameOf(first));
    expect(await placeAt(`${server}?service=both`)).toBe("second");
    expect(await placeAt(`${server}?service=system`)).toBe("second");
    expect(await placeAt(`${first.url}?service=both`)).toBe("first");
    expect(await problemAt(`${server}?service=absent`)).toMatch(/found no PostgreSQL service `absent`/);
    vi.stubEnv("PGSERVICE", "both");
    expect(await placeAt(server)).toBe("second");
    expect(await placeAt(`${server}?service=other`)).toBe("first");
    vi.stubEnv("PGSERVICEFILE", file("services"));
    expect(await placeAt(`${server}?service=other`)).toBe("second");
  });

  test.each([
    ["schema=Side", "Side"],
    ["schema=public&pgbouncer=true&connection_limit=1&pool_timeout=5", "first"],
    ["currentSchema=absent,LOW", "low"],
    ['search_path="Side",public', "Side"],
    ["options=-c%20search_path%3Dlow", "low"],
    ["application_name=a&keepalives=1&gssencmode=prefer&client_encoding=LATIN1&sslcompression=0&supa=x", "first"],
    ["target_session_attrs=read-write", "first"],
    ["target_session_attrs=prefer-standby", "first"],
    ["target_session_attrs=read-only&options=-c%20default_transaction_read_only%3Don", "first"],
  ])("honours %s", async (options, expected) => expect(await placeAt(`${first.url}?${options}`)).toBe(expected));

  test.each([
    ["schema=absent", /place/],
    ["target_session_attrs=standby", /is not standby/],
    ["target_session_attrs=read-write&options=-c%20default_transaction_read_only%3Don", /is not read-write/],
    ["targetServerType=secondary", /is not read-only/],
    ["gssencmode=require", /`gssencmode`/],
    ["requirepeer=postgres", /`requirepeer`/],
    ["sslcertmode=require", /`sslcertmode`/],
    ["sslmod=require", /`sslmod` is not supported/],
    ["sslmode=required", /`sslmode` must be one of/],
    ["ssl=true&sslmode=disable", /turns off the TLS/],
    ["oauth_issuer=x", /`oauth_issuer`/],
    ["role=reader", /`role`/],
    ...["requiressl=1", "sslaccept=strict", "ssl=true", "channel_binding=require"].map(
      (one) => [one, /not support SSL/] as const,
    ),
  ])("refuses %s", async (options, problem) => {
    if (await refusedAsTooNew(`${first.url}?${options}`)) return;
    expect(await problemAt(`${first.url}?${options}`)).toMatch(problem);
  });

  test.each([
    ["PGGSSENCMODE", "require"],
    ["PGCHANNELBINDING", "require"],
    ["PGTARGETSESSIONATTRS", "standby"],
    ["PGREQUIREAUTH", "gss"],
    ["PGREQUIRESSL", "1"],
  ])("obeys %s=%s", async (variable, value) => {
    vi.stubEnv(variable, value);
    const tooNew = oldestDrivers && variable === "PGCHANNELBINDING";
    expect(await problemAt(first.url)).toMatch(tooNew ? /newer version of pg/ : /gssencmode|SSL|standby|require_auth/);
  });

  test("tries several hosts in turn, and connects to `hostaddr`", async () => {
    const closed = await freePort();
    expect(await placeAt(`postgres://${login}@127.0.0.1:${closed},${host}/${nameOf(first)}`)).toBe("first");
    expect(await placeAt(`${first.url}?host=127.0.0.1,${hostname}&port=${closed},${port}`)).toBe("first");
    expect(await placeAt(`postgres://${login}@localhost:${port}/${nameOf(first)}?hostaddr=${hostname}`)).toBe("first");
    expect(await problemAt(`${first.url}?hostaddr=127.0.0.1&port=${closed}`)).toContain(`127.0.0.1:${closed}`);
  });
});

describe.runIf(hasOpenssl)("a PostgreSQL server with TLS", () => {
  let server: Server;
  let url: (login: string, options: string) => string;
  beforeAll(async () => {
    const rules = ["host all postgres", "hostnossl all bare"].map((rule) => `${rule} 127.0.0.1/32 trust\n`);
    const more = { holder: "cert", clear: "password", scram: "scram-sha-256" };
    rules.push(...Object.entries(more).map(([user, method]) => `hostssl all ${user} 127.0.0.1/32 ${method}\n`));
    const names = ["server.crt", "server.key", "ca.crt"];
    server = await startPostgres({
      files: {
        ...Object.fromEntries(names.map((name) => [name, readFileSync(file(name), "utf8")])),
        "pg_hba.conf": rules.join(""),
      },
      settings: ["ssl=on", "ssl_ca_file=ca.crt", "ssl_max_protocol_version=TLSv1.2"],
    });
    const database = await createDatabase("postgres", server.url);
    await database.execute(`CREATE VIEW place AS SELECT CASE WHEN ssl THEN 'tls' ELSE 'plain' END AS name
      FROM pg_stat_ssl WHERE pid = pg_backend_pid(); GRANT SELECT ON place TO PUBLIC;
      ${["bare", ...Object.keys(more)].map((user) => `CREATE USER ${user} PASSWORD 'a:b';`).join("")}`);
    url = (login, options) => `${database.url.replace("postgres@", `${login}@`)}?${options}`;
  });
  afterAll(() => server.stop());

  test.each([
    ["postgres", "", "tls"],
    ["postgres", "sslmode=disable", "plain"],
    ["postgres", "sslmode=allow", "plain"],
    ["bare", "", "plain"],
    ["scram:a:b", "sslmode=allow", "tls"],
    ["postgres", "sslmode=verify-full&sslrootcert=@ca.crt&sslcrl=@empty.crl", "tls"],
    ["postgres", "sslmode=verify-ca&sslrootcert=@ca.crt&host=localhost&hostaddr=127.0.0.1", "tls"],
    ["postgres", "sslaccept=strict&sslcert=@ca.crt", "tls"],
    ["postgres", "sslmode=require&sslaccept=accept_invalid_certs", "tls"],
    ["postgres", "sslmode=require&sslnegotiation=direct", "tls"],
    ["postgres", "sslmode=no-verify", "tls"],
    ["holder", "sslmode=require&sslcert=@client.crt&sslkey=@client.key", "tls"],
    ["scram:a:b", "sslmode=require&channel_binding=require&require_auth=scram-sha-256", "tls"],
    ["clear:a%3Ab", "require_auth=!md5,!none", "tls"],
  ])("lets in %s with `%s`", async (login, options, expected) => {
    if (await refusedAsTooNew(url(login, options))) return;
    expect(await placeAt(url(login, options))).toBe(expected);
  });

  test.each([
    ["bare", "sslmode=require", /pg_hba/],
    ["scram:wrong", "", /authentication failed/],
    ["scram", "", /asks for a password/],
    ["postgres", "sslmode=verify-full", /certificate/],
    ["postgres", "sslaccept=strict", /certificate/],
    ["postgres", "sslmode=verify-ca", /needs `sslrootcert`/],
    ["postgres", "sslmode=prefer&sslrootcert=@stranger.crt", /certificate/],
    ["postgres", "sslmode=verify-full&sslrootcert=@ca.crt&host=localhost&hostaddr=127.0.0.1", /does not match/],
    ["postgres", "sslmode=verify-ca&sslrootcert=@ca.crt&sslcrl=@revoked.crl", /revoked/],
    ["postgres", "sslmode=require&sslcrl=@revoked.crl", /`sslcrl` needs/],
    ["postgres", "ssl_min_protocol_version=TLSv1.3", /protocol version/],
    ["postgres", "channel_binding=require", /channel_binding=require needs/],
    ["clear:a:b", "channel_binding=require", /channel_binding=require needs/],
    ["clear:a:b", "require_auth=scram-sha-256", /`password`, which require_auth/],
    ["postgres", "require_auth=!none", /`none`, which require_auth/],
  ])("keeps out %s with `%s`", async (login, options, problem) => {
    if (await refusedAsTooNew(url(login, options))) return;
    expect(await problemAt(url(login, options))).toMatch(problem);
  });

  test("takes the password from a file", async () => {
    writeFileSync(file("passwords"), "*:*:*:clear:wrong\n127.0.0.1:*:*:scram:a\\:b\n", { mode: 0o600 });
    expect(await placeAt(url("scram", "passfile=@passwords"))).toBe("tls");
  });
});

describe.runIf(hasMariadb)("a MariaDB URL", () => {
  const first = useDatabase("mariadb", placed("first"));

  test.each(["database", "db", "dbname", "schema"])("takes its database from `%s`", async (name) => {
    expect(await placeAt(`${first.url.replace(nameOf(first), "")}?${name}=${nameOf(first)}`)).toBe("first");
    expect(await problemAt(`${first.url}?${name}=other`)).toMatch(/differs from the database/);
  });

  test.each([
    "useSSL=false&allowPublicKeyRetrieval=true",
    "tls=preferred",
    "connection_limit=2&charset=utf8mb4&supportBigNumbers=true",
  ])("lets %s pass", async (options) => expect(await placeAt(`${first.url}?${options}`)).toBe("first"));

  test.each([
    ...[
      "useSSL=true",
      "requireSSL=true",
      "verifyServerCertificate=true",
      "sslMode=REQUIRED",
      "tls=true",
      "sslaccept=strict",
    ].map((options) => [options, /not support secure/] as const),
    ["tls=custom", /`tls` must be one of/],
    ["trustCertificateKeyStoreUrl=x", /is not supported/],
    ["sslMode=DISABLED&requireSSL=true", /turns off the TLS/],
  ])("refuses %s", async (options, problem) => expect(await problemAt(`${first.url}?${options}`)).toMatch(problem));
});

describe.runIf(hasMariadb && hasOpenssl)("a MariaDB server with TLS", () => {
  let server: Server;
  let url: string;
  beforeAll(async () => {
    const flags = ["--ssl-ca=@ca.crt", "--ssl-cert=@server.crt", "--ssl-key=@server.key", "--tls-version=TLSv1.2"];
    server = (await startMariadb(...flags.map(withFiles)))!;
    const database = await createDatabase("mariadb", server.url);
    await database.execute(`CREATE VIEW place AS SELECT IF(variable_value = '', 'plain', 'tls') AS name
      FROM information_schema.session_status WHERE variable_name = 'ssl_cipher'`);
    ({ url } = database);
  });
  afterAll(() => server.stop());

  test.each([
    ["useSSL=false", "plain"],
    ["useSSL=true&verifyServerCertificate=false", "tls"],
    ["tls=skip-verify", "tls"],
    ["sslaccept=accept_invalid_certs", "tls"],
    ["sslaccept=strict&sslcert=@ca.crt", "tls"],
    ["ssl-mode=VERIFY_IDENTITY&ssl-ca=@ca.crt&ssl-crl=@empty.crl", "tls"],
    ['ssl={"rejectUnauthorized":false}', "tls"],
  ])("takes %s", async (options, expected) => {
    if (await refusedAsTooNew(`${url}?${options}`)) return;
    expect(await placeAt(`${url}?${options}`)).toBe(expected);
  });

  test("is found by its socket", async () => {
    const closed = Object.assign(new URL(url), { port: String(await freePort()) });
    expect(await placeAt(`${closed.href}?socket=${join(server.folder, "socket")}`)).toBe("plain");
  });

  test.each([
    ["useSSL=true&verifyServerCertificate=true", /certificate/],
    ["tls=true", /certificate/],
    ['ssl={"rejectUnauthorized":false}&sslaccept=strict', /certificate/],
    ["sslaccept=strict", /certificate/],
    ["ssl-ca=@stranger.crt", /certificate/],
    ["ssl-ca=@ca.crt&ssl-crl=@revoked.crl", /revoked/],
    ["useSSL=true&enabledTLSProtocols=TLSv1.3", /protocol version|TLS/],
  ])("fails %s", async (options, problem) => {
    if (await refusedAsTooNew(`${url}?${options}`)) return;
    expect(await problemAt(`${url}?${options}`)).toMatch(problem);
  });
});
