// `NULL` is text in a String column, since it may be meant. Where the same file uses it for null, it probably is not.
import { at } from "../../diagnostics/unreachable.js";
import { isNullWord } from "./cells.js";
import { quoted } from "./problems.js";
import type { CsvRecord } from "./records.js";
import { lineOf, type CsvTable } from "./table.js";

/** The first cell of a nullable column that holds a certain word for null. */
interface Sighting {
  readonly word: string;
  readonly label: string;
  readonly isText: boolean;
  readonly line: number;
}

export class NullWords {
  readonly #table: CsvTable;
  readonly #sightings = new Map<string, Sighting>();

  constructor(table: CsvTable) {
    this.#table = table;
  }

  findIn(records: readonly CsvRecord[]): void {
    for (const [column, { label, type }] of this.#table.columns.entries()) {
      if (!type.nullable) continue;
      const place = at(this.#table.places, column);
      for (const record of records) {
        const word = record.cells[place]?.trim() ?? "";
        if (!isNullWord(word)) continue;
        const key = `${column} ${word}`;
        if (this.#sightings.has(key)) continue;
        this.#sightings.set(key, { word, label, isText: type.base === "String", line: lineOf(record, place) });
      }
    }
  }

  notes(): string[] {
    const sightings = [...this.#sightings.values()];
    return sightings.flatMap(({ word, label, isText, line }) => {
      const asNull = isText && sightings.find((other) => other.word === word && !other.isText);
      if (!asNull) return [];
      const place = `${this.#table.source.path}, line ${line}: column ${quoted(label)}`;
      const reading = `${quoted(word)} is read as text, though it is null in column ${quoted(asNull.label)}`;
      return [`${place}: ${reading}; for a null in a String?, leave the cell empty`];
    });
  }
}
