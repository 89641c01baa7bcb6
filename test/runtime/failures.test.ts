import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { loadDriver } from "../../src/node/packages.js";
import { precompile } from "../../src/library/modules/precompile.js";
import { runQuery } from "../../src/library/node/run-source.js";
import { engines, hasMariadb, pathOf } from "../support/engines.js";
import { freePort, startMariadb, startPostgres } from "../support/servers.js";
import { openConnection, otherKinds } from "./handles.js";
import {
  closure,
  createEdges,
  edgesTable,
  endless,
  failureOf,
  queryOf,
  runCompiled,
  strategies,
  useDatabase,
} from "./programs.js";

const servers = engines.filter((engine) => engine === "postgres" || engine === "mariadb");
const password = "hunter2-s3cret";

/** It is iterated where that can be done. PostgreSQL also has a single statement for it, and MariaDB has none. */
const nonLinear = queryOf(`${edgesTable}
  fix(distinct(edges), (r) -> distinct(for a in r, b in r, c in r where a.y == b.x && b.x == c.y yield (x = c.x, y = b.y)))`);

function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "rqlc-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

function edgesFolder() {
  const folder = scratchFolder();
  writeFileSync(join(folder, "edges.csv"), "x,y\n5,6\n");
  return folder;
}

afterEach(() => void vi.unstubAllEnvs());

describe.each(servers)("%s", (engine) => {
  const database = useDatabase(engine, `${createEdges}; CREATE TABLE secrets (x int NOT NULL)`);
  const user = `rqlc_${randomBytes(6).toString("hex")}`;
  const urlOf = (secret: string) => Object.assign(new URL(database.url), { username: user, password: secret }).href;
  const isPostgres = engine === "postgres";

  // This role may read `edges`, and nothing else.
  beforeAll(() =>
    database.execute(
      isPostgres
        ? `CREATE ROLE ${user} LOGIN PASSWORD '${password}'; GRANT SELECT ON edges TO ${user};
          REVOKE TEMPORARY ON DATABASE ${new URL(database.url).pathname.slice(1)} FROM PUBLIC`
        : `CREATE USER ${user}@'127.0.0.1' IDENTIFIED BY '${password}'; GRANT SELECT ON edges TO ${user}@'127.0.0.1'`,
    ),
  );
  afterAll(() =>
    database.execute(isPostgres ? `DROP OWNED BY ${user}; DROP ROLE ${user}` : `DROP USER ${user}@'127.0.0.1'`),
  );

  test("a refused connection names the address, and not the password", async () => {
    const port = await freePort();
    const error = await failureOf(runQuery(closure, { db: `${engine}://me:${password}@127.0.0.1:${port}/db` }));
    expect(error.exitCode).toBe(3);
    expect(error.message).toMatch(
      new RegExp(`^cannot connect to \\w+ at 127.0.0.1:${port}: the connection was refused[^\\n]*$`),
    );
  });

  test.each(["pa/ss-s3cret", "12/s3cret", "12?s3cret", "s3cret#1"])(
    "the password %s, not encoded, stays hidden",
    async (secret) => {
      const error = await failureOf(runQuery(closure, { db: `${engine}://127.0.0.1:${secret}@127.0.0.1:1/db` }));
      expect(error).toMatchObject({ exitCode: 2, message: expect.stringContaining("percent-encode") });
      expect(error.message).not.toContain("s3cret");
    },
  );

  test("a column named `__proto__` is like any other", async () => {
    await database.execute("CREATE TABLE odd (__proto__ int NOT NULL); INSERT INTO odd VALUES (1)");
    expect(await runQuery(queryOf("table odd(__proto__: Int)\nodd"), { db: database.url })).toEqual([[1n]]);
  });

  test("a missing privilege is named", async () => {
    const error = await failureOf(runQuery(queryOf("table secrets(x: Int)\nsecrets"), { db: urlOf(password) }));
    expect(error).toMatchObject({ exitCode: 3, message: expect.stringMatching(/denied.*secrets/) });
  });

  async function expectOnlySingleStatements(db: string | object) {
    const refusal = async (run: Promise<unknown>) => {
      const error = await failureOf(run);
      expect(error).toMatchObject({
        exitCode: 3,
        message: expect.stringMatching(/read-only or may not create temporary/),
      });
      return error.message;
    };
    const iterating = { ...precompile(closure, { dialect: engine, optimize: true }), auto: "iterate" as const };
    expect(await runCompiled(iterating, { db })).toHaveLength(9);
    if (isPostgres)
      expect(await runQuery(nonLinear, { db })).toHaveLength((await runQuery(nonLinear, { db: database.url })).length);
    else expect(await refusal(runQuery(nonLinear, { db }))).toMatch(/no single statement.*linearity/s);
    expect(await refusal(runQuery(closure, { db, strategy: "iterate" }))).toMatch(/leave out --strategy iterate/);
    expect(await refusal(runQuery(closure, { db, data: edgesFolder() }))).toMatch(/--data needs them/);
  }

  test("a role without temporary tables gets a single statement, or the reason why not", async () => {
    await expectOnlySingleStatements(urlOf(password));
  });

  test("so does a connection whose transactions are read-only, as a replica's are", async () => {
    const handle = await openConnection[engine](database.url);
    onTestFinished(async () => void (await handle.close()));
    await handle.send(isPostgres ? "SET default_transaction_read_only = on" : "SET SESSION TRANSACTION READ ONLY");
    await expectOnlySingleStatements(handle.db);
  });

  test("TLS options reach the driver", async () => {
    const option = isPostgres ? "sslmode" : "ssl-mode";
    expect((await failureOf(runQuery(closure, { db: `${database.url}?${option}=require` }))).message).toMatch(
      /SSL|secure/,
    );
    expect(await runQuery(closure, { db: `${database.url}?${option}=prefer` })).toHaveLength(9);
  });

  test.runIf(isPostgres)("the PG* variables reach the driver", async () => {
    const { hostname, port, pathname } = new URL(database.url);
    const variables = {
      PGHOST: hostname,
      PGPORT: port,
      PGDATABASE: pathname.slice(1),
      PGUSER: user,
      PGPASSWORD: password,
    };
    for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
    expect(await runQuery(closure, { db: "postgres://" })).toHaveLength(9);
    vi.stubEnv("PGSSLMODE", "require");
    expect((await failureOf(runQuery(closure, { db: "postgresql://" }))).message).toMatch(/SSL/);
  });

  test.runIf(!isPostgres)("a mysql:// URL finds MariaDB's dialect", async () => {
    const deep = queryOf(
      "size(fix(values((n = 1)), (r) -> distinct(for a in r where a.n < 1500 yield (n = a.n + 1))))",
    );
    expect(await runQuery(deep, { db: database.url.replace("mariadb:", "mysql:"), strategy: "single" })).toEqual([
      [1500n],
    ]);
  });
});

describe.each(servers)("a %s server of this test's own", (engine) => {
  test("refuses a wrong password, and then dies in mid-run under every kind of connection", async () => {
    const server = (await (engine === "postgres" ? startPostgres() : startMariadb()))!;
    onTestFinished(() => server.stop());
    const first = await openConnection[engine](server.url);
    for (const sql of createEdges.split(";")) await first.send(sql);

    const wrong = await failureOf(
      runQuery(closure, { db: Object.assign(new URL(server.url), { username: "me", password }).href }),
    );
    expect(wrong).toMatchObject({ exitCode: 3, message: expect.stringMatching(/authentication failed|Access denied/) });
    expect(wrong.message).not.toContain(password);

    const others = await Promise.all(Object.values(otherKinds[engine]).map(async (open) => open(server.url)));
    const targets = [server.url, server.url, first.db, ...others.map(({ db }) => db)];
    const runs = targets.map((db, index) => failureOf(runQuery(endless, { db, strategy: strategies[index % 2] })));
    const watcher = await openConnection[engine](server.url);
    const busy =
      engine === "postgres"
        ? "SELECT count(*) FROM pg_stat_activity WHERE query ~ 'walk' AND pid <> pg_backend_pid()"
        : "SELECT count(*) FROM information_schema.processlist WHERE query_id > 100 OR info LIKE '%walk%' AND id <> connection_id()";
    await vi.waitUntil(async () => Number(await watcher.send(busy)) >= targets.length, { timeout: 30_000 });
    await watcher.close();
    await server.stop();
    for (const error of await Promise.all(runs)) {
      expect(error).toMatchObject({
        exitCode: 3,
        message: expect.stringMatching(/^the connection to \w+ was lost: .*$/),
      });
    }
    for (const { db } of [first, ...others]) expect((await failureOf(runQuery(closure, { db }))).exitCode).toBe(3);
  });
});

test.runIf(hasMariadb)("a run leaves nothing in MariaDB's mixed binary log for replicas to repeat", async () => {
  const server = (await startMariadb("--log-bin=log", "--binlog-format=MIXED"))!;
  onTestFinished(() => server.stop());
  const handle = await openConnection.mariadb(server.url);
  const { db } = handle;
  const send = (sql: string) => handle.send(sql);
  for (const sql of createEdges.split(";")) await send(sql);
  const logged = await send("SHOW BINLOG EVENTS");
  for (const target of [server.url, db]) {
    expect(await runQuery(closure, { db: target, strategy: "iterate" })).toHaveLength(9);
    expect(await runQuery(closure, { db: target, data: edgesFolder() })).toHaveLength(1);
    expect((await failureOf(runQuery(endless, { db: target, strategy: "iterate", timeout: 0.2 }))).kind).toBe(
      "stopped",
    );
  }
  expect(await send("SHOW BINLOG EVENTS")).toEqual(logged);
  await send("DELETE FROM edges");
  expect(String(await send("SHOW BINLOG EVENTS"))).toContain("DELETE FROM edges");
});

describe.each(["sqlite", "duckdb"] as const)("a %s file", (engine) => {
  const database = useDatabase(engine, createEdges);

  test("that is missing is not created", async () => {
    const folder = scratchFolder();
    const error = await failureOf(runQuery(closure, { db: `${engine}:${join(folder, "typo.db")}` }));
    expect(error).toMatchObject({ exitCode: 3, message: expect.stringMatching(/typo\.db: there is no such file$/) });
    expect(readdirSync(folder)).toEqual([]);
  });

  test("that is no database is named", async () => {
    const path = join(scratchFolder(), "notes.db");
    writeFileSync(path, "These are notes. ".repeat(1000));
    const error = await failureOf(runQuery(closure, { db: `${engine}:${path}` }));
    expect(error).toMatchObject({ exitCode: 3, message: expect.stringMatching(/notes\.db: .*not a .*database/) });
  });

  test("that another process has locked is reported", async () => {
    const lock = {
      sqlite: `globalThis.held = new (require("better-sqlite3"))(process.argv[1]).exec("BEGIN EXCLUSIVE"); console.log()`,
      duckdb: `require("@duckdb/node-api").DuckDBInstance.create(process.argv[1]).then((it) => console.log(!!(globalThis.held = it)))`,
    }[engine];
    const holder = spawn(process.execPath, ["-e", `${lock}; process.stdin.resume()`, pathOf(database.url)]);
    onTestFinished(async () => void (holder.kill() && (await once(holder, "exit"))));
    await once(holder.stdout, "data");
    const error = await failureOf(runQuery(closure, { db: database.url }));
    expect(error).toMatchObject({ exitCode: 3, message: expect.stringMatching(/^cannot open .* lock/) });
  });

  test("keeps its bytes through loading and iteration", async () => {
    const before = readFileSync(pathOf(database.url));
    await runQuery(closure, { db: database.url, data: edgesFolder(), strategy: "iterate" });
    expect(readFileSync(pathOf(database.url)).equals(before)).toBe(true);
  });
});

describe.each(engines)("%s", (engine) => {
  const database = useDatabase(engine, createEdges);

  test("--data stands in for a real table of the same name, and leaves it alone", async () => {
    expect(await runQuery(closure, { db: database.url, data: edgesFolder() })).toEqual([[5n, 6n]]);
    expect(await database.query("SELECT x FROM edges ORDER BY x")).toEqual([[1], [2], [3]]);
  });
});

test.each([`oracle://me:${password}@host/db`, `me:${password}@host`, "test.db"])(
  "%s is no database URL",
  async (db) => {
    const error = await failureOf(runQuery(closure, { db }));
    expect(error).toMatchObject({ exitCode: 2, message: expect.stringContaining("sqlite:PATH") });
    expect(error.message).not.toContain(password);
  },
);

test("a driver that is not installed is named, with the command that installs it", async () => {
  const name = "a-driver-that-is-not-installed";
  const error = await failureOf(loadDriver(name, "The engine", () => import(name)));
  expect(error.message).toBe(
    `The engine needs the package ${name}, which is not installed: run \`npm install ${name}\``,
  );
});
