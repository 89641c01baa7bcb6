import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { afterAll, expect, test } from "vitest";
import { dialects } from "../../src/engines/dialects.js";
import { plainFile } from "../../src/node/csv/index.js";
import { parseValue } from "../../src/language/parse.js";
import { declared, folderWith, rowsAt, saved } from "./files.js";
import { selectFromPlainFile } from "../../src/engines/duckdb/driver/csv.js";
import fc from "fast-check";

const instance = await DuckDBInstance.create();
const connection = await instance.connect();
afterAll(() => {
  connection.closeSync();
  instance.closeSync();
});

/** What DuckDB's own reader gives, or null where the file is not plain. */
async function inBulk(path, declaration) {
  const columns = declared(declaration);
  const plain = await plainFile(path, columns);
  if (!plain) return null;
  const select = selectFromPlainFile(plain, (type) => dialects.duckdb.values.storageType(type));
  // The driver would drop a U+FEFF at the start of a string, hence the prefix.
  const rows = (await connection.runAndReadAll(`SELECT '>' || COLUMNS(*)::VARCHAR FROM (${select})`)).getRowsJS();
  return rows.map((row) =>
    row.map((text, index) => (text === null ? null : parseValue(text.slice(1), columns[index].type))),
  );
}

test.each([
  ["columns in another order and case, and one more", "B,other,a\nx,?,1\n"],
  ["CRLF", "a,b\r\n1,x\r\n"],
  ["a byte-order mark", "\ufeffa,b\n1,x\n"],
  ["quotes and no last line break", '"a","b"\n1,"x"'],
])("a file with %s is plain", async (_, content) => {
  expect(await inBulk(saved(content), "a: Int, b: String")).toEqual([[1n, "x"]]);
});

test.each([
  ["a title", "Report\na,b\n1,x\n"],
  ["a blank line", "a,b\n1,x\n\n2,y\n"],
  ["semicolons", "a;b\n1;x\n"],
  ["a space after each comma", "a, b\n1, x\n"],
  ["mixed line endings", "a,b\n1,x\r\n"],
  ["a fraction, which DuckDB would round", "a,b\n1.5,x\n"],
  ["Windows-1252 far down", Buffer.from(`a,b\n${"1,x\n".repeat(100_000)}1,\xe9\n`, "latin1")],
  ["no header", ""],
])("a file with %s is not", async (_, content) => {
  expect(await inBulk(saved(content), "a: Int, b: String")).toBeNull();
});

test.each([
  ["it's a=1", [[1n]]],
  ["[x]*", null],
])("the folder name %s means nothing to DuckDB", async (name, rows) => {
  const folder = join(folderWith(), name);
  mkdirSync(folder);
  writeFileSync(join(folder, "t.csv"), "a\n1\n");
  expect(await inBulk(join(folder, "t.csv"), "a: Int")).toEqual(rows);
});

test("a large file stays plain wherever its chunks end", async () => {
  const lines = Array.from({ length: 60_000 }, (_, index) => `${index},"é""\n😀${"x".repeat(index % 5)}"\n`);
  const path = saved(`a,b\n${lines.join("")}`);
  expect((await inBulk(path, "a: Int, b: String")).join()).toBe((await rowsAt(path, "a: Int, b: String")).join());
});

test.each([
  ["nine digits beside a long number in a text", "-999999999,12345678901\n", true],
  ["ten digits far down", `${"1,x\n".repeat(100_000)}2147483648,x\n1,x\n`, false],
  ["ten digits on a last line without a break", "1,x\n-2147483649,x", false],
])("Ints are read in 32 bits only where all fit: %s", async (_, rows, smallInts) => {
  const path = saved(`a,b\n${rows}`);
  expect(await plainFile(path, declared("a: Int, b: String"))).toMatchObject({ smallInts });
  expect((await inBulk(path, "a: Int, b: String")).join()).toBe((await rowsAt(path, "a: Int, b: String")).join());
});

// For each type, cells in the standard spelling and then cells that DuckDB might read in a way of its own.
const cells = {
  Int: [
    ["0", "-7", "007", "-0", "999999999999999999"],
    ["1.5", "1e2", "0x10", "1_000", " 1", '"1"'],
  ],
  Float: [
    ["0.1", "1.234", "-2.5e-7", "12345678901234567890.1", "0"],
    ["-0", "-0.0e1", "nan", "inf", "1e999"],
  ],
  Decimal: [
    ["1.10", "-0.0", "1.234", "999999999999999999.999999999"],
    ["0.1234567890123456789012", "1e3"],
  ],
  Bool: [
    ["true", "false"],
    ["t", "2", "TRUE"],
  ],
  Date: [
    ["2024-02-29", "0001-01-01", "2000-02-29", "9999-12-31"],
    ["1900-02-29", "0000-01-01", "infinity"],
  ],
  Timestamp: [
    ["2026-01-31T12:00:00Z", "2026-01-31 23:59:59.999999", "0001-01-01T00:00:00.5Z"],
    ["2026-01-31 12:00:00+02", "2026-01-31 24:00:00", "2026-01-31T12:00:00.1234567Z"],
  ],
  Uuid: [["123E4567-e89b-12d3-a456-426614174000"], ["123e4567e89b12d3a456426614174000"]],
  String: [
    ["a", "", '""', " a ", "NULL", "\\N", "#a", "'a", "a\\", '"a,""b"', '"a\nb"', '" "', "\ufeffé😀", "\t", "a;b"],
    [' "a"', '"a" ', 'a"b', '"a\r\nb"', "\0", " ", "\u00a0", "\u3000", "\x1a"],
  ],
};

test("whatever file is called plain, DuckDB reads the rows that readRows does", async () => {
  const types = fc.tuple(fc.constantFrom(...Object.keys(cells), "String", "String"), fc.boolean());
  const files = fc.array(types, { minLength: 1, maxLength: 3 }).chain((columns) => {
    const cell = ([type, nullable]) =>
      fc.oneof(
        { weight: 15, arbitrary: fc.constantFrom(...cells[type][0], ...(nullable ? [""] : [])) },
        { weight: 1, arbitrary: fc.constantFrom(...cells[type][1], "") },
      );
    const rows = fc.array(fc.tuple(...columns.map(cell)), { maxLength: 4 });
    return fc.tuple(fc.constant(columns), rows, fc.constantFrom("\n", "\r\n"), fc.boolean());
  });
  let plain = 0;
  const property = fc.asyncProperty(files, async ([columns, rows, end, ended]) => {
    const declaration = columns.map(([type, nullable], index) => `c${index}: ${type}${nullable ? "?" : ""}`).join();
    const path = saved([columns.map((_, index) => `c${index}`), ...rows].join(end) + (ended ? end : ""));
    const bulk = await inBulk(path, declaration);
    if (!bulk) return;
    plain++;
    expect(bulk).toEqual(await rowsAt(path, declaration));
  });
  await fc.assert(property, { seed: 1, numRuns: 400 });
  expect(plain).toBeGreaterThan(150);
});
