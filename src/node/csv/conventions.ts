// Settles cells such as 03/04/2026 and 1,234 by the cells of the file that can be read in only one way.
import { at, known } from "../../diagnostics/unreachable.js";
import { isNumber } from "../../language/type-traits.js";
import type { ScalarType, Value } from "../../language/types.js";
import { spellCell } from "./cells.js";
import { quoted, Refusal } from "./problems.js";
import type { CsvRecord } from "./records.js";
import { isReadings, type Convention, type Readings } from "./spelling.js";
import { lineOf, readRecords, type CsvTable } from "./table.js";

/** The first cell of a column that was read by a convention. */
interface Precedent {
  readonly convention: Convention;
  readonly line: number;
  readonly text: string;
}

export interface Conventions {
  readonly table: CsvTable;
  readonly precedents: (Precedent | undefined)[];
  /** Whether the whole file has been searched for precedents. */
  surveyed: boolean;
}

const decimalMarks: readonly Convention[] = ["decimal point", "decimal comma"];

function isNumeric({ base }: ScalarType): boolean {
  return isNumber(base);
}

function cellText({ places }: CsvTable, { cells }: CsvRecord, column: number): string {
  return cells[at(places, column)] ?? "";
}

function precedentAt(table: CsvTable, record: CsvRecord, column: number, convention: Convention): Precedent {
  return { convention, line: lineOf(record, at(table.places, column)), text: cellText(table, record, column) };
}

/** A second pass over the file, made only when a cell needs it, so that no row has to wait in memory. */
export async function survey(conventions: Conventions): Promise<void> {
  const { table, precedents } = conventions;
  conventions.surveyed = true;
  for await (const records of readRecords(table)) {
    for (const [column, { type }] of table.columns.entries()) {
      if (precedents[column] || type.base === "String") continue;
      for (const record of records) {
        const spelled = spellCell(record.cells[at(table.places, column)] ?? null, type);
        if (!isReadings(spelled) || spelled.size > 1) continue;
        precedents[column] = precedentAt(table, record, column, known([...spelled.keys()][0]));
        break;
      }
    }
  }
}

/** For a number such as 1,234 that its own column leaves open: the other columns, and then the separator. */
function fileConvention({ table, precedents }: Conventions, type: ScalarType, text: string): Convention | undefined {
  const { character } = table.separator;
  const usual = character === ";" ? "decimal comma" : "decimal point";
  const hasUsualMark = text.includes(usual === "decimal comma" ? "," : ".");
  // The file's separator implies a decimal mark. It decides only a fraction that has that mark, or an Int that has the other.
  const suggested = hasUsualMark !== (type.base === "Int") ? usual : undefined;
  const isStandardSpelling = character === "," && suggested && hasUsualMark;
  const shown = decimalMarks.filter((mark) => precedents.some((other) => other?.convention === mark));
  return shown.length === 1 && !isStandardSpelling ? shown[0] : suggested;
}

function ambiguity(type: ScalarType, readings: Readings): Refusal {
  const choices = [...readings].map(([convention, value]) => {
    return `${value instanceof Refusal ? "a fraction" : String(value)} (${convention})`;
  });
  const advice = isNumeric(type) ? "without thousands separators and with other than three decimals" : "year first";
  return new Refusal(`is ambiguous: ${choices.join(" or ")}, and nothing in the column settles it; write it ${advice}`);
}

/** The cell's value under its column's convention. Undefined asks for a `survey` first. */
export function settle(
  conventions: Conventions,
  record: CsvRecord,
  column: number,
  readings: Readings,
): Value | Refusal | undefined {
  const { table, precedents } = conventions;
  let precedent = precedents[column];
  if (!precedent) {
    const { type } = at(table.columns, column);
    let convention = readings.size === 1 ? [...readings.keys()][0] : undefined;
    if (!convention && !conventions.surveyed) return undefined;
    if (isNumeric(type)) convention ??= fileConvention(conventions, type, cellText(table, record, column));
    if (!convention) return ambiguity(type, readings);
    precedent = precedents[column] = precedentAt(table, record, column, convention);
  }
  const { convention, line, text } = precedent;
  return (
    readings.get(convention) ??
    new Refusal(
      `is written with the ${[...readings.keys()].join()}, but ${quoted(text)} on line ${line} with the ${convention}`,
    )
  );
}
