// What `schema` says of a column's storage, and what happens when the database no longer has it so.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { runQuery } from "../../src/library/node/run-source.js";
import { checkDrift, printSchema } from "../../src/library/node/schema.js";
import { generatedFunction } from "../differential/generated-module.js";
import { engines, type Engine } from "../support/engines.js";
import { openConnection, type Handle } from "./handles.js";
import { failureOf, programOf, queryOf, useDatabase } from "./programs.js";
import { sqliteDriver } from "./user-drivers.js";

const preludes: Record<Engine, string> = {
  postgres: `CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level1', deterministic = false);
    CREATE EXTENSION citext; CREATE TYPE mood AS ENUM ('a'); CREATE DOMAIN code AS text COLLATE "C"`,
  mariadb: "SELECT 1",
  sqlite: "SELECT 1",
  duckdb: "SELECT 1",
};

/** A column's definition, and what `schema` makes of it in a table and in a view. */
const spellings: Record<Engine, Record<string, string>> = {
  postgres: {
    "character varying(20)": "varchar(20)",
    "text COLLATE loose": "text collate loose nondeterministic",
    'text[] COLLATE "C"': "text[] collate C",
    "character(3)": "char(3)",
    "timestamp(3) with time zone": "timestamptz(3)",
    "time with time zone": "timetz",
    "interval day to second(2)": "interval",
    "bit varying(3)": "varbit(3)",
    "character varying(2)[]": "varchar(2)[]",
    citext: "citext",
    mood: "enum",
    code: "domain text collate C",
    name: "name",
  },
  mariadb: {
    "int(5) unsigned": "int unsigned",
    "varchar(9) charset latin1": "varchar(9) collate latin1_swedish_ci",
    "enum('a', 'b collate c') collate utf8mb4_bin": "enum collate utf8mb4_bin",
    boolean: "tinyint(1)",
  },
  sqlite: {
    TEXT: "text",
    "VARCHAR(9) COLLATE NOCASE": "varchar(9) collate nocase",
    "TEXT COLLATE RTRIM": "text collate rtrim",
    INTEGER: "integer",
  },
  duckdb: {
    text: "varchar",
    "text COLLATE nocase": "varchar collate nocase",
    "text COLLATE noaccent.nocase": "varchar collate noaccent.nocase",
    "text COLLATE nfc": "varchar collate nfc",
    "ENUM('a')": "enum",
    "decimal(9, 2)[]": "decimal(9,2)[]",
  },
};

/** A column's definition before and after, and whether a run must then stop. */
const changes: Record<Engine, readonly (readonly [string, string, boolean])[]> = {
  postgres: [
    ["text", "text COLLATE loose", true],
    ["text", "citext", true],
    ["varchar(4)", "char(4)", true],
    ["text[]", "text[] COLLATE loose", true],
    ['text COLLATE "C"', "text COLLATE loose", true],
    ["bigint", "integer", true],
    ["timestamptz", "timestamp", true],
    ["varchar(20)", "varchar(40)", false],
    ["varchar(20)", "text", false],
    ["integer", "bigint", false],
  ],
  mariadb: [
    ["varchar(4) collate utf8mb4_nopad_bin", "varchar(4) collate utf8mb4_bin", true],
    ["varchar(4) collate utf8mb4_nopad_bin", "char(4) collate utf8mb4_nopad_bin", true],
    ["varchar(4) charset utf8mb4", "varchar(4) charset latin1", true],
    ["int", "int unsigned", true],
    ["int", "decimal(9)", true],
    ["double", "float", true],
    ["datetime", "timestamp null", true],
    ["varchar(20) collate utf8mb4_general_ci", "text collate utf8mb4_unicode_ci", false],
    ["int", "bigint", false],
  ],
  sqlite: [
    ["text", "text collate nocase", true],
    ["text) STRICT --", "text", true],
    ["integer primary key", "integer", true],
    ["integer primary key", "integer strict", true],
    ["varchar(20)", "text", false],
    ["text collate nocase", "text", false],
  ],
  duckdb: [
    ["text", "text collate nocase", true],
    ["text", "text collate noaccent", true],
    ["text", "text collate de", true],
    ["bigint", "integer", true],
    ["decimal(9, 2)", "decimal(30, 20)", true],
    ["integer", "bigint", false],
    ["decimal(9, 2)", "decimal(12, 4)", false],
  ],
};

describe.each(engines)("%s", (engine) => {
  const database = useDatabase(engine, preludes[engine]);
  let handle: Handle;
  beforeAll(async () => void (handle = await openConnection[engine](database.url)));
  afterAll(() => handle.close());
  const driftOf = (text: string) => checkDrift(handle.db, programOf(text).tables);
  async function define(column: string): Promise<void> {
    await handle.send("DROP TABLE IF EXISTS t");
    await handle.send(`CREATE TABLE t (c ${column})`);
  }

  test("schema gives each column's storage, in a view too, and finds no drift in it", async () => {
    const entries = Object.entries(spellings[engine]);
    await handle.send(`CREATE TABLE kinds (${entries.map(([type], index) => `c${index} ${type}`).join(", ")})`);
    await handle.send("CREATE VIEW shown AS SELECT * FROM kinds");
    const text = await printSchema(handle.db, ["kinds", "shown"]);
    for (const { columns } of programOf(text).tables)
      expect(columns.map(({ storage }) => storage?.text)).toEqual(entries.map(([, storage]) => storage));
    expect(await driftOf(text)).toEqual([]);
  });

  test.each(changes[engine])("%s becomes %s after the first runs", async (before, after, stops) => {
    await define(before);
    const text = await printSchema(handle.db, ["t"]);
    const [query, unaffected] = [queryOf(`${text}t.map((r) -> r.c)`), queryOf(`${text}t.map((r) -> 1)`)];
    for (let run = 0; run < 2; run++) expect(await runQuery(query, { db: handle.db })).toEqual([]);
    await define(after);
    const [drift] = await driftOf(text);
    expect(drift).toMatchObject({ code: "schema", message: expect.stringMatching(/`c` of `t` is declared as/) });
    const outcome = runQuery(query, { db: handle.db });
    if (stops) expect((await failureOf(outcome)).message).toContain(drift!.message);
    else expect(await outcome).toEqual([]);
    expect(await runQuery(unaffected, { db: handle.db })).toEqual([]);
  });

  test("a generated module notices too", async () => {
    const [before, after] = changes[engine][0]!;
    await define(before);
    const main = await generatedFunction(`${await printSchema(handle.db, ["t"])}t`, ["--dialect", engine]);
    for (let run = 0; run < 2; run++) expect(await main(handle.db, {}, {})).toEqual([]);
    await define(after);
    expect((await failureOf(main(handle.db, {}, {}))).message).toContain("is declared as");
  });

  test("a storage for another engine says nothing here", async () => {
    await define("varchar(9)");
    const other = engine === "duckdb" ? "postgres" : "duckdb";
    const text = `table t in ${other} (c: String? as "enum")\n`;
    expect(await driftOf(text)).toEqual([]);
    expect(await runQuery(queryOf(`${text}t`), { db: handle.db })).toEqual([]);
  });

  test.runIf(engine === "sqlite")("a change in an attached database is noticed through a driver", async () => {
    await handle.send("ATTACH ':memory:' AS side");
    await handle.send("CREATE TABLE side.u (c text)");
    const [db, query] = [sqliteDriver(handle.db), queryOf('table u in sqlite (c: String? as "text")\nu')];
    for (let run = 0; run < 2; run++) expect(await runQuery(query, { db })).toEqual([]);
    await handle.send("DROP TABLE side.u");
    await handle.send("CREATE TABLE side.u (c text COLLATE nocase)");
    expect((await failureOf(runQuery(query, { db }))).message).toContain("text collate nocase");
  });

  test.runIf(engine === "mariadb")("a temporary table may hide one with other types", async () => {
    await define("int");
    await handle.send("CREATE TEMPORARY TABLE t (c datetime)");
    const query = queryOf('table t in mariadb (c: Timestamp? as "datetime")\nt');
    for (let run = 0; run < 2; run++) expect(await runQuery(query, { db: handle.db })).toEqual([]);
    await handle.send("DROP TEMPORARY TABLE t");
  });

  test.runIf(engine === "mariadb")("a declaration may leave the collation and the length open", async () => {
    await define("json");
    const declared = (storage: string) => driftOf(`table t in mariadb (c: String? as "${storage}")`);
    for (const storage of ["json", "longtext", "longtext charset utf8mb4"]) expect(await declared(storage)).toEqual([]);
    expect(await declared("longtext charset latin1")).toHaveLength(1);
    await define("varchar(9)");
    expect(await declared("varchar")).toEqual([]);
    expect(await declared("varchar(8)")).toHaveLength(1);
  });
});
