import { RqlError } from "../../diagnostics/error.js";
import { at } from "../../diagnostics/unreachable.js";
import type { Column, Row, ScalarType, Value } from "../../language/types.js";
import { warnProcess } from "../files/text.js";
import { spellCell } from "./cells.js";
import { settle, survey, type Conventions } from "./conventions.js";
import { NullWords } from "./null-words.js";
import { quoted, Refusal } from "./problems.js";
import type { CsvRecord } from "./records.js";
import type { ReadOptions } from "./source.js";
import { isReadings } from "./spelling.js";
import { cellProblem, openTable, readRecords } from "./table.js";

/** The file's rows in the order of `columns`, in batches that are never empty and hold some 64 kB of the file. */
export async function* readRows(
  path: string,
  columns: readonly Column[],
  options: ReadOptions = {},
): AsyncGenerator<Row[]> {
  const table = await openTable(path, columns, options);
  const conventions: Conventions = { table, precedents: [], surveyed: false };
  const nullWords = new NullWords(table);
  for await (const records of readRecords(table)) {
    const rows: Row[] = [];
    while (rows.length < records.length) {
      const row = rowOf(conventions, at(records, rows.length));
      if (row) rows.push(row);
      else await survey(conventions);
    }
    nullWords.findIn(records);
    if (rows.length > 0) yield rows;
  }
  const { onNotice = warnProcess } = options;
  for (const note of nullWords.notes()) onNotice(note);
}

function verified({ verify }: ReadOptions, value: Value, type: ScalarType): Value | Refusal {
  try {
    verify?.(value, type);
    return value;
  } catch (error) {
    if (error instanceof RqlError) return new Refusal(`cannot be loaded: ${error.message}`);
    throw error;
  }
}

/** Undefined where a cell needs the file to be surveyed first. */
function rowOf(conventions: Conventions, record: CsvRecord): Row | undefined {
  const { table } = conventions;
  const row: Value[] = [];
  for (const { type } of table.columns) {
    const place = at(table.places, row.length);
    const cell = record.cells[place] ?? null;
    const spelled = spellCell(cell, type);
    const settled = isReadings(spelled) ? settle(conventions, record, row.length, spelled) : spelled;
    if (settled === undefined) return undefined;
    const value = settled instanceof Refusal ? settled : verified(table.source.options, settled, type);
    if (value instanceof Refusal) throw cellProblem(table, record, place, `${quoted(cell ?? "")} ${value.reason}`);
    row.push(value);
  }
  return row;
}
