// Applications that are bundled with esbuild's defaults, from the built package.
import { readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { createContext, runInContext } from "node:vm";
import { build, type BuildOptions } from "esbuild";
import pg from "pg";
import { describe, expect, onTestFinished, test } from "vitest";
import { engineNames } from "../../src/engines/index.js";
import { enter, root, rqlc, start } from "../cli/harness.js";
import { staffTable, team } from "../library/connections.js";
import { application, load, requireHere } from "../library/modules.js";
import { useDatabase } from "../runtime/programs.js";
import { postgresDriver } from "../runtime/user-drivers.js";
import { hasMariadb } from "../support/engines.js";

const database = useDatabase("postgres", staffTable);
const rows = [
  { id: 2, name: "b", boss: 1 },
  { id: 3, name: "c", boss: 2 },
];
const format1 = readFileSync(join(root, "test/library/released/format-1/postgres/values.ts"), "utf8");

async function applicationFor(dialect: string, source = team) {
  application({ "team.rql": source, "old.ts": format1 });
  symlinkSync(join(root, "node_modules/pg"), "node_modules/pg");
  expect((await rqlc(`generate team.rql --dialect ${dialect}`)).code).toBe(0);
}

async function bundled(contents: string, options: BuildOptions): Promise<string> {
  const stdin = { contents, resolveDir: process.cwd() };
  const { outputFiles, warnings } = await build({ stdin, bundle: true, minify: true, write: false, ...options });
  expect(warnings).toEqual([]);
  return outputFiles![0]!.text;
}

describe("for Node.js", () => {
  /** Runs the bundle in a folder of its own, where `installed` is all of node_modules. */
  async function runBundled(contents: string, installed: Record<string, string> = {}) {
    const text = await bundled(contents, { platform: "node" });
    enter({ "app.cjs": text, ...(Object.keys(installed).length > 0 && { "node_modules/.keep": "" }) });
    for (const [name, target] of Object.entries(installed)) symlinkSync(target, `node_modules/${name}`);
    const { stdout, stderr } = await start(process.execPath, ["app.cjs", database.url], { env: {} }).done;
    expect(stderr).toBe("");
    return { bytes: statSync("app.cjs").size, printed: JSON.parse(stdout) };
  }

  const printing = (value: string) => `(async () => console.log(JSON.stringify(${value})))()`;
  const failing = (call: string) => `await ${call}.catch((error) => error instanceof RqlError && error.message)`;

  test("a PostgreSQL application that has a URL is under 150 kB, with pg", async () => {
    await applicationFor("postgres");
    const { bytes, printed } = await runBundled(`import { team } from "./team.js";
      ${printing("await team(process.argv[2], { root: 2 })")}`);
    expect(printed).toEqual(rows);
    expect(bytes).toBeLessThan(150_000);
  });

  test("so is one that numbers a subtree's levels, which names a cycle when it is stopped", async () => {
    await database.execute(`CREATE TABLE people (id int NOT NULL, name text NOT NULL, boss int);
      INSERT INTO people VALUES (1, 'a', 2), (2, 'b', 1)`);
    await applicationFor(
      "postgres",
      `table people(id: Int, name: String, boss: Int?)
      param root: Int
      query team = fix(for p in people where p.id == root yield (id = p.id, name = p.name, depth = 0), (team) ->
        distinct(for t in team, p in people where p.boss == t.id yield (id = p.id, name = p.name, depth = t.depth + 1)),
        allow(P6)).sort((t) -> t.id)`,
    );
    const { bytes, printed } = await runBundled(`import { team } from "./team.js";
      ${printing("await team(process.argv[2], { root: 1 }, { maxIterations: 2 }).catch((error) => error.message)")}`);
    // A busy machine may use up the time of the search.
    expect(printed).toMatch(/reaches a cycle in people: 1 → 2 → 1|whether those hold a cycle was not found out/);
    expect(bytes).toBeLessThan(150_000);
  });

  test("one that has its own pool of pg grows by under 85 kB, and runs on the pool and on a URL", async () => {
    await applicationFor("postgres");
    const alone = await bundled('export { default } from "pg";', { platform: "node" });
    const { bytes, printed } = await runBundled(`import pg from "pg";
      import { RqlError } from "rqlc/runtime";
      import { team } from "./team.js";
      const url = process.argv[2];
      const pool = new pg.Pool({ connectionString: url, allowExitOnIdle: true });
      ${printing(`[await team(pool, { root: 2 }), await team(url, { root: 2 }), ${failing("team(pool, {})")}]`)}`);
    expect(printed).toEqual([rows, rows, expect.stringContaining("`root`")]);
    expect(bytes - alone.length).toBeLessThan(85_000);
  });

  test("a module of format 1 brings every engine, and of their packages only pg", async () => {
    await applicationFor("postgres");
    const { bytes, printed } = await runBundled(`import { RqlError } from "rqlc/runtime";
      import { echo } from "./old.js";
      const call = (db) => echo(db, { count: 1 });
      ${printing(`[await call(process.argv[2]), ${failing('call("duckdb::memory:")')}]`)}`);
    expect(printed).toMatchObject([[{ count: 1 }], expect.stringContaining("npm install @duckdb/node-api")]);
    expect(bytes).toBeLessThan(230_000);
  });

  test.each([
    ["duckdb", { "@duckdb": join(root, "node_modules/@duckdb") }, /npm install @duckdb/],
    ["sqlite", { rqlc: root }, /needs the package rqlc/],
  ])("a URL of %s needs node_modules beside the bundle", async (dialect, installed, problem) => {
    const source = `import { RqlError } from "rqlc/runtime"; import { main } from "./team.js";
      ${printing(failing(`main("${dialect}::memory:")`))}`;
    await applicationFor(dialect, "values((n = 1))");
    const folder = process.cwd();
    expect((await runBundled(source)).printed).toMatch(problem);
    process.chdir(folder);
    expect((await runBundled(source, installed)).printed).toEqual([{ n: 1 }]);
  });

  test.runIf(hasMariadb)("a MariaDB application takes mysql2 with it", async () => {
    await applicationFor("mariadb", "values((n = 1))");
    const url = JSON.stringify(process.env.RQLC_TEST_MARIADB!.replace("mariadb:", "mysql:"));
    const { printed } = await runBundled(`import { main } from "./team.js"; ${printing(`await main(${url})`)}`);
    expect(printed).toEqual([{ n: 1 }]);
  });
});

describe("for the browser", () => {
  /** The exports of a bundle, which runs with a few of the web's globals and none of Node.js. */
  async function inBrowser(contents: string) {
    const text = await bundled(contents, { platform: "browser", globalName: "app" });
    const timers = { setTimeout, clearTimeout, setInterval, clearInterval, performance };
    const context = createContext({ ...timers, AbortController, AbortSignal, TextDecoder, TextEncoder });
    return { bytes: Buffer.byteLength(text), app: runInContext(`${text}; app`, context) };
  }

  async function driver() {
    const client = new pg.Client(database.url);
    await client.connect();
    onTestFinished(() => client.end());
    const types = { getTypeParser: () => String };
    const send = (text: string, values: unknown[]) => client.query({ text, values, rowMode: "array", types });
    const connection = {
      query: async (sql: string, values: unknown[]) => (await send(sql, values)).rows,
      execute: async (sql: string, values: unknown[]) => (await send(sql, values)).rowCount ?? 0,
      release() {},
    };
    return { dialect: "postgres", connect: () => connection };
  }

  test("rqlc/core checks and compiles, with imports from a loader", async () => {
    application({});
    const { app } = await inBrowser('export * from "rqlc/core";');
    const load = (path: string) => ({ path, text: "table edges(x: Int, at: Timestamp)" });
    const source = 'import "t.rql"\nparam from: Timestamp\nedges.filter((e) -> e.at > from)';
    const options = { dialect: "postgres", params: { from: new Date(0) } };
    expect(app.compile(source, { ...options, load }).sql).toContain("1970-01-01");
    expect(app.check(`${source}.map((e) -> e.z)`, { load }).diagnostics).toMatchObject([{ line: 3 }]);
    expect(() => app.compile(source, options)).toThrow(app.RqlError);
  });

  test("a generated module runs through a driver, and refuses a URL", async () => {
    await applicationFor("postgres");
    const { app, bytes } = await inBrowser('export * from "./team.js"; export { RqlError } from "rqlc/runtime";');
    const db = await driver();
    for (const strategy of ["single", "iterate"]) expect(await app.team(db, { root: 2 }, { strategy })).toEqual(rows);
    await expect(app.team(database.url, { root: 2 })).rejects.toBeInstanceOf(app.RqlError);
    expect(bytes).toBeLessThan(60_000);
  });

  test("a bundle holds an add-on only with a query that needs it", async () => {
    const count = "query count = fix(values((n = 1)), (c) -> distinct(c.map((r) -> (n = r.n + 1))), allow(P6))";
    await applicationFor("postgres", `${team}\n${count}`);
    const bundleOf = (name: string) => bundled(`export { ${name} } from "./team.js";`, { platform: "browser" });
    expect(await bundleOf("count")).toContain("reaches no cycle");
    expect(await bundleOf("team")).not.toContain("reaches no cycle");
  });

  test("rqlc/runtime runs a module of format 1", async () => {
    await applicationFor("postgres");
    const { app } = await inBrowser('export * from "./old.js";');
    expect(await app.echo(await driver(), { count: 1 })).toMatchObject([{ count: 1 }]);
  });

  test.each(engineNames)("the entry for %s loads", async (engine) => {
    application({});
    const { app } = await inBrowser(`export * from "rqlc/runtime/${engine}";`);
    expect(Object.keys(app).sort()).toEqual(["RqlError", "define", "execute"]);
  });
});

describe("the entries", () => {
  test("share one RqlError, through import and require, and each runtime has the same exports", async () => {
    application({});
    const runtimes = ["rqlc/runtime", ...engineNames.map((engine) => `rqlc/runtime/${engine}`)];
    writeFileSync(
      "app.mjs",
      `import { createRequire } from "node:module";
      const both = async (name) => [await import(name), createRequire(import.meta.url)(name)];
      const loadAll = async (names) => (await Promise.all(names.map(both))).flat();
      const [runtimes, others] = await Promise.all([${JSON.stringify(runtimes)}, ["rqlc", "rqlc/core"]].map(loadAll));
      console.log(new Set([...runtimes, ...others].map((entry) => entry.RqlError)).size);
      console.log(...new Set(runtimes.map((entry) => Object.keys(entry).sort().join())));`,
    );
    expect(await start(process.execPath, [resolve("app.mjs")]).done).toMatchObject({
      stdout: "1\nRqlError,define,execute\n",
    });
  });

  test("that of PostgreSQL, whose members have short names, connects, iterates, stops and finds drift", async () => {
    const more = `query count = fix(values((n = 1)), (c) -> distinct(c.map((r) -> (n = r.n + 1))), allow(P6))
      table names = staff(name: Int)
      query drifted = names
      table absent(n: Int)
      table wider = staff(id: Int, age: Int)
      query noTable = absent
      query noColumn = wider
      param day: Date = date("2026-01-31")
      query dated = values((day = day, amounts = [decimal("1.50")]))
      query flipping = fix(values((n = 1)), (s) -> values((n = 2)).filter((r) -> size(s.filter((o) -> o.n == 2)) == 0), allow(P2, P5, P6))`;
    await applicationFor("postgres", `${team}\n${more}`);
    const module = load("team.ts");
    const [client, pool] = [new pg.Client(database.url), new pg.Pool({ connectionString: database.url })];
    await client.connect();
    onTestFinished(async () => void (await Promise.all([client.end(), pool.end()])));
    const url = `${database.url}?target_session_attrs=primary&sslmode=prefer`;
    for (const db of [url, client, pool, postgresDriver(client)]) {
      for (const strategy of ["single", "single", "iterate", "iterate"])
        expect(await module.team(db, { root: 2 }, { strategy })).toEqual(rows);
      await expect(module.count(db, {}, { maxIterations: 2 })).rejects.toThrow(
        /in round 3 with 4 rows.*relaxes P6.*a new `n`/s,
      );
      await expect(module.count(db, {}, { timeout: 0.05 })).rejects.toThrow("timeout of 0.05 seconds");
      await expect(module.drifted(db)).rejects.toThrow("declared Int, but its type in the database is character");
      expect(await module.dated(db)).toEqual([{ day: "2026-01-31", amounts: ["1.5"] }]);
      await expect(module.flipping(db)).rejects.toThrow("oscillates");
      await expect(module.noTable(db)).rejects.toThrow("the table `absent` does not exist");
      await expect(module.noColumn(db)).rejects.toThrow("the column `age` of `staff` does not exist");
    }
  });

  test("that of PostgreSQL finds a column whose long name the server has cut short", async () => {
    const name = "n".repeat(70);
    await database.execute(`CREATE TABLE wordy AS SELECT 1 AS ${name}`);
    await applicationFor("postgres", `table wordy(${name}: Int)\nwordy.map((w) -> (n = w.${name}))`);
    expect(await load("team.ts").main(database.url)).toEqual([{ n: 1 }]);
  });

  test("take turns on one connection", async () => {
    await applicationFor("postgres");
    const db = new pg.Client(database.url);
    await db.connect();
    onTestFinished(() => db.end());
    const options = { strategy: "iterate" };
    const calls = [
      () => load("team.ts").team(db, { root: 2 }, options),
      () => requireHere("rqlc").run(team, { db, params: { root: 2 }, ...options }),
      () => load("old.ts").echo(db, { count: 1 }, options),
    ];
    const notices: unknown[] = [];
    db.on("notice", (notice) => notices.push(notice)); // A BEGIN inside another run's transaction gives one.
    const results = await Promise.all([...calls, ...calls].map((call) => call()));
    expect(results).toMatchObject([rows, rows, [{ count: 1 }], rows, rows, [{ count: 1 }]]);
    expect(notices).toEqual([]);
  });

  test("of one engine say which dialect another engine's database needs", async () => {
    await applicationFor("sqlite");
    const pool = new pg.Pool();
    for (const db of [database.url, pool, { dialect: "postgres", connect() {} }]) {
      await expect(load("team.ts").team(db, { root: 2 })).rejects.toThrow(
        "generated for sqlite, and the database is postgres: generate it again with --dialect postgres",
      );
    }
  });
});
