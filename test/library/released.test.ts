// Modules that a released rqlc generated, run on the current `rqlc/runtime`.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createClient } from "@libsql/client";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { root } from "../cli/harness.js";
import { useDatabase } from "../runtime/programs.js";
import { allEngines, engines, pathOf, type Engine } from "../support/engines.js";
import { withConnection } from "./connections.js";
import { application, load, requireHere, typeErrors } from "./modules.js";

const folder = join(root, "test/library/released/format-1");
const paths = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((path) => /\.(ts|rql)$/.test(path));
const files = Object.fromEntries(paths.map((path) => [path, readFileSync(join(folder, path), "utf8")]));

const caller = `import { reach } from "./sqlite/recursion.js";
  import { carried, echo } from "./postgres/values.js";
  declare const db: object;
  (await reach(db, { start: 1n }, { strategy: "iterate", timeout: 1, maxIterations: 9 })) satisfies { n: number }[];
  (await carried(db, {}, { bigint: true })) satisfies { id: bigint; marks: bigint[] | null }[];
  await echo(db, { count: 1, seen: new Date(), maybe: null }, { signal: new AbortController().signal });
  // @ts-expect-error: the param has no default.
  await echo(db, {});`;

beforeAll(() => application({ ...files, "caller.mts": caller }));

const token = "123e4567-e89b-12d3-a456-426614174000";

function setUp(engine: Engine) {
  const [timestamp, list, marks] = {
    postgres: ["timestamp", "bigint[]", "{1,2}"],
    duckdb: ["timestamp", "bigint[]", "[1,2]"],
    mariadb: ["datetime(6)", "json", "[1,2]"],
    sqlite: ["datetime", "json", "[1,2]"],
  }[engine];
  return `${engine === "mariadb" ? "SET sql_mode = 'ANSI_QUOTES';" : ""}
    CREATE TABLE edges (x int NOT NULL, y int NOT NULL);
    INSERT INTO edges VALUES (1, 2), (1, 3), (2, 4), (3, 4), (4, 5), (6, 5), (7, 8), (8, 7);
    CREATE TABLE samples (id int NOT NULL, ratio double precision, price decimal(9, 2), sold boolean, name varchar(20),
      day date, seen ${timestamp}, token uuid, marks ${list});
    INSERT INTO samples VALUES (1, 2.5, 10.25, true, 'Zoë', '2024-02-28', '2024-02-28 23:59:59.5', '${token}', '${marks}');
    INSERT INTO samples (id) VALUES (2);
    CREATE TABLE "Sample Notes" (sample int NOT NULL, "Note ""Text""" varchar(20) NOT NULL);
    INSERT INTO "Sample Notes" VALUES (1, 'first'), (2, 'second')`;
}

const nodes = (...numbers: number[]) => numbers.map((n) => ({ n }));
const sample = {
  id: 1,
  ratio: 2.5,
  price: "10.25",
  sold: true,
  name: "Zoë",
  day: "2024-02-28",
  seen: "2024-02-28T23:59:59.5Z",
  token,
  marks: [1, 2],
};
const nulls = Object.fromEntries(Object.keys(sample).map((label) => [label, null]));
const defaults = {
  ratio: 0.5,
  price: "1.1",
  sold: true,
  name: "it's é\\?",
  day: "2026-01-31",
  seen: "2026-01-31T12:00:00.25Z",
  token,
  marks: [1, null],
  words: ["a", "b"],
  maybe: null,
};
const given = {
  count: -7,
  ratio: 1e-7,
  price: "-0.125",
  sold: false,
  name: "😀 '",
  day: "0001-01-01",
  seen: "9999-12-31T23:59:59.999999Z",
  token: "00000000-0000-0000-0000-00000000000f",
  marks: [],
  words: ['"', ","],
  maybe: 3,
};
const computed = {
  total: "12.275",
  half: 1.25,
  next: 5,
  loud: "ZOË",
  quiet: "zoë",
  later: "2024-02-29",
  after: "2024-02-29T23:59:59.5Z",
  text: "2.5",
  longer: [1, 2, 3],
  whole: 2,
  cheap: false,
  change: "9.15",
  units: 10,
  rough: 10.25,
  letters: 3,
  tail: "oë",
  before: false,
};
const routes = ["1", "1>2", "1>2>4", "1>2>4>5", "1>3", "1>3>4", "1>3>4>5"];

const calls: [query: string, params: object, rows: object[]][] = [
  ["reach", {}, nodes(1, 2, 3, 4, 5)],
  ["reach", { start: 7 }, nodes(7, 8)],
  ["linked", {}, nodes(1, 2, 3, 4, 5, 6)],
  ["oddSteps", {}, nodes(2, 3, 5)],
  ["sums", {}, nodes(3, 5, 6, 8, 9, 10)],
  ["ready", {}, nodes(1, 2, 3, 4)],
  ["nested", {}, nodes(1, 5, 9)],
  ["routes", {}, routes.map((via) => ({ n: Number(via.at(-1)), via }))],
  ["echo", { count: 1 }, [{ count: 1, ...defaults, nothing: null }]],
  ["echo", given, [{ ...given, nothing: null }]],
  ["carried", {}, [sample, { ...nulls, id: 2 }]],
  ["computed", { count: 4 }, [computed]],
  ["totals", {}, [{ sum: "10.25", mean: 1.5, top: "10.25", ids: 3 }]],
  ["noted", {}, ["", "first"].map((note) => ({ id: 1, note }))],
];

function hasStatement(engine: Engine, query: string) {
  return engine === "postgres" || engine === "duckdb" || !["sums", "ready", "nested"].includes(query);
}

test("the files are the bytes that the release wrote", () => {
  const sums = paths.map((path) => `${createHash("sha256").update(files[path]).digest("hex")}  ${path}`);
  expect(sums.sort()).toEqual(readFileSync(join(folder, "SHA256SUMS"), "utf8").trimEnd().split("\n").sort());
});

test("the modules and a caller type-check against the current declarations", () => {
  const modules = allEngines.flatMap((engine) => [`${engine}/recursion.ts`, `${engine}/values.ts`]);
  expect(typeErrors([...modules, "caller.mts"])).toEqual([]);
});

test("a module in a newer format is refused, with what to do", async () => {
  await expect(
    requireHere("rqlc/runtime").execute({ format: 1000, query: {} }, "sqlite::memory:", {}, {}),
  ).rejects.toMatchObject({
    kind: "usage",
    message: expect.stringMatching(/in format 1000.*upgrade rqlc/),
  });
});

describe.each(engines)("format 1 on %s", (engine) => {
  const database = useDatabase(engine, setUp(engine));
  let queries: Record<string, (db: string | object, params?: object, options?: object) => Promise<object[]>>;
  beforeAll(() => void (queries = { ...load(`${engine}/recursion.ts`), ...load(`${engine}/values.ts`) }));

  async function expectAllRows(db: string | object, strategies: string[]) {
    for (const [query, params, rows] of calls) {
      for (const strategy of strategies) {
        const result = queries[query](db, params, { strategy });
        const name = `${query}, ${strategy}`;
        if (strategy !== "single" || hasStatement(engine, query)) expect(await result, name).toEqual(rows);
        else
          await expect(result, name).rejects.toMatchObject({
            kind: "rejected",
            message: expect.stringMatching(/^recursion\.rql:/),
          });
      }
    }
  }

  test("gives its rows by URL", () => expectAllRows(database.url, ["auto", "iterate"]));

  test("gives its rows on the application's connection, and in its transaction, which stays open", async () => {
    await withConnection(engine, setUp(engine), async ({ db, send }) => {
      await expectAllRows(db, ["auto", "single", "iterate"]);
      await send("BEGIN");
      await send("INSERT INTO edges VALUES (20, 21)");
      await expectAllRows(db, ["auto", "iterate"]);
      expect(await queries.reach(db, { start: 20 }, { strategy: "iterate" })).toEqual(nodes(20, 21));
      await send("ROLLBACK");
      expect(await queries.reach(db, { start: 20 })).toEqual(nodes(20));
    });
  });

  test.runIf(engine === "sqlite")("gives its rows through libSQL, but for arithmetic on Decimals", async () => {
    const client = createClient({ url: `file:${pathOf(database.url)}` });
    onTestFinished(() => client.close());
    for (const [query, params, rows] of calls) {
      const result = queries[query](requireHere("rqlc/adapters").fromLibsql(client), params);
      if (query === "computed" || query === "totals") await expect(result).rejects.toThrow("needs the function");
      else expect(await result, query).toEqual(rows);
    }
  });

  test("keeps a large Int exact, and checks its params and its engine", async () => {
    const count = 2n ** 63n - 1n;
    expect(await queries.echo(database.url, { count }, { bigint: true })).toMatchObject([{ count, marks: [1n, null] }]);
    await expect(queries.echo(database.url, {})).rejects.toThrow("`count` (Int) has no value");
    const other = engine === "sqlite" ? "duckdb::memory:" : "sqlite::memory:";
    await expect(queries.reach(other)).rejects.toThrow(`generated for ${engine}`);
  });

  test("stops a fix that never ends, and names it", async () => {
    const stopped = (pattern: RegExp) => ({ kind: "stopped", message: expect.stringMatching(pattern) });
    const cycle = (options: object) => queries.routes(database.url, { start: 7 }, options);
    await expect(cycle({ maxIterations: 5 })).rejects.toMatchObject(
      stopped(/5 iterations.*\n.*recursion\.rql:\d+.*P5/),
    );
    await expect(cycle({ timeout: 0.3 })).rejects.toMatchObject(stopped(/recursion\.rql:\d+.*may never end/));
    await expect(cycle({ signal: AbortSignal.timeout(300) })).rejects.toMatchObject(stopped(/aborted/));
    await expect(queries.oscillates(database.url)).rejects.toThrow(/recursion\.rql:\d+/);
  });

  test("stops at drift in a column that it reads, and in no other", async () => {
    const drifted = `${setUp(engine)}; ALTER TABLE samples DROP COLUMN ratio;
      DROP TABLE edges; CREATE TABLE edges (x int NOT NULL, y varchar(9) NOT NULL)`;
    const withoutNote = `${drifted}; ALTER TABLE "Sample Notes" RENAME COLUMN "Note ""Text""" TO other`;
    await withConnection(engine, withoutNote, async ({ db }) => {
      await expect(queries.reach(db)).rejects.toThrow("`y` of `edges` is declared Int");
      await expect(queries.carried(db)).rejects.toThrow("`ratio` of `samples` does not exist");
      await expect(queries.noted(db)).rejects.toThrow(/declarations\nthe column `Note "Text"` of .* does not exist.*$/);
      expect(await queries.totals(db)).toMatchObject([{ ids: 3 }]);
    });
  });
});
