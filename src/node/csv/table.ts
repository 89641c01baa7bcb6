// The records below a file's header: all of its width, and blank only where that stands for a row.
import type { Column } from "../../language/types.js";
import { findLayout, type Layout } from "./header.js";
import { problemAt, quoted } from "./problems.js";
import { countLineBreaks, isBlank, scanRecord, type Cell, type CsvRecord } from "./records.js";
import { openSource, readText, type ReadOptions, type Source } from "./source.js";

export interface CsvTable extends Layout {
  readonly source: Source;
  readonly columns: readonly Column[];
}

const headSize = 100_000;
const longestRecord = 16 * 1024 * 1024;

export async function openTable(path: string, columns: readonly Column[], options: ReadOptions): Promise<CsvTable> {
  const source = await openSource(path, options);
  let head = "";
  let last = true;
  for await (const text of readText(source)) {
    head += text;
    last = head.length < headSize;
    if (!last) break;
  }
  return { ...findLayout(path, head, last, columns), source, columns };
}

/** The line on which a record's cell begins, since a quoted cell before it may hold line breaks. */
export function lineOf({ line, cells }: CsvRecord, place: number): number {
  return cells.slice(0, place).reduce((sum, cell) => sum + countLineBreaks(cell ?? ""), line);
}

export function cellProblem(table: CsvTable, record: CsvRecord, place: number, message: string): Error {
  const name = table.columns[table.places.indexOf(place)]?.label ?? table.header[place]?.trim();
  return problemAt(table.source.path, lineOf(record, place), `column ${name ? quoted(name) : place + 1}: ${message}`);
}

export async function* readRecords(table: CsvTable): AsyncGenerator<CsvRecord[]> {
  let text = "";
  let start = table.body.offset;
  let line = table.body.line;

  const take = (last: boolean): CsvRecord[] => {
    const records: CsvRecord[] = [];
    while (start < text.length) {
      const scanned = scanRecord(text, start, table.separator, last);
      if (scanned.kind === "incomplete") break;
      if (scanned.kind === "malformed") {
        const cell = /^.*/.exec(text.slice(scanned.start, scanned.start + 200))?.[0] ?? "";
        const record = { line, cells: scanned.cells };
        throw cellProblem(table, record, scanned.cells.length, `${quoted(cell)} ${scanned.reason}`);
      }
      if (!isSkipped(table, scanned.cells)) records.push(fitted(table, { line, cells: scanned.cells }));
      start = scanned.end;
      line += scanned.lines;
    }
    return records;
  };

  for await (const more of readText(table.source)) {
    const used = Math.min(start, text.length);
    text = text.slice(used) + more;
    start -= used;
    yield take(false);
    if (text.length - start > longestRecord) {
      if (text.includes('"', start)) take(true); // Names the cell whose quote is open.
      throw problemAt(table.source.path, line, `the row is longer than ${longestRecord} characters`);
    }
  }
  if (text.slice(start).trim() === "\x1a") text = ""; // The end-of-file mark of DOS tools.
  yield take(true);
}

/** A row of empty cells that neither stands for nulls nor spells out a String. A blank line is one empty cell. */
function isSkipped({ columns, places, header }: CsvTable, cells: readonly Cell[]): boolean {
  if (!cells.every(isBlank)) return false;
  if (cells.length < header.length) return true;
  if (columns.every(({ type }) => type.nullable)) return false;
  if (columns.some(({ type }) => !type.nullable && type.base !== "String")) return true;
  return places.every((place) => cells[place] === null);
}

function fitted(table: CsvTable, record: CsvRecord): CsvRecord {
  const { header, columns, separator } = table;
  const { line, cells } = record;
  if (cells.length === header.length) return record;
  const width = (row: readonly Cell[]): number => row.findLastIndex((cell) => !isBlank(cell)) + 1;
  const count = `the row has ${cells.length} ${cells.length === 1 ? "cell" : "cells"} and the header ${header.length}`;

  if (cells.length < header.length) {
    if (cells.length >= width(header) && table.places.every((place) => place < cells.length)) return record;
    throw cellProblem(table, record, cells.length, `no cell after ${quoted(cells.at(-1) ?? "")}; ${count}`);
  }
  if (width(cells) <= header.length) return record;
  // With one column there is no separator, so a spreadsheet leaves the comma in 1,5 unquoted.
  if (header.length === 1 && columns[0]?.type.base !== "String") {
    return { line, cells: [cells.slice(0, width(cells)).join(separator.character)] };
  }
  const extra = header.length + cells.slice(header.length).findIndex((cell) => !isBlank(cell));
  const advice = `a cell that holds ${quoted(separator.character)} needs quotes`;
  throw cellProblem(table, record, extra, `${quoted(cells[extra] ?? "")} has no header; ${count}; ${advice}`);
}
