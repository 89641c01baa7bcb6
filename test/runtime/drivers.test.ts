// How rqlc treats the driver packages: their versions, their shared state, and their private members.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DuckDBVarCharVector } from "@duckdb/node-api";
import mysql from "mysql2";
import pg from "pg";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { run } from "../../src/index.js";
import { enter, root } from "../cli/harness.js";
import { hasMariadb, oldestDrivers } from "../support/engines.js";
import { closureText, createEdges, failureOf, useDatabase } from "./programs.js";

const manifestOf = (folder: string) => JSON.parse(readFileSync(join(root, folder, "package.json"), "utf8"));

describe("the supported versions", () => {
  const ranges: Record<string, string> = manifestOf(".").optionalDependencies;

  test.each(Object.entries(ranges))("of %s start at one that is tested, as the manual says", (name, range) => {
    const tested = `${name}-oldest` in manifestOf(".").devDependencies ? `${name}-oldest` : name;
    expect(range).toBe(`^${manifestOf(`node_modules/${tested}`).version}`);
    expect(readFileSync(join(root, "docs/library.md"), "utf8")).toContain(`\`${range}\``);
  });

  test("are the ones that this run of the tests has loaded", async () => {
    const { version } = (await import("mysql2/package.json")).default;
    expect(`^${version}` === ranges.mysql2).toBe(oldestDrivers);
    expect(pg.Client === (await import("pg-oldest")).default.Client).toBe(oldestDrivers);
  });
});

describe("pg", () => {
  const database = useDatabase(
    "postgres",
    `${createEdges}; CREATE TABLE lists (items text[] NOT NULL); CREATE TABLE grids (items int[] NOT NULL);
    INSERT INTO lists VALUES (ARRAY['', 'NULL', NULL, 'a "b" \\', '{c,d}']), ('[0:1]={e,f}'), ('{}');
    INSERT INTO grids VALUES ('{{1,2},{3,4}}')`,
  );

  async function connected(config: object = {}) {
    const client = new pg.Client({ connectionString: database.url, ...config });
    await client.connect();
    onTestFinished(() => client.end());
    return client;
  }

  test("keeps its defaults and its type parsers", async () => {
    const state = () => [{ ...pg.defaults }, [16, 20, 1009, 1016, 1184].map((oid) => pg.types.getTypeParser(oid))];
    const before = state();
    const pool = new pg.Pool({ connectionString: database.url });
    onTestFinished(() => pool.end());
    for (const db of [`${database.url}?sslmode=disable&statement_timeout=9000`, pool, await connected()]) {
      const running = run(closureText, { db, strategy: "iterate" });
      const timer = setInterval(() => expect(state()).toEqual(before));
      expect(await running.finally(() => clearInterval(timer))).toHaveLength(9);
      expect(state()).toEqual(before);
    }
  });

  test("gives arrays of one dimension as lists, and no others", async () => {
    const rows = await run("table lists(items: List[String?])\nlists", { db: database.url });
    expect(rows.map(({ items }) => items)).toEqual([["", "NULL", null, 'a "b" \\', "{c,d}"], ["e", "f"], []]);
    const grids = run("table grids(items: List[Int])\ngrids", { db: database.url });
    expect((await failureOf(grids)).message).toMatch(/`items`/);
  });

  test.each([{}, { pipeline: true }, { query_timeout: 60_000 }])("loads a file on a client with %j", async (config) => {
    const data = enter();
    const lines = Array.from({ length: 20_000 }, (_, n) => `${n},${n === 7 ? '"a\tb\\\n"' : n === 8 ? "" : "x"}\n`);
    writeFileSync(join(data, "notes.csv"), `n,text\n${lines.join("")}`);
    const source = "table notes(n: Int, text: String?)\nnotes.filter((r) -> r.n in [7, 8, 19999]).sort((r) -> r.n)";
    expect(await run(source, { db: await connected(config), data })).toEqual([
      { n: 7, text: "a\tb\\\n" },
      { n: 8, text: null },
      { n: 19999, text: "x" },
    ]);
  });

  test.each(["connectionParameters", "secretKey", "_connected", "_pulseQueryQueue"])(
    "is refused without its private %s",
    async (member) => {
      const client = await connected();
      const db = new Proxy(client, {
        get: (target, name) => (name === member ? undefined : Reflect.get(target, name)),
      });
      expect((await failureOf(run(closureText, { db }))).message).toContain(`\`${member}\``);
    },
  );
});

describe.runIf(hasMariadb)("mysql2", () => {
  const database = useDatabase("mariadb", createEdges);

  test("is refused without its private stream", async () => {
    const client = mysql.createConnection(database.url);
    onTestFinished(() => client.destroy());
    const db = new Proxy(client, {
      get: (target, name) => (name === "stream" ? undefined : Reflect.get(target, name)),
    });
    expect((await failureOf(run(closureText, { db }))).message).toContain("`stream`");
  });
});

test.skipIf(oldestDrivers)("DuckDB's driver is refused without its private dataView", async () => {
  const original = DuckDBVarCharVector.fromRawVector.bind(DuckDBVarCharVector);
  const spy = vi
    .spyOn(DuckDBVarCharVector, "fromRawVector")
    .mockImplementation((...args) => Object.assign(original(...args), { dataView: undefined }));
  onTestFinished(() => spy.mockRestore());
  expect((await failureOf(run('values((s = "a"))', { db: "duckdb::memory:" }))).message).toContain("`dataView`");
});
