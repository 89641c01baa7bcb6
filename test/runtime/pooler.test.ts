// Behind PgBouncer in transaction mode, each transaction may get another session, which other clients use too.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer, type AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { precompile } from "../../src/library/modules/precompile.js";
import { openConnection } from "./handles.js";
import { createEdges, edgesTable, queryOf, runCompiled, strategies, useDatabase } from "./programs.js";

const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
const installed = spawnSync("pgbouncer", ["--version"], { env }).status === 0;
if (!installed) console.warn("\nNOTICE: the test behind a pooler is skipped, since pgbouncer is missing.\n");
const database = useDatabase("postgres", createEdges);

async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** Gives the URL of a pooler that takes two sessions in turn. */
async function startPooler(): Promise<string> {
  const { hostname, port, username, password, pathname } = new URL(database.url);
  const folder = mkdtempSync(join(tmpdir(), "rqlc-test-"));
  const listening = await freePort();
  const settings = [
    "[databases]",
    `pooled = host=${hostname} port=${port} dbname=${pathname.slice(1)} user=${username}${password && ` password=${password}`}`,
    "[pgbouncer]",
    "listen_addr = 127.0.0.1",
    `listen_port = ${listening}`,
    "unix_socket_dir =",
    "auth_type = any",
    "pool_mode = transaction",
    "default_pool_size = 2",
    "server_round_robin = 1",
  ];
  writeFileSync(join(folder, "pgbouncer.ini"), `${settings.join("\n")}\n`);
  chmodSync(folder, 0o755);
  // It refuses to run as root.
  const user = process.getuid?.() === 0 ? ["--user", "nobody"] : [];
  const pooler = spawn("pgbouncer", [...user, join(folder, "pgbouncer.ini")], { env, stdio: "ignore" });
  onTestFinished(() => {
    pooler.kill("SIGKILL");
    rmSync(folder, { recursive: true });
  });
  return `postgres://${username}@127.0.0.1:${listening}/pooled`;
}

test.runIf(installed)("calls give their rows, and leave nothing in any session", async () => {
  const url = await startPooler();
  const connect = () => vi.waitFor(() => openConnection.postgres(url), { timeout: 20_000 });
  const clients = [await connect(), await connect(), await connect()];
  onTestFinished(async () => void (await Promise.all(clients.map((client) => client.close()))));
  const sessions = async () => {
    const state = `SELECT pg_backend_pid(), current_setting('work_mem'), current_setting('jit'), current_setting('temp_file_limit'),
      (SELECT count(*) FROM pg_prepared_statements), (SELECT count(*) FROM pg_class WHERE relpersistence = 't')`;
    const two = clients.slice(0, 2);
    for (const { send } of two) await send("BEGIN");
    const states = await Promise.all(two.map(({ send }) => send(state)));
    for (const { send } of two) await send("COMMIT");
    return states.map(String).sort();
  };
  const before = await sessions();

  const depths = queryOf(`${edgesTable} param most: Int
    fix(values((at = 1, depth = 0)), (r) ->
      distinct(for a in r, e in edges where a.at == e.x && a.depth < most yield (at = e.y, depth = a.depth + 1)))`);
  const query = precompile(depths, { dialect: "postgres", optimize: true });
  await Promise.all(
    clients.map(async ({ db, send }) => {
      for (let most = 0; most < 8; most++) {
        if (most === 5) await send("BEGIN");
        for (const strategy of strategies) {
          const rows = await runCompiled(query, { db, strategy, params: new Map([["most", BigInt(most)]]) });
          expect(rows).toHaveLength(most + 1);
        }
        if (most === 5) await send("COMMIT");
      }
    }),
  );
  expect(await sessions()).toEqual(before);
});
