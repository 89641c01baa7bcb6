// Dates and Timestamps that are stored as a count since 1970.
import { describe, expect, test } from "vitest";
import { check, compile } from "../../src/index.js";
import { engines, type Engine } from "../support/engines.js";
import { expectFailure, expectReferenceRows, indexLookup, planOf, useScratch } from "./harness.js";

const units = { seconds: 1_000_000n, milliseconds: 1000n, microseconds: 1n };
type Unit = keyof typeof units;
const unitNames = Object.keys(units) as Unit[];
const day = 86_400_000_000n;

/** In microseconds: around 1970, a leap day that the year 300 lacks, today, and both ends of time. */
const moments = [0n, 1n, -1n, 1000n, -1000n, -1_500_000n, -2_000_000n, 1_500_000n, -day, day]
  .concat([BigInt(Date.parse("0300-03-01")) * 1000n, 1_767_225_600_120_034n])
  .concat([-719_162n * day, -719_162n * day + 1001n, 2_932_897n * day - 1n]);

const floor = (count: bigint, size: bigint): bigint => count - (((count % size) + size) % size);

function timestamp(micros: bigint): string {
  const whole = floor(micros, 1_000_000n);
  const fraction = `.${String(micros - whole).padStart(6, "0")}`.replace(/\.?0*$/, "");
  return `${new Date(Number(whole / 1000n)).toISOString().slice(0, 19)}${fraction}Z`;
}

const valuesOf = (unit: Unit) => [
  ...moments.map((one) => [timestamp(floor(one, units[unit])), timestamp(one).slice(0, 10)]),
  [null, null],
];

const zonedType = { postgres: "timestamptz", duckdb: "timestamptz", mariadb: "datetime(6)", sqlite: "text" };

function setUp(engine: Engine): string {
  const table = (name: string, rows: readonly string[]): string =>
    `CREATE TABLE ${name} (ts bigint, d bigint); INSERT INTO ${name} VALUES ${rows};
    CREATE INDEX ${name}_ts ON ${name} (ts); CREATE INDEX ${name}_d ON ${name} (d);`;
  const many = Array.from({ length: 3000 }, (_, n) => `(${n * 1000 - 2000}, ${n * 86_400_000})`);
  return [
    ...unitNames.map((unit) => {
      const count = (one: bigint, size: bigint): bigint => floor(one, size) / units[unit];
      return table(`in_${unit}`, [
        ...moments.map((one) => `(${count(one, units[unit])}, ${count(one, day)})`),
        "(NULL, NULL)",
      ]);
    }),
    table("bad", ["(1767225600000, 1767193200)"]),
    table("big", many),
    `CREATE TABLE zoned (ts ${zonedType[engine]}); INSERT INTO zoned VALUES ('1970-01-01 00:00:01.5${engine === "mariadb" ? "" : "+00:00"}');`,
    `ANALYZE ${engine === "mariadb" ? "TABLE " : ""}big;`,
  ].join("\n");
}

const symbols = ["==", "<", "<=", ">", ">="];

/** Each comparison in a WHERE of its own, which is where an index may serve it. */
function comparisons(pairs: readonly string[], ranges = "a in t"): string {
  const arms = pairs.flatMap((pair) => symbols.map((symbol) => pair.replace("?", symbol)));
  return arms
    .map((condition) => `(for ${ranges} where ${condition} yield (condition = "${condition}", ts = a.ts))`)
    .reduce((all, arm) => `${all}.unionAll${arm}`);
}

const params = `param fine: Timestamp = "1969-12-31T23:59:58.500001Z"
param whole: Timestamp = "1969-12-31T23:59:58Z"
param eve: Date = "1969-12-31"
`;

const queries = [
  "t.sort((a) -> (a.ts, a.d))",
  comparisons(["a.ts ? fine", "whole ? a.ts", "a.d ? eve"]),
  comparisons(["a.ts ? b.ts", "a.d ? b.d"], "a in t, b in other"),
  "agg(t, (a) -> (first = min(a.ts), last = max(a.d)))",
  "fix(t.filter((a) -> a.d == eve), (r) -> distinct(for a in r, b in t where b.ts < a.ts yield b))",
];

describe.each(engines)("%s", (engine) => {
  const scratch = useScratch(engine, setUp(engine));
  const declared = (name: string, table: string, unit: Unit): string =>
    `table ${name} = ${table} in ${engine} (ts: Timestamp? as "bigint ${unit}", d: Date? as "bigint ${unit}")\n`;

  test.each(unitNames)("%s have the rows of the times that they count", async (unit) => {
    const tables = declared("t", `in_${unit}`, unit) + declared("other", "in_milliseconds", "milliseconds");
    const data = { t: valuesOf(unit), other: valuesOf("milliseconds") };
    for (const query of unit === "seconds" ? queries : queries.slice(0, 2))
      await expectReferenceRows(scratch, tables + params + query, data);
  });

  test("a time with a zone meets a count in UTC, whatever the session's zone", async () => {
    if (zonedType[engine] === "timestamptz") await scratch.query("SET TimeZone = 'Asia/Tokyo'", 30);
    for (const zoned of ["zoned(ts: Timestamp)", `zoned in ${engine} (ts: Timestamp as "${zonedType[engine]}")`]) {
      const source = `${declared("t", "in_milliseconds", "milliseconds")}table ${zoned}
        for a in t, b in distinct(zoned) where a.ts == b.ts || a.ts > b.ts && a.d == toDate(b.ts) yield (ts = a.ts)`;
      await expectReferenceRows(scratch, source, { t: valuesOf("milliseconds"), zoned: [["1970-01-01T00:00:01.5Z"]] });
    }
  });

  test.runIf(zonedType[engine] === "timestamptz")("emitted SQL gives a count as a time with a zone", async () => {
    await scratch.query("SET TimeZone = 'Asia/Tokyo'", 30);
    const source = `${declared("t", "in_seconds", "seconds")}agg(t.filter((a) -> a.d == date("1970-01-02")), (a) -> max(a.ts))`;
    const { sql } = compile(source, { dialect: engine, subquery: true });
    expect(await scratch.query(`SELECT CAST(value AS text) FROM (${sql}) AS r`, 30)).toEqual([
      ["1970-01-02 09:00:00+09"],
    ]);
  });

  test("a count out of range, and a Date that is not at midnight, are errors that name the column", async () => {
    const table = declared("t", "bad", "seconds");
    await expectFailure(
      scratch,
      `${table}t.map((a) -> (x = a.ts))`,
      "`ts` holds a value that is not a Timestamp in seconds",
    );
    await expectFailure(
      scratch,
      `${table}t.map((a) -> (x = a.d))`,
      "`d` holds a value that is not midnight UTC in seconds",
    );
  });

  test.runIf(engine in indexLookup)("a comparison with a value uses the index", async () => {
    for (const condition of ["b.ts == addDays(whole, 0)", "b.ts <= fine", "eve > b.d"]) {
      const plan = await planOf(
        scratch,
        `${declared("t", "big", "milliseconds")}${params}for b in t where ${condition} yield b`,
      );
      expect(plan).toMatch(indexLookup[engine]!);
    }
  });

  test.runIf(engine === "sqlite")("misfits that an index passes over are found by a run and by `check`", async () => {
    await scratch.execute("INSERT INTO big VALUES ('2026-01-31', -86400000 - 3600000)");
    const table = declared("t", "big", "milliseconds") + params;
    await expectFailure(scratch, `${table}t.filter((b) -> b.ts == whole)`, "the column `ts` holds");
    await expectFailure(scratch, `${table}for b in t where b.d == eve yield (one = 1)`, "the column `d` holds");
    const { diagnostics } = await check(`${table}t`, { db: scratch.url });
    expect(diagnostics.map(({ message }) => message)).toEqual([
      "in `t`, the column `ts` holds a value that is not a Timestamp in milliseconds since 1970",
      "in `t`, the column `d` holds a value that is not midnight UTC in milliseconds since 1970",
    ]);
  });
});
