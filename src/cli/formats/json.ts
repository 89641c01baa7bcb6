import { valueToJson } from "../../language/format.js";
import type { Row } from "../../language/types.js";
import { escapeCell } from "../terminal.js";
import type { FormatOptions, RowFormat } from "./format.js";

/** Built as text: an object would move a label such as `1` to the front, and has no way to print a bigint. */
function objectPrinter({ columns, terminal }: FormatOptions): (row: Row) => string {
  const cells = columns.map(({ label, type }, index) => ({
    type,
    index,
    key: `${index ? "," : ""}${JSON.stringify(label)}:`,
  }));
  return (row) => {
    let text = "{";
    for (const { key, type, index } of cells) text += key + valueToJson(row[index] ?? null, type);
    return `${terminal ? escapeCell(text) : text}}`;
  };
}

/** The bracket closes only at the end, so the output of a run that failed does not parse. */
export function jsonFormat(options: FormatOptions): RowFormat {
  const print = objectPrinter(options);
  let opened = false;
  return {
    rows(batch): string {
      let text = "";
      for (const row of batch) {
        text += (opened ? ",\n  " : "[\n  ") + print(row);
        opened = true;
      }
      return text;
    },
    end: () => (opened ? "\n]\n" : "[]\n"),
  };
}

export function jsonLinesFormat(options: FormatOptions): RowFormat {
  const print = objectPrinter(options);
  return {
    rows(batch): string {
      let text = "";
      for (const row of batch) text += `${print(row)}\n`;
      return text;
    },
    end: () => "",
  };
}
