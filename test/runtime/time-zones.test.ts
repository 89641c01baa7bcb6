// Timestamps are exact in any zone of the session, and the application's views see that zone.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { DuckDBConnection } from "@duckdb/node-api";
import type { Database } from "better-sqlite3";
import type mysql from "mysql2/promise";
import type pg from "pg";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { compile, run } from "../../src/index.js";
import { timestampFromMicroseconds, parseTimestamp } from "../../src/language/calendar.js";
import type { Row } from "../../src/language/types.js";
import { precompile } from "../../src/library/modules/precompile.js";
import { evaluate } from "../../src/reference/evaluate.js";
import { createDatabase, engines, type Engine, type TestDatabase } from "../support/engines.js";
import { startMariadb, type Server } from "../support/servers.js";
import { openConnection, type Handle } from "./handles.js";
import { programOf, queryOf, runCompiled, strategies } from "./programs.js";
import { driverFor } from "./user-drivers.js";

/** Around the hours that New York repeats and skips, and at both ends of MariaDB's TIMESTAMP. */
const recent = [
  ...["05:00:00", "05:30:00.25", "05:59:59.999999", "06:00:00", "06:30:00.25", "07:00:00", "01:30:00.25"].map(
    (time) => `2026-11-01T${time}Z`,
  ),
  ...["02:30:00", "06:59:59", "07:00:00"].map((time) => `2026-03-08T${time}Z`),
  "1970-01-01T00:00:01Z",
  "2038-01-19T03:14:07Z",
];
const remote = ["0001-01-01T00:00:00Z", "1883-11-18T16:59:59.000001Z", "9999-12-31T23:59:59.999999Z"];

const zones = ["America/New_York", "Asia/Tokyo", "Asia/Kolkata", "UTC"] as const;

/** The types with and without a zone. */
const types: Record<Engine, readonly [string, string]> = {
  postgres: ["timestamptz", "timestamp"],
  duckdb: ["timestamptz", "timestamp"],
  mariadb: ["timestamp(6)", "datetime(6)"],
  sqlite: ["text", "datetime"],
};

/** Columns: id, parent, z with a zone, and u without. The rows form one chain. */
function rowsOn(engine: Engine): Row[] {
  const times = [...recent, ...remote];
  const zoned = engine === "mariadb" ? recent : times;
  const rows = times.map((_, at) => [BigInt(at + 1), BigInt(at), zoned[at] ?? null, times[(at + 3) % times.length]!]);
  return [...rows, [BigInt(times.length + 1), BigInt(times.length), null, null]];
}

/** SQLite's cells have the offsets that lie furthest apart. */
function cellOf(engine: Engine, time: string, isZoned: boolean, id: number): string {
  const plain = time.replace("T", " ").slice(0, -1);
  if (!isZoned || engine === "mariadb") return plain;
  if (engine !== "sqlite" || !recent.includes(time)) return `${plain}+00:00`;
  const [offset, opposite] = id % 2 ? ["+14:00", "-14:00"] : ["-12:00", "+12:00"];
  return parseTimestamp(plain + opposite)!.replace("Z", offset);
}

function setUp(engine: Engine): string {
  const [zoned, plain] = types[engine];
  const rows = rowsOn(engine).map(([id, parent, ...times]) => {
    const cells = times.map((time, at) => (time ? `'${cellOf(engine, String(time), at === 0, Number(id))}'` : "NULL"));
    return `(${String(id)}, ${String(parent)}, ${cells.join(", ")})`;
  });
  return `${engine === "mariadb" ? "SET time_zone = '+00:00';" : ""}
    CREATE TABLE log (id integer NOT NULL, parent integer NOT NULL, z ${zoned} NULL, u ${plain} NULL);
    INSERT INTO log VALUES ${rows.join(", ")};
    CREATE INDEX by_z ON log (z); CREATE INDEX by_u ON log (u);
    CREATE VIEW days AS SELECT id, z, CAST(z AS date) AS day FROM log WHERE id <= 5`;
}

/** MariaDB knows a zone only from its tables. These have New York's changes in 2026. */
const zoneTables = `USE mysql; INSERT INTO time_zone VALUES (1, 'N'), (2, 'N'), (3, 'N'), (4, 'N');
  INSERT INTO time_zone_name VALUES ${zones.map((zone, at) => `('${zone}', ${at + 1})`).join(", ")};
  INSERT INTO time_zone_transition_type VALUES (1, 0, -18000, 0, 'EST'), (1, 1, -14400, 1, 'EDT'),
    (2, 0, 32400, 0, 'JST'), (3, 0, 19800, 0, 'IST'), (4, 0, 0, 0, 'UTC');
  INSERT INTO time_zone_transition VALUES (1, 1772953200, 1), (1, 1793512800, 0)`;

function declaration(engine: Engine, isKnown: boolean): string {
  const [z, u] = types[engine].map((type) => (isKnown ? ` as "${type}"` : ""));
  const head = `table log${isKnown ? ` in ${engine}` : ""}`;
  return `${head}(id: Int, parent: Int, z: Timestamp?${z}, u: Timestamp?${u})\nparam p: Timestamp\n`;
}

const literal = `timestamp("${recent[4]}")`;
const below = (
  start: string,
  next: string,
): string => `fix(for l in log where l.id == 1 yield (id = l.id, at = ${start}),
  (r) -> distinct(for a in r, l in log where l.parent == a.id yield (id = l.id, at = ${next})))`;

/** What an emitted statement gives: the zoned type, the type in UTC, or the former even for a plain declaration. */
type Emitted = "zoned" | "utc" | "own";

/** Each gives `id` and `at`. */
const programs: [Emitted, string][] = [
  ["own", "for l in log yield (id = l.id, at = l.z)"],
  ["utc", "for l in log yield (id = l.id, at = l.u)"],
  ["own", below("l.z", "l.z")],
  ["own", below("if l.id == 1 then null else l.z", "greatest(a.at, l.z)")],
  ["zoned", below(`least(l.z, ${literal})`, "coalesce(l.z, a.at)")],
  ["own", "groupBy(log, (l) -> l.id / 6, (l) -> (id = l.id / 6, at = max(l.z)))"],
  ["own", "log.sort((l) -> l.z).limit(9).map((l) -> (id = l.id, at = l.z))"],
  ["own", "distinct(for l in log yield (id = 0, at = l.z))"],
  ["zoned", "for l in log where l.id < 9 yield (id = l.id, at = if l.id % 2 == 0 then l.z else l.u)"],
  ["zoned", "unionAll(for l in log yield (id = l.id, at = l.z), for l in log where l.id < 4 yield (id = 0, at = l.u))"],
  ["zoned", "for l in log where l.id < 11 yield (id = day(l.z), at = addMonths(addDays(l.z, -1), 1))"],
  ["zoned", `for l in log where l.id < 9 yield (id = length(toString([l.z])), at = item(append([l.u], l.z), 2))`],
  ["zoned", "for t in elements(toList(log.map((l) -> l.z))) yield (id = 0, at = t.value)"],
  ["utc", `for l in log where contains([l.z, l.u], ${literal}) yield (id = l.id, at = ${literal})`],
  ["own", "for a in log, b in log where a.z == b.z yield (id = 100 * a.id + b.id, at = b.z)"],
  ["utc", "for a in log, b in log where a.z == b.u yield (id = 100 * a.id + b.id, at = b.u)"],
  ["own", "for a in log, b in log where a.z < b.z && b.z <= a.u yield (id = 100 * a.id + b.id, at = b.z)"],
  ["own", "for a in log where exists(for b in log where b.u == a.z yield b) yield (id = a.id, at = a.z)"],
  ["own", `for l in log yield (id = if (l.z, 1) in values((${literal}, 1)) then l.id else 0, at = l.z)`],
  ["own", "except(for l in log yield (id = 0, at = l.z), for l in log where l.id < 5 yield (id = 0, at = l.z))"],
  [
    "utc",
    `fix(for l in log where l.id == 2 yield (id = l.id, at = l.u),
      (r) -> distinct(for a in r, l in log where l.z == a.at yield (id = l.id, at = l.u)))`,
  ],
  [
    "own",
    `let (zs, us) = fix((for l in log where l.id == 1 yield (id = l.id, at = l.z), empty[(id: Int, at: Timestamp?)]),
      (zs, us) -> (distinct(for a in us, l in log where l.parent == a.id yield (id = l.id, at = l.z)),
                   distinct(for a in zs, l in log where l.parent == a.id yield (id = l.id, at = l.u))), allow(P3))
    zs`,
  ],
];

/** Every comparison of each column with the param, under a number of its own. */
const comparisons = ["z", "u"]
  .flatMap((column) => ["==", "!=", "<", "<=", ">", ">="].map((symbol) => `l.${column} ${symbol} p`))
  .concat("p < l.z", `l.z >= ${literal}`, "!(l.z < p)")
  .map((test, at) => `(for l in log where ${test} yield (id = ${100 * at} + l.id, at = l.u))`)
  .join(", ");

function referenceRows(engine: Engine, source: string, p: string): Row[] {
  const { tables, queries } = programOf(source);
  const data = new Map(tables.map((table) => [table, rowsOn(engine)]));
  return evaluate(queries[0]!, { tables: data, params: new Map([["p", p]]), onRound() {}, poll() {} });
}

const lines = (rows: readonly (readonly unknown[])[]): string[] => rows.map((row) => row.map(String).join(" ")).sort();

/** As MariaDB shows a TIMESTAMP, but with a `Z`. */
function wallClock(time: string, timeZone: string): string {
  return new Date(time).toLocaleString("sv", { timeZone }).replace(" ", "T") + time.slice(19);
}

/** Sends an emitted statement as an application would. It gives the times, and their type if it has one for an instant. */
const sendEmitted: Record<Engine, (db: object, sql: string, values: unknown[]) => Promise<[unknown[][], boolean?]>> = {
  async postgres(db, sql, values) {
    const text = `SELECT id, CAST(extract(epoch FROM at) * 1000000 AS bigint), pg_typeof(at) FROM (${sql}) AS r`;
    const { rows } = await (db as pg.Client).query<[string, string | null, string]>({ text, values, rowMode: "array" });
    const times = rows.map(([id, at]) => [id, at && timestampFromMicroseconds(BigInt(at))]);
    return [times, rows[0]?.[2] === "timestamp with time zone"];
  },
  async duckdb(db, sql, values) {
    const text = `SELECT id, epoch_us("at"), typeof("at") FROM (${sql})`;
    const rows = (await (db as DuckDBConnection).runAndReadAll(text, values as string[])).getRows();
    const times = rows.map(([id, at]) => [id, at === null ? at : timestampFromMicroseconds(at as bigint)]);
    return [times, rows[0]?.[2] === "TIMESTAMP WITH TIME ZONE"];
  },
  async mariadb(db, sql, values) {
    const [rows] = await (db as mysql.Connection).query({ sql, values, rowsAsArray: true, dateStrings: true });
    return [(rows as unknown as [number, string | null][]).map(([id, at]) => [id, at && parseTimestamp(at)])];
  },
  sqlite: (db, sql, values) => Promise.resolve([(db as Database).prepare(sql).raw().all(values) as unknown[][]]),
};

describe.each(engines)("%s", (engine) => {
  let server: Server | null = null;
  let database: TestDatabase;
  let handle: Handle;
  beforeAll(async () => {
    if (engine === "mariadb") server = await startMariadb();
    database = await createDatabase(engine, server?.url);
    await database.execute(setUp(engine) + (server ? `; ${zoneTables}` : ""));
    handle = await openConnection[engine](database.url);
  });
  afterAll(async () => {
    await handle.close();
    await database.drop();
    await server?.stop();
  });

  async function inZone(zone: string): Promise<void> {
    if (engine !== "sqlite") await handle.send(`SET ${engine === "mariadb" ? "time_zone" : "TimeZone"} = '${zone}'`);
  }

  function emitted(source: string) {
    const { sql, params } = compile(source, { dialect: engine });
    return (p: unknown) =>
      sendEmitted[engine](
        handle.db,
        sql.replace(/;$/, ""),
        params.map(() => p),
      );
  }

  const ownZones = engine === "sqlite" ? ["UTC"] : zones;

  describe.each([true, false])("with known storage: %s", (isKnown) => {
    const table = declaration(engine, isKnown);

    test.each(programs)("gives a %s column for %s", async (kind, text) => {
      const source = table + text;
      const wanted = referenceRows(engine, source, recent[4]!);
      expect(wanted.length).toBeGreaterThan(0);
      const [query, send] = [precompile(queryOf(source), { dialect: engine, optimize: true }), emitted(source)];
      const isZoned = isKnown ? kind !== "utc" : kind === "own" && engine === "postgres";
      const [zone] = zones;
      await inZone(zone);
      for (const strategy of text.includes("fix(") ? strategies : strategies.slice(0, 1))
        expect(lines(await runCompiled(query, { db: handle.db, strategy })), zone).toEqual(lines(wanted));
      const [rows, hasZone = isZoned] = await send(null);
      const isShifted = isZoned && engine === "mariadb";
      const shown = wanted.map(([id, at]) => [id, at && isShifted ? wallClock(String(at), zone) : at]);
      expect([lines(rows), hasZone], zone).toEqual([lines(shown), isZoned]);
    });

    test("compares each column with a param", async () => {
      const source = `${table}unionAll(${comparisons})`;
      const [query, send] = [precompile(queryOf(source), { dialect: engine, optimize: true }), emitted(source)];
      for (const p of [...recent, ...remote]) {
        const wanted = lines(referenceRows(engine, source, p));
        for (const zone of p === recent[4] ? ownZones : ownZones.slice(0, 1)) {
          await inZone(zone);
          expect(lines(await runCompiled(query, { db: handle.db, params: new Map([["p", p]]) })), p).toEqual(wanted);
          expect(lines((await send(p))[0]), p).toEqual(wanted);
        }
      }
    });

    test("takes an emitted param in any zone, or fails", async () => {
      const send = emitted(`${table}for l in log where l.z == p yield (id = l.id, at = l.u)`);
      const ids = async (p: unknown) => (await send(p))[0].map(([id]) => Number(id));
      await inZone("Asia/Kolkata");
      expect(await ids("2026-11-01T06:30:00.25")).toEqual([5]);
      const inTokyo = ids("2026-11-01T15:30:00.25+09:00");
      if (engine === "mariadb") await expect(inTokyo).rejects.toThrow("must be in UTC");
      else expect(await inTokyo).toEqual([5]);
      vi.stubEnv("TZ", "Asia/Tokyo");
      try {
        const date = new Date(recent[4]!);
        if (engine === "postgres") expect(await ids(date)).toEqual([5]);
        if (engine === "mariadb" && isKnown) await expect(ids(date)).rejects.toThrow("ISO 8601");
      } finally {
        vi.unstubAllEnvs();
      }
    });

    test.runIf(engine !== "sqlite")("a view sees the session's zone", async () => {
      const storage = isKnown ? [` in ${engine}`, ` as "${types[engine][0]}"`] : ["", ""];
      const source = `table days${storage[0]}(id: Int, z: Timestamp?${storage[1]}, day: Date?)
        fix(days.filter((d) -> d.id == 1), (r) -> distinct(for a in r, d in days where d.id == a.id + 1 yield d))`;
      const query = precompile(queryOf(source), { dialect: engine, optimize: true });
      const driver = driverFor[engine](handle.db as never);
      for (const zone of zones) {
        await inZone(zone);
        const wanted = recent.slice(0, 5).map((z, at) => [at + 1, z, wallClock(z, zone).slice(0, 10)]);
        for (const db of [handle.db, ...(engine === "duckdb" ? [] : [driver])])
          for (const strategy of strategies)
            expect(lines(await runCompiled(query, { db, strategy })), zone).toEqual(lines(wanted));
      }
    });
  });

  test.runIf(engine === "postgres" || engine === "mariadb")("a URL's session has the server's zone", async () => {
    const name = new URL(database.url).pathname.slice(1);
    const zone = "'Pacific/Honolulu'";
    await handle.send(server ? "SET GLOBAL time_zone = '-10:00'" : `ALTER DATABASE ${name} SET TimeZone = ${zone}`);
    const source = "table days(id: Int, z: Timestamp?, day: Date?)\ndays.filter((d) -> d.id == 5)";
    expect(await run(source, { db: database.url })).toEqual([{ id: 5, z: recent[4], day: "2026-10-31" }]);
  });

  test.runIf(engine === "postgres")("a subtree carries its columns as they are, whatever their precision", async () => {
    const { sql } = compile(declaration(engine, true) + below("l.z", "l.z"), { dialect: engine });
    expect(sql).not.toMatch(/CAST\(\w+\.z|COALESCE|AT TIME ZONE|epoch/);
    await handle.send("CREATE VIEW coarse AS SELECT id, parent, CAST(z AS timestamptz(3)) AS z FROM log WHERE id < 3");
    const columns = "id: Int, parent: Int, z: Timestamp?";
    for (const table of [`in postgres (${columns} as "timestamptz(3)")`, `(${columns})`]) {
      const [rows, hasZone] = await emitted(`table log = coarse ${table}\n${below("l.z", "least(a.at, l.z)")}`)(null);
      expect([lines(rows), hasZone]).toEqual([[`1 ${recent[0]}`, `2 ${recent[0]}`], true]);
    }
  });

  test.runIf(engine === "mariadb").each(["timestamp", "datetime"])("a zero %s is an error", async (type) => {
    await handle.send(`CREATE OR REPLACE TABLE zeros (at ${type} NOT NULL DEFAULT 0, KEY (at))`);
    await handle.send("INSERT INTO zeros VALUES ()");
    await inZone(zones[0]);
    for (const table of ["(at: Timestamp)", `in mariadb (at: Timestamp as "${type}")`]) {
      const rows = (text: string) => run(`table zeros ${table}\n${text}`, { db: handle.db as never });
      await expect(rows("zeros")).rejects.toThrow("0000-00-00");
      await expect(rows(`size(zeros.filter((z) -> z.at < ${literal}))`)).rejects.toThrow("zero date");
      expect(await rows(`zeros.filter((z) -> z.at > ${literal})`)).toEqual([]);
    }
  });

  test.runIf(engine === "mariadb").each([
    ["datetime", "timestamp", "2026-01-01T00:00:00Z"],
    ["timestamp", "datetime", "2026-01-01T09:00:00Z"],
  ])("a %s that becomes a %s between two calls is noticed, in one statement each", async (before, after, time) => {
    await inZone("Asia/Tokyo");
    await handle.send(`CREATE OR REPLACE TABLE changing (at ${before} NOT NULL)`);
    await handle.send("INSERT INTO changing VALUES ('2026-01-01 09:00:00')");
    const [plain, known] = ["(at: Timestamp)", `in mariadb (at: Timestamp as "${before}")`].map(
      (table) => () => run(`table changing ${table}\nchanging`, { db: handle.db as never }),
    );
    const sent = async () => Number((await handle.send("SHOW SESSION STATUS LIKE 'Questions'"))[0]![1]);
    for (const call of [plain!, known!]) {
      // A source is kept from its second run on.
      for (let time = 0; time < 2; time++) await call();
      const earlier = await sent();
      await call();
      expect((await sent()) - earlier, "the call and the count").toBe(2);
    }
    await handle.send(`ALTER TABLE changing MODIFY at ${after} NOT NULL`);
    expect(await plain!()).toEqual([{ at: time }]);
    await expect(known!()).rejects.toThrow(`declared as "${before}"`);
  });

  test.runIf(engine === "duckdb")("an infinite time never becomes a null", async () => {
    await handle.send(`CREATE TABLE spans AS SELECT id, t::timestamptz AS z, t::timestamp AS u, t::timestamp_ns AS n
      FROM (VALUES (1, 'infinity'), (2, '-infinity'), (3, NULL)) AS v(id, t)`);
    await inZone(zones[0]);
    for (const table of [
      "(id: Int, z: Timestamp?, u: Timestamp?, n: Timestamp?)",
      'in duckdb (id: Int, z: Timestamp? as "timestamptz", u: Timestamp? as "timestamp", n: Timestamp?)',
    ]) {
      const source = (text: string) => `table spans ${table}\n${text}`;
      const rows = (text: string) => run(source(text), { db: handle.db as never });
      await expect(rows("spans.map((s) -> s.z)")).rejects.toThrow("infinity");
      const current = `for s in spans where s.z > ${literal} && s.u == s.z && greatest(s.z, s.n) == s.n
        yield (id = s.id, at = ${literal})`;
      expect(await rows(current)).toEqual([{ id: 1, at: recent[4] }]);
      expect(lines((await emitted(source(current))(null))[0])).toEqual([`1 ${recent[4]}`]);
    }
  });

  test.runIf(engine === "duckdb")("neither the calendar nor the zone changes a column or a file's cell", async () => {
    const data = mkdtempSync(join(tmpdir(), "rqlc-times-"));
    onTestFinished(() => rmSync(data, { recursive: true }));
    writeFileSync(join(data, "wanted.csv"), `at\n${[recent[4], ...remote].join("\n")}\n2026-03-08 02:30:00\n`);
    await inZone("Asia/Kolkata");
    await handle.send("SET Calendar = 'japanese'");
    const table = declaration(engine, true);
    const joined = `${table}table wanted(at: Timestamp)\nfor l in log, w in wanted where l.z == w.at yield l.id`;
    const found = await run<{ value: number }>(joined, { db: handle.db as never, data });
    expect(found.map(({ value }) => value).sort((a, b) => a - b)).toEqual([5, 8, 13, 14, 15]);
    const same = `${table}for l in log where l.z == p || l.z == timestamp("${remote[1]}") yield (id = l.id, at = l.z)`;
    expect(lines((await emitted(same)("2026-11-01T15:30:00.25+09:00"))[0])).toEqual([
      `14 ${remote[1]}`,
      `5 ${recent[4]}`,
    ]);
  });
});
