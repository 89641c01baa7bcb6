import fc from "fast-check";
import { expect, test } from "vitest";
import { addDays, timestampFromMicroseconds } from "../../src/language/calendar.js";
import {
  addDecimals,
  compareDecimals,
  decimalFromUnits,
  multiplyDecimals,
  subtractDecimals,
  truncateDecimal,
} from "../../src/language/decimal.js";
import { valueToJson, valueToText } from "../../src/language/format.js";
import { lowerText, upperText } from "../../src/language/letter-case.js";
import { parseValue } from "../../src/language/parse.js";
import type { Value } from "../../src/language/types.js";
import { samplesOf, typeNames, typeOf, type TypeName } from "./samples.js";

function microsecondsFromTimestamp(timestamp: string): bigint {
  const fraction = timestamp.slice(20, -1).padEnd(6, "0");
  return BigInt(Date.parse(`${timestamp.slice(0, 19)}Z`)) * 1000n + BigInt(fraction);
}

test.each<[TypeName, string, Value]>([
  ["Int", "+007", 7n],
  ["Float", "-0.0", 0],
  ["Float", ".5E1", 5],
  ["Decimal", "-01.500", "-1.5"],
  ["Decimal", "-0.00", "0"],
  ["Decimal", "12e-4", "0.0012"],
  ["Decimal", "1.5e3", "1500"],
  ["Bool", "False", false],
  ["Timestamp", "2026-01-31", "2026-01-31T00:00:00Z"],
  ["Timestamp", "2026-01-01 01:30:00.2500000+02", "2025-12-31T23:30:00.25Z"],
  ["Timestamp", "1969-12-31T23:59-00:30", "1970-01-01T00:29:00Z"],
  ["Uuid", "A0EEBC999C0B4EF8BB6D6BB9BD380A11", "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"],
  ["List_Int", "[ 9007199254740993, null ]", [9007199254740993n, null]],
  ["List_String", '["a,\\"]", "\\u00e9"]', ['a,"]', "é"]],
])("the %s %s is read in its one spelling", (type, text, value) => {
  expect(parseValue(text, typeOf(type))).toEqual(value);
});

test.each<[TypeName, string]>([
  ["Int", "9223372036854775808"],
  ["Int", "1.0"],
  ["Float", "1e999"],
  ["Float", ""],
  ["Decimal", "."],
  ["Decimal", "1e999999999"],
  ["String", "\ud83d"],
  ["Date", "2026-02-30"],
  ["Date", "0000-12-31"],
  ["Timestamp", "2026-01-31T24:00:00Z"],
  ["Timestamp", "2026-01-31T12:00:00.0000001Z"],
  ["Timestamp", "0001-01-01T00:00:00+01:00"],
  ["List_Int", "[[1]]"],
  ["List_String", "[1]"],
])("there is no %s %j", (type, text) => {
  expect(parseValue(text, typeOf(type))).toBeUndefined();
});

test.each(typeNames)("a %s is read back from its text", (name) => {
  const values = samplesOf(name).slice(0, -1);
  expect(values.map((value) => parseValue(valueToText(value, typeOf(name)), typeOf(name)))).toEqual(values);
});

test("JSON keeps every digit of an Int, and quotes a Decimal", () => {
  expect(valueToJson([2n ** 63n - 1n, null], typeOf("List_Int"))).toBe("[9223372036854775807,null]");
  expect(valueToJson("1.5", typeOf("Decimal"))).toBe('"1.5"');
});

test("Decimals compute as their scaled integers do", () => {
  const decimal = (units: bigint) => decimalFromUnits(units, 6);
  fc.assert(
    fc.property(fc.bigInt(), fc.bigInt(-(10n ** 8n), 10n ** 8n), (a, b) => {
      expect(addDecimals(decimal(a), decimal(b))).toBe(decimal(a + b));
      expect(subtractDecimals(decimal(a), decimal(b))).toBe(decimal(a - b));
      expect(multiplyDecimals(decimal(a), decimal(b))).toBe(decimalFromUnits(a * b, 12));
      expect(compareDecimals(decimal(a), decimal(b))).toBe(Math.sign(Number(a - b)));
      expect(truncateDecimal(decimal(b))).toBe(b / 10n ** 6n);
    }),
    { seed: 1 },
  );
});

test("a Timestamp and its microseconds name each other", () => {
  const microseconds = fc.bigInt(-62_135_596_800_000_000n, 253_402_300_799_999_999n);
  fc.assert(
    fc.property(microseconds, (count) => microsecondsFromTimestamp(timestampFromMicroseconds(count)!) === count),
    { seed: 1 },
  );
});

test("addDays knows leap years and the ends of the calendar", () => {
  expect([addDays("2024-02-28", 1n), addDays("1900-02-28T01:02:03.4Z", 1n)]).toEqual([
    "2024-02-29",
    "1900-03-01T01:02:03.4Z",
  ]);
  expect([addDays("9999-12-31", 1n), addDays("0001-01-01", -1n)]).toEqual([undefined, undefined]);
});

test("case mappings take one code point to one, without context", () => {
  expect([upperText("straße ᾳ é"), lowerText("İ ΟΔΟΣ")]).toEqual(["STRAßE ᾼ É", "i οδοσ"]);
});
