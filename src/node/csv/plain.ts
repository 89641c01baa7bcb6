// The bulk path: files so plain that an engine's own CSV reader must give the very rows that `readRows` gives.
import { isUtf8 } from "node:buffer";
import { resolve, sep } from "node:path";
import { at } from "../../diagnostics/unreachable.js";
import type { Column, ScalarType } from "../../language/types.js";
import { latin1 } from "../files/text.js";
import { namingCells } from "./header.js";
import { scanRecord } from "./records.js";
import { readChunks, type ReadOptions } from "./source.js";

export interface PlainFile {
  /** Absolute. */
  readonly path: string;
  readonly lineEnd: "\n" | "\r\n";
  /** The number of cells in each row. */
  readonly width: number;
  /** Whether no Int has over nine digits, so that each fits in 32 bits, which DuckDB joins faster. */
  readonly smallInts: boolean;
  /** The declared columns, each with its place in the header, from 0. */
  readonly columns: readonly Readonly<{ type: ScalarType; place: number }>[];
}

// These patterns run over bytes, each read as one Latin-1 character.
const anyCell = String.raw`(?:[^,"\r\n\0\x1a]*|"[^"\r\0]*(?:""[^"\r\0]*)*")`;
const leapYear = String.raw`(?:\d\d(?:0[48]|[2468][048]|[13579][26])|(?:[02468][048]|[13579][26])00)`;
const monthAndDay = String.raw`(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)`;
const date = String.raw`(?!0000)(?:\d{4}-${monthAndDay}|${leapYear}-02-29)`;
const minusUnlessZero = String.raw`(?:-(?=[0.]*[1-9]))?`;
const smallInt = String.raw`-?\d{1,9}`;

const plainCells: Readonly<Record<ScalarType["base"], string | null>> = {
  Int: String.raw`-?\d{1,18}`,
  Float: String.raw`${minusUnlessZero}\d{1,20}(?:\.\d{1,20})?(?:[eE][+-]?\d\d?)?`,
  Decimal: String.raw`-?\d{1,18}(?:\.\d{1,9})?`,
  Bool: "(?:true|false)",
  String: anyCell,
  Date: date,
  Timestamp: String.raw`${date}[T ](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,6})?Z?`,
  Uuid: String.raw`[\da-fA-F]{8}(?:-[\da-fA-F]{4}){3}-[\da-fA-F]{12}`,
  List: null,
  Null: null,
};

/** Well below the 2 MB at which DuckDB gives up on a line. */
const longestRow = 512 * 1024;

function plainHeader(path: string, bytes: Uint8Array, columns: readonly Column[]): [PlainFile, number] | null {
  const match = /^[^\r\n\0]*(\r?\n)/.exec(latin1(bytes.subarray(0, bytes.indexOf(0x0a) + 1)));
  if (!match || !new RegExp(`^(?:${anyCell},)*${anyCell}\r?\n`).test(match[0])) return null;
  const line = Buffer.from(match[0], "latin1").toString();
  const scanned = scanRecord(line, 0, { character: ",", spaced: false }, true);
  if (scanned.kind !== "record" || /^\ufeff?"?sep=|, /i.test(line)) return null;

  const naming = namingCells(
    scanned.cells.map((cell) => cell ?? ""),
    columns,
  );
  const places = naming.flat();
  if (naming.some((own) => own.length !== 1) || new Set(places).size < columns.length) return null;
  const file: PlainFile = {
    path,
    lineEnd: match[1] === "\n" ? "\n" : "\r\n",
    width: scanned.cells.length,
    smallInts: true,
    columns: columns.map(({ type }, index) => ({ type, place: at(places, index) })),
  };
  return [file, match[0].length];
}

/**
 * Matches some whole plain rows: only a few, since the matcher's stack grows with each, at ten times the cost.
 * A row that may be all blank is not plain.
 */
function rowsPattern({ width, columns, lineEnd, smallInts }: PlainFile): RegExp {
  const cells = Array<string>(width).fill(anyCell);
  for (const { type, place } of columns) {
    const cell = type.base === "Int" && smallInts ? smallInt : plainCells[type.base];
    cells[place] = `(?:${cell})${type.nullable ? "?" : ""}`;
  }
  const blank = String.raw`(?:[,"\s]|\xc2\xa0|[\xe1-\xe3\xef][\x80\x81\x9a\xbb][\x80-\xbf])*?${lineEnd}`;
  const mayBeBlank = columns.every(({ type }) => type.nullable || type.base === "String");
  return new RegExp(`(?:${mayBeBlank ? `(?!${blank})` : ""}${cells.join(",")}${lineEnd}){1,64}`, "y");
}

/**
 * Null unless the file is UTF-8, has its header on the first line, commas, one kind of line ending and no blank rows,
 * and spells every cell in the standard way. It takes one pass over the bytes, and builds no cells.
 */
export async function plainFile(
  path: string,
  columns: readonly Column[],
  options: ReadOptions = {},
): Promise<PlainFile | null> {
  const absolute = resolve(path);
  const isGlob = /[*?[\\]/.test(absolute.replaceAll(sep, "/"));
  if (isGlob || columns.some(({ type }) => plainCells[type.base] === null)) return null;

  let scan: Scan | undefined;
  for await (let bytes of readChunks(path, options)) {
    if (!isUtf8(bytes)) return null;
    if (!scan) {
      const header = plainHeader(absolute, bytes, columns);
      if (!header) return null;
      scan = { file: header[0], rows: rowsPattern(header[0]), rest: "" };
      bytes = bytes.subarray(header[1]);
    }
    scan = advanced(scan, latin1(bytes));
    if (scan.rest.length > longestRow) return null;
  }
  if (scan?.rest) scan = advanced(scan, scan.file.lineEnd);
  return scan?.rest === "" ? scan.file : null;
}

interface Scan {
  readonly file: PlainFile;
  readonly rows: RegExp;
  /** The text after the last plain row. */
  readonly rest: string;
}

/** Ints are taken to be small until a row matches only without that. */
function advanced(scan: Scan, text: string): Scan {
  const rest = unmatched(scan.rows, scan.rest + text);
  if (!scan.file.smallInts || !rest.includes("\n")) return { ...scan, rest };
  const file = { ...scan.file, smallInts: false };
  const rows = rowsPattern(file);
  const shorter = unmatched(rows, rest);
  return shorter.length < rest.length ? { file, rows, rest: shorter } : { ...scan, rest };
}

function unmatched(rows: RegExp, text: string): string {
  let end = (rows.lastIndex = 0);
  while (rows.test(text)) end = rows.lastIndex;
  return text.slice(end);
}
