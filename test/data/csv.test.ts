import { once } from "node:events";
import { mkdirSync } from "node:fs";
import { basename, join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { misreadAt } from "../../src/node/files/code-page.js";
import { findDataFile, readRows } from "../../src/node/csv/index.js";
import { decodeText } from "../../src/node/files/text.js";
import { declared, folderWith, read, rowsAt, saved } from "./files.js";

const utf16 = (text) => Buffer.from(text, "utf16le");
const bytes = (text) => Buffer.from(text, "latin1");

async function refusal(columns, content) {
  const error = await read(columns, content).then(
    (rows) => expect.fail(`read ${rows.length} rows`),
    (thrown) => thrown,
  );
  expect(error).toMatchObject({ name: "RqlError", exitCode: 2 });
  return error.message.replace(/^.*t\.csv/, "t.csv");
}

/** A file whose second column holds these cells. */
function column(cells, separator = ",") {
  return [`n${separator}v`, ...cells.map((cell) => `1${separator}"${cell}"`)].join("\n");
}

describe("decodeText", () => {
  const text = "# Zoë’s €\nquery q = 1";
  test.each([
    ["UTF-8", Buffer.from(text)],
    ["UTF-8 with a mark", Buffer.from(`\ufeff${text}`)],
    ["UTF-16LE with a mark", utf16(`\ufeff${text}`)],
    ["UTF-16BE with a mark", utf16(`\ufeff${text}`).swap16()],
    ["UTF-16LE without one", utf16(text)],
    ["UTF-16BE without one", utf16(text).swap16()],
    ["Windows-1252", bytes("# Zo\xeb\x92s \x80\nquery q = 1")],
  ])("reads %s", (_, encoded) => expect(decodeText(encoded)).toBe(text));

  test.each(["a\n\0\n", '"a\0b"', 'k,"a\0b"\n1,"a\0b"\n'])("does not take the NUL in %j for UTF-16", (plain) => {
    expect(decodeText(bytes(plain))).toBe(plain);
  });

  test.each([
    ["UTF-8 with one byte of Windows-1252", bytes('# caf\xe9\n"Zo\xc3\xab"'), "neither UTF-8 nor Windows-1252"],
    ["the same after a mark", bytes('\xef\xbb\xbf#\n"Zo\xeb"'), "not valid UTF-8"],
    ["UTF-16 that is cut short", utf16("\ufeff#\nab").subarray(0, -1), "not valid UTF-16LE"],
  ])("refuses %s, and names the line", (_, encoded, reason) => {
    expect(() => decodeText(encoded)).toThrow(new RegExp(`^line 2 .*${reason}`));
  });
});

describe("a file gives the clean file's rows with", () => {
  const clean = "id,name,price\n1,Café €,1234.5\n2,tea,\n";
  test.each([
    ["nothing changed", clean],
    ["a byte-order mark", `\ufeff${clean}`],
    ["UTF-16", utf16(`\ufeff${clean}`)],
    ["UTF-16BE and no mark", utf16(clean).swap16()],
    ["Windows-1252", bytes(clean.replace("€", "\x80"))],
    ["CRLF", clean.replaceAll("\n", "\r\n")],
    ["CR", clean.replaceAll("\n", "\r")],
    ["mixed line endings", clean.replace("\n", "\r\n")],
    ["no last line break", clean.trimEnd()],
    ["semicolons and decimal commas", "id;name;price\n1;Café €;1.234,5\n2;tea;\n"],
    ["tabs", clean.replaceAll(",", "\t")],
    ["a sep= line", `sep=~\r\n${clean.replaceAll(",", "~")}`],
    ["a space after each comma", clean.replaceAll(",", ", ")],
    ["the same but for a quoted cell", 'id, name, price\n1, Café €,"1,234.5"\n2, tea, \n'],
    ["a title", `"Spring" prices, all shops\nexported on 2026-01-31,,\n\n${clean}`],
    ["empty rows", "\nid,name,price\n,,\n1,Café €,1234.5\n\n  \n2,tea,\n,,\n"],
    ["another case, spaces and order", " PRICE ,Id,  Name\n1234.5,1,Café €\n,2,tea\n"],
    ["other columns", ",id,note,name,price,\n0,1,x,Café €,1234.5,\n1,2,y,tea,,\n"],
    ["a separator after each row", "id,name,price\n1,Café €,1234.5,\n2,tea,,\n"],
    ["quotes everywhere", '"id","name","price"\n"1","Café €","1,234.50"\n"","",""\n"2","tea",""\n'],
    ["NULL", clean.replace("tea,", "tea,NULL")],
    ["\\N", clean.replace("tea,", "tea,\\N")],
    ["NA", clean.replace("tea,", "tea,NA")],
    ["an end-of-file mark", `${clean}\x1a`],
  ])("%s", async (_, content) => {
    expect(await read("id: Int, name: String, price: Decimal?", content)).toEqual([
      [1n, "Café €", "1234.5"],
      [2n, "tea", null],
    ]);
  });
});

describe("empty cells", () => {
  test("are null without quotes and text with them", async () => {
    expect(await read("a: String?, b: String, c: Int", 'a,b,c\n,,1\n"","",2\nNULL,\\N,3\n')).toEqual([
      [null, "", 1n],
      ["", "", 2n],
      ["NULL", "\\N", 3n],
    ]);
  });

  test("make a row only where every column is nullable, or they are quoted strings", async () => {
    expect(await read("a: Int?, b: String?", "a,b\n,\n\n")).toEqual([[null, null]]);
    expect(await read("a: String, b: String", 'a,b\n,\n"",""\n')).toEqual([["", ""]]);
  });

  describe.each(["\n", "\r\n", "\r"])("a blank line that ends in %j", (end) => {
    const cellsOf = async (columns, text) => (await read(columns, text.replaceAll("\n", end))).flat();

    test.each([
      ["a\n\n1\n", [null, 1n]],
      ["a\n1\n\n\n2", [1n, null, null, 2n]],
      ["a\n1\n\n", [1n, null]],
      ["a\n1\n\n\x1a", [1n, null]],
      ["a\n\n", [null]],
      ["a\n \n", [null]],
      ["Title\n\na\n1\n", [1n]],
      ["a\n", []],
    ])("is a null in a file of one nullable column: %j", async (text, cells) => {
      expect(await cellsOf("a: Int?", text)).toEqual(cells);
    });

    test("is one null wherever a chunk ends", async () => {
      expect(await cellsOf("ab: Int?", `ab\n${"\n".repeat(150_000)}`)).toHaveLength(150_000);
    });

    test("is skipped in any other file", async () => {
      expect(await cellsOf("a: Int", "a\n\n1\n \n")).toEqual([1n]);
      expect(await cellsOf("a: String", 'a\n\n""\n\n')).toEqual([""]);
      expect(await cellsOf("a: Int?", "a,b\n\n1,2\n\n")).toEqual([1n]);
    });
  });
});

describe("a word for null", () => {
  async function readWithNotes(columns, content) {
    const notes = [];
    return { rows: await read(columns, content, { onNotice: (note) => notes.push(note) }), notes };
  }

  test.each(["NULL", "\\N", "NA"])("%s stays text in a String?, with a note if it is null elsewhere", async (word) => {
    expect(await readWithNotes("a: String?, b: Date?", `a,b\nx,\n${word},\n${word},${word}\n`)).toEqual({
      rows: [
        ["x", null],
        [word, null],
        [word, null],
      ],
      notes: [
        expect.stringContaining(`line 3: column "a": "${word}" is read as text, though it is null in column "b"`),
      ],
    });
  });

  test.each([
    ["no other column has it", "a: String?, b: Int?", "a,b\nNULL,\n"],
    ["the other columns have another", "a: String?, b: Int?", "a,b\nNA,NULL\n"],
    ["the column cannot be null", "a: String, b: Int?", "a,b\nNULL,NULL\n"],
  ])("gets no note where %s", async (_, columns, content) => {
    expect((await readWithNotes(columns, content)).notes).toEqual([]);
  });
});

describe("spellings", () => {
  test.each([
    ["Int", ["12.0", " 12 ", "+12", "1.2e1"], [12n, 12n, 12n, 12n]],
    ["Int", ["1,000", "1 000", "1'000", "(5)", "−5", "5-"], [1000n, 1000n, 1000n, -5n, -5n, -5n]],
    ["Int", ["1e+05", "-2e5", "1E+05", "1.0E7", "1200e-2"], [100_000n, -200_000n, 100_000n, 10_000_000n, 12n]],
    ["Int", ["1.234e+09", "9.2233e+18"], [1_234_000_000n, 9_223_300_000_000_000_000n]],
    ["Int", ["1,5e+07"], [15_000_000n]],
    ["Int", ["1.000", "1.234.567"], [1000n, 1234567n]],
    ["Int", ["12,34,567", "9,223,372,036,854,775,807"], [1234567n, 2n ** 63n - 1n]],
    ["Float", ["1.234"], [1.234]],
    ["Float", ["1,234", "0.5"], [1234, 0.5]],
    ["Float", ["1,234", "0,5"], [1.234, 0.5]],
    ["Decimal", ["1\u00a0234,50", "-0,0"], ["1234.5", "0"]],
    ["Bool", ["TRUE", "1", "yes", "False", "0", "NO"], [true, true, true, false, false, false]],
    ["Date", ["03/04/2026", "31/01/2026"], ["2026-04-03", "2026-01-31"]],
    ["Date", ["3/4/2026", "1/31/2026"], ["2026-03-04", "2026-01-31"]],
    ["Date", ["03.03.2026"], ["2026-03-03"]],
    ["Date", ["2026/1/5", "20260105", "5 Jan 2026", "05-JAN-2026"], Array(4).fill("2026-01-05")],
    ["Date", ["January 5th, 2026", "Mon, 5 January 2026", "2026-01-05 00:00:00"], Array(3).fill("2026-01-05")],
    ["Timestamp", ["1/31/2026 1:05 PM", "2026-01-31 14:05:00+01"], Array(2).fill("2026-01-31T13:05:00Z")],
    ["Timestamp", ["31.01.2026 12:00:00,25 AM"], ["2026-01-31T00:00:00.25Z"]],
    [
      "Timestamp",
      ["2026-01-31T12:00:00.1234560Z", "2026-01-31 13:00:00.1234560 +01:00"],
      Array(2).fill("2026-01-31T12:00:00.123456Z"),
    ],
    ["Date", ["2026-01-31 00:00:00.0000000"], ["2026-01-31"]],
    ["Uuid", ["{123E4567-E89B-12D3-A456-426614174000}"], ["123e4567-e89b-12d3-a456-426614174000"]],
    ["List[Int?]", ["[1, null]"], [[1n, null]]],
  ])("%s %j", async (type, cells, values) => {
    expect((await read(`v: ${type}`, column(cells))).flat()).toEqual(values);
  });

  test("semicolons imply a decimal comma", async () => {
    expect(await read("a: Float, b: Int", "a;b\n1,234;1.234\n")).toEqual([[1.234, 1234n]]);
  });

  test("the mark before an exponent is no thousands separator", async () => {
    expect(await read("a: Int, b: Float", "a;b\n1.234e+05;1.234e+05\n")).toEqual([[123_400n, 123_400]]);
  });

  test("another column can settle the decimal mark", async () => {
    expect(await read("a: Float, b: Float", "a;b\n1.234;0.5\n")).toEqual([[1.234, 0.5]]);
    expect(await read("a: Int, b: Float, c: Float", 'a,b,c\n"12,000","0,5",1.234\n')).toEqual([[12n, 0.5, 1.234]]);
  });

  test("a file of one column may leave a decimal comma unquoted", async () => {
    expect(await read("a: Float", "a\n1,5\n")).toEqual([[1.5]]);
  });

  test("the last of many rows settles the first", async () => {
    const rows = await read("v: Date", column([...Array(30_000).fill("03/04/2026"), "04/13/2026"]));
    expect([rows.length, rows[0]]).toEqual([30_001, ["2026-03-04"]]);
  });
});

describe("a refusal names the file, line, column and value", () => {
  test.each([
    ["Date", ["2026-01-01", "03/04/2026"], "is ambiguous"],
    ["Date", ["13/04/2026", "04/13/2026"], "on line 2"],
    ["Date", ["2026-01-01", "2026-02-30"], "is not a Date"],
    ["Date", ["2026-01-01", "31-Jan-26"], "two digits"],
    ["Date", ["2026-01-01", "46053"], "is not a Date"],
    ["Date", ["2026-01-01", "2026-01-01 10:00"], "time of day"],
    ["Timestamp", ["2026-01-01", "2026-01-01 10:00 EST"], "is not a Timestamp"],
    ["Timestamp", ["2026-01-01", "2026-01-01 10:00:00.1234567"], "finer than the microsecond"],
    ["Float", ["1", "1,234"], "is ambiguous"],
    ["Float", ["1.5", "2,5"], "on line 2"],
    ["Float", ["1", "NaN"], "is not a Float"],
    ["Float", ["1", "1e999"], "out of range"],
    ["Int", ["1", "1.234"], "is ambiguous"],
    ["Int", ["1", "12.5"], "fraction"],
    ["Int", ["1", "1,23,4"], "is not an Int"],
    ["Int", ["1", "1.23457E+11"], "rounded"],
    ["Int", ["1", "1.23457e+11"], "rounded"],
    ["Int", ["1", "1.23E+08"], "rounded"],
    ["Int", ["1", "1E+11"], "rounded"],
    ["Int", ["1", "1.25e+01"], "fraction"],
    ["Int", ["1", "1e-05"], "fraction"],
    ["Int", ["1", "1e+19"], "out of range"],
    ["Int", ["1", "NA"], "Int? would allow null"],
    ["Int", ["1", "9223372036854775808"], "out of range"],
    ["Int", ["1", ""], "Int? would allow null"],
    ["Int", ["1", "NULL"], "Int? would allow null"],
    ["Bool", ["1", "2"], "is not a Bool"],
  ])("%s %j", async (type, cells, reason) => {
    const message = await refusal(`v: ${type}`, column(cells));
    expect(message).toContain(`t.csv, line 3: column "v": "${cells[1]}"`);
    expect(message).toContain(reason);
  });

  test.each([
    ["after a title and a cell of two lines", 'Report\r\na,b\r\n"x\r\ny",z\r\n', 'line 4: column "b": "z"'],
    ["a short row", "a,b\nx\n", 'line 2: column "b": no cell after "x"'],
    ["a long row", "a,b\nx,1,234\n", 'line 2: column 3: "234" has no header'],
    ["an open quote", 'a,b\nx,1\n"y,2\nz,3\n', 'line 3: column "a": ""y,2" opens a quote'],
    ["text after a quote", 'a,b\n"x"y,1\n', 'line 2: column "a": ""x"y,1" goes on'],
    ["a missing column", "a;bb\nx;1\n", 'line 1: the header has no column "b"; it has "a", "bb"'],
    ["a row that looks like the header", "a,c\nx,1\na,b\n", 'line 1: the header has no column "b"'],
    ["a column named twice", "a,B,B\nx,1,2\n", 'line 1: the header must name the column "b" exactly once'],
    ["an empty file", "", "has no header row"],
    ["two encodings", bytes("a,b\nZo\xc3\xab,1\nZo\xeb,2\n"), "line 2: the file is neither UTF-8 nor Windows-1252"],
    ["broken UTF-8", bytes("\xef\xbb\xbfa,b\nx,1\nZo\xeb,2\n"), 'line 3: "Zo\ufffd" is not valid UTF-8'],
    ["a workbook", "PK\x03\x04", "a workbook"],
    ["a control character, escaped", "a,b\nx,\x1b[2J\n", String.raw`"\u{1b}[2J"`],
  ])("%s", async (_, content, expected) => expect(await refusal("a: String, b: Int", content)).toContain(expected));
});

describe("code pages", () => {
  const file = (cells) => Buffer.concat(["a", ...cells].flatMap((cell) => [bytes(cell), bytes("\n")]));

  test("a file that is taken for Windows-1252 gets a notice, or else the process a warning", async () => {
    const notices = [];
    await read("a: String", file(["x", "Zo\xeb"]), { onNotice: (message) => notices.push(message) });
    expect(notices).toEqual([expect.stringContaining('line 3: read as Windows-1252, which gives "Zoë"')]);

    const warning = once(process, "warning");
    await read("a: String", file(["x", "Zo\xeb"]));
    expect(await warning).toMatchObject([{ name: "RqlWarning", message: expect.stringContaining('"Zoë"') }]);
  });

  test.each([
    ["Windows-1250, Polish", ["Wroc\xb3aw", "\xa3\xf3d\x9f"]],
    ["Windows-1250, Czech", ["Dvo\xf8\xe1k", "Zden\xeck"]],
    ["Windows-1251", ["\xc8\xe2\xe0\xed", "\xcc\xee\xf1\xea\xe2\xe0"]],
    ["Windows-1253", ["\xc1\xe8\xde\xed\xe1", "\xd0\xdc\xf4\xf1\xe1"]],
    ["Shift JIS", ["\x93\x8c\x8b\x9e", "\x8eR\x93c"]],
    ["GBK", ["\xb1\xb1\xbe\xa9", "\xc9\xcf\xba\xa3"]],
    ["Mac Roman", ["M\x9fller", "Caf\x8e"]],
    ["code page 850", ["K\x94ln", "Caf\x82"]],
  ])("%s is refused", async (_, cells) => {
    expect(await refusal("a: String", file(cells))).toContain("line 2: the file is neither UTF-8 nor Windows-1252");
  });

  test("Western signs and samples of letters pass", () => {
    expect(misreadAt("¿Qué? «naïve» „Größe“ ‘l’été…’ 5 m³ £5 ¥300 €9 ½ ±2° n°5 Škoda® œuvre äöüß ÆØÅ")).toBe(-1);
  });

  test.each("ca da de es et fi fo fr ga is it nb nl pt sv".split(" "))(
    "so do the names of countries in %s",
    (locale) => {
      const names = new Intl.DisplayNames(locale, { type: "region" });
      const letters = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"];
      const lists = letters.map((first) => letters.map((second) => names.of(first + second)).join("\n"));
      expect(lists.filter((list) => misreadAt(list) >= 0)).toEqual([]);
    },
  );
});

test("labels that differ only in case each get their own column", async () => {
  expect(await read("a: Int, A: Int", "A,a\n1,2\n")).toEqual([[2n, 1n]]);
});

test("any text comes back unchanged", async () => {
  const unit = fc.constantFrom(...'a ,;\t|"\r\n\\%_?$1-é😀\ufeff');
  const cell = fc.option(fc.string({ unit }));
  const files = fc.tuple(
    fc.array(fc.tuple(cell, cell)),
    fc.constantFrom(",", ";", "\t"),
    fc.constantFrom("\n", "\r\n", "\r"),
  );
  const property = fc.asyncProperty(files, async ([rows, separator, end]) => {
    const spell = (text) =>
      text === null ? "" : /^$|[,;\t"\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
    const content = [["a", "b"], ...rows].map((row) => row.map(spell).join(separator) + end).join("");
    expect(await read("a: String?, b: String?", content)).toEqual(rows);
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});

test.each([
  ["UTF-8", (text) => text],
  ["UTF-16", utf16],
])("a large file in %s comes in batches, wherever its chunks end", async (_, encode) => {
  const texts = Array.from({ length: 40_000 }, (_, index) => `😀"é\r\n${"x".repeat(index % 7)}`);
  const path = saved(encode(`a\r\n${texts.map((text) => `"${text.replace('"', '""')}"\r\n`).join("")}`));
  expect((await rowsAt(path, "a: String")).flat().join("|")).toBe(texts.join("|"));

  const stop = new AbortController();
  const batches = readRows(path, declared("a: String"), { signal: stop.signal });
  expect((await batches.next()).value.length).toBeLessThan(texts.length);
  stop.abort(new Error("stopped"));
  await expect(batches.next()).rejects.toThrow("stopped");
});

describe("a table's file", () => {
  const find = (table, ...names) =>
    findDataFile(folderWith(Object.fromEntries(names.map((name) => [name, ""]))), table);

  test("may have another case and spaces", () => expect(basename(find("edges", " Edges .CSV"))).toBe(" Edges .CSV"));
  test("is the exact one first", () => expect(basename(find("edges", " edges.csv", "edges.csv"))).toBe("edges.csv"));
  test("may be absent", () => expect(find("edges", "edges.txt")).toBeNull());
  test("is never outside the folder", () => {
    const folder = join(folderWith({ "edges.csv": "" }), "inner");
    mkdirSync(folder);
    expect(findDataFile(folder, "../edges")).toBeNull();
  });
  test("is not picked among two", () => expect(() => find("edges", "Edges.csv", "edges .csv")).toThrow("Edges.csv"));
  test("needs its folder", () => expect(() => findDataFile(join(folderWith(), "no"), "t")).toThrow("not a folder"));
});
