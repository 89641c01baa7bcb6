// The SQL that stands in for rqlc's functions gives what they give, on libSQL's SQLite and on a newer one.
import { createClient } from "@libsql/client";
import Sqlite from "better-sqlite3";
import { afterAll, describe, expect, test } from "vitest";
import { scalarFunctions } from "../../src/engines/sqlite/functions.js";
import { withoutFunctions } from "../../src/engines/sqlite/without-functions/index.js";
import type { SqliteValue } from "../../src/runtime/driver.js";

const functions = Object.fromEntries(scalarFunctions);
const [newer, libsql] = [new Sqlite(":memory:"), createClient({ url: ":memory:" })];
afterAll(() => void [newer.close(), libsql.close()]);

function product(...choices: (readonly string[])[]): string[] {
  return choices.reduce<string[]>((texts, next) => texts.flatMap((text) => next.map((end) => text + end)), [""]);
}

const others = [null, "", "now", "null", "\0", 0n, 1700000000000n, 1.5, Infinity, Buffer.from("1"), Buffer.from("[]")];

const zones = [
  "",
  "Z",
  "z",
  " ",
  " UTC",
  "  Z",
  "+00:00",
  " +09:00",
  "-0330",
  "+05",
  "-23:59:59",
  "+0100:30",
  "+24:00",
];
const timestamps = [
  ...product(["2024-02-29"], [" 23:59", "T00:00:07", "t12:30:59.250"], zones),
  ...product(["0001-01-01 00:00", "9999-12-31 23:59:59.999999", "0000-12-31 23:30"], ["", "+01:00", "-01:00"]),
  ...product(["2024-03-10 02:30"], [":60", ":0", ".5", ":00.", ":00,5", ":00.000", ":00.1234560", ":00.1234567"]),
  ...product(["2024-03-10 02:30:00"], [".1.2", ":00", "+1", "+01:", "+01:60", "+01::00", "Z\0", "\n", "x", "0"]),
  ...product(
    ["2023-02-29", "2024-13-01", "2024-1-05", "2024-01-05"],
    ["", " ", "Z", " 24:00", " 12", "_12:00", " 1:00"],
  ),
];

const numerals = [
  ...product(
    ["", "-", "+"],
    ["0", "0.00", "010.50", ".5", "5.", "100", "12345678901234567890.123456789"],
    ["", "e2", "E-3"],
  ),
  ...[
    ".",
    "-",
    "--1",
    "1-",
    "1.2.3",
    " 1",
    "1 ",
    "1e",
    "e1",
    "1e+",
    "1e1.5",
    "1e1e1",
    "1e40",
    "1e16384",
    "0x10",
    "1\0",
  ],
];
const reals = [19.99, -0.1, -0, 100, 1e-7, 1.5e-20, 123456789012.345, 1e15, 0.000123456789012345];

const elements = [
  ...["null", "true", "false", "0", "-0", "1", "-12", "1.50", "1e2", "0.000001", "[]", "{}", "01", "'a'", "1,", "+1"],
  ...["", "a", "+07", "TRUE", "1", "-.50", "2024-02-29", "2023-02-29", "0000-01-01", "2024-02-29 12:00:00.50+01"]
    .concat(['\\"/\n\u001f\u007f é😀\ufffd\uffff', "[1]", "\ud800", "a\0b", "1\0", "\0\udc00"])
    .concat([
      "A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11",
      "a0eebc999c0b4ef8bb6d6bb9bd380a11",
      "a0eebc99-9c0b4ef8bb6d6bb9bd380a11",
    ])
    .map((text) => JSON.stringify(text)),
  '"\\u00e9\\/\\ud83d\\ude00"',
];
const lists = ["[]", "[", "1", "{}", ...elements.map((one) => ` [ ${one}, ${one} ]`), "[2,null,1]"];
const integers = ["9223372036854775807", "-9223372036854775808", "9223372036854775808", "-9223372036854775809"];

const ascending = [
  "-100",
  "-10.5",
  "-10",
  "-9.99",
  "-1",
  "-0.51",
  "-0.5",
  "-0.05",
  "0",
  "0.05",
  "0.5",
  "0.51",
  "9",
  "10",
];

describe.each<[string, (sql: string, values: SqliteValue[]) => Promise<unknown[]>]>([
  ["better-sqlite3", (sql, values) => Promise.resolve().then(() => newer.prepare(sql).pluck().all(values))],
  ["libSQL", async (sql, args) => (await libsql.execute({ sql, args })).rows.map((row) => row[0])],
])("on %s", (_, query) => {
  async function call(name: string, cell: SqliteValue, ...literals: string[]): Promise<unknown> {
    const sql = `SELECT ${name}(${["?", ...literals.map((text) => `'${text}'`)].join(", ")})`;
    return (await query(withoutFunctions(sql), [cell]))[0];
  }

  test.each<[string, SqliteValue[]]>([
    ["Timestamp", timestamps],
    ["Decimal", [...numerals, ...reals, -9223372036854775808n]],
    ["List[Int]", [...lists, ...integers.map((one) => `[${one}]`)]],
    ...["Int?", "Float", "Decimal?", "Bool", "String?", "Date", "Timestamp", "Uuid"].map(
      (element): [string, string[]] => [`List[${element}]?`, lists],
    ),
  ])("a cell is read as a %s, or is a misfit, as with functions", async (type, cells) => {
    const [found, expected]: [unknown[], unknown[]] = [[], []];
    // libSQL cannot bind an infinity.
    for (const cell of [...cells, ...others].filter((one) => one !== Infinity || _ !== "libSQL")) {
      const asMisfit = ({ message }: Error) =>
        /`c` holds .* does not fit its type/s.test(message) ? "misfit" : message;
      const withFunctions = Promise.resolve().then(() => functions.rqlc_stored!(cell, type, "c"));
      expected.push([cell, await withFunctions.catch(asMisfit)]);
      found.push([cell, await call("rqlc_stored", cell, type, "c").catch(asMisfit)]);
    }
    expect(found).toEqual(expected);
  });

  test("Decimals and lists of numbers sort by their keys", async () => {
    const numberLists = ["[]", '["-2"]', "[1e-7]", '["1"]', '["1","-1"]', "[1,0.5]", "[1,null]", "[1e+21]", "[null]"];
    for (const [name, values] of [
      ["rqlc_decimal_key", ascending],
      ["rqlc_numbers_key", numberLists],
    ] as const) {
      const sql = `SELECT t.value FROM json_each(?) AS t ORDER BY ${name}(t.value)`;
      expect(await query(withoutFunctions(sql), [JSON.stringify([...values].reverse())])).toEqual(values);
      expect(await call(name, null)).toBeNull();
    }
  });

  test("a Decimal of up to 15 digits gives the nearest Float, and is read back from it", async () => {
    const decimals = Array.from({ length: 2000 }, (_, at) =>
      functions.rqlc_stored!(`${(BigInt(at) * 718281828459045n) % 10n ** 15n}e-${at % 23}`, "Decimal", "c"),
    );
    const each = (value: string) =>
      query(withoutFunctions(`SELECT ${value} FROM json_each(?) AS t`), [JSON.stringify(decimals)]);
    expect(await each("rqlc_decimal_to_float(t.value)")).toEqual(decimals.map(Number));
    expect(await each("rqlc_stored(rqlc_decimal_to_float(t.value), 'Decimal', 'c')")).toEqual(decimals);
  });

  test("a key of a cell leaves half of an old parser's stack to the query", async () => {
    const key = "rqlc_numbers_key(rqlc_stored('[1]', 'List[Decimal]', 'c'))";
    expect(await query(withoutFunctions(`SELECT ${"(".repeat(50)}${key}${")".repeat(50)}`), [])).toHaveLength(1);
  });

  test.each<[string, SqliteValue, string[], RegExp]>([
    ["rqlc_stored", 0.1 + 0.2, ["Decimal", "c"], /over 15 digits.*declare it Float/],
    ["rqlc_stored", 2 ** 63, ["Decimal", "c"], /over 15 digits/],
    ["rqlc_stored", "[0.30000000000000004]", ["List[Float]", "c"], /declare it List\[Decimal\]/],
    ["rqlc_stored", "[1e-7]", ["List[Float]", "c"], /very small/],
    ["rqlc_stored", 1700000000000n, ["Timestamp", "c"], /milliseconds since 1970/],
    ["rqlc_decimal_to_float", "0.30000000000000004", [], /exact Float/],
    ["rqlc_decimal_to_float", "1e-7", [], /exact Float/],
    ["rqlc_upper", "a\0é", [], /beyond ASCII/],
    ["rqlc_length", "a\0b", [], /holds NUL/],
    ["rqlc_decimal_subtract", "1", ["2"], /no such function/],
  ])("%s of %o is an error rather than inexact", (name, cell, literals, message) =>
    expect(call(name, cell, ...literals)).rejects.toThrow(message),
  );
});

test("literals, quoted names and comments are left alone", () => {
  const sql = `SELECT 'it''s rqlc_lower(', "rqlc_lower(a"")" /* it's rqlc_lower(a) */, f(a, (b)) -- rqlc_lower(\n, 1`;
  expect(withoutFunctions(sql)).toBe(sql);
});
