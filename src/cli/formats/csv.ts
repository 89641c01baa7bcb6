import { valueToText } from "../../language/format.js";
import type { ScalarType, Value } from "../../language/types.js";
import { escapeCell } from "../terminal.js";
import type { FormatOptions, RowFormat } from "./format.js";

// Spreadsheets skip leading space, and some take the full-width signs too.
const formula = /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;
// The empty string is quoted to set it apart from null. Some locales split cells at semicolons or tabs.
const needsQuotes = /[",;\t\r\n]|^$|^\s|\s$/;

export function csvFormat({ columns, terminal, raw }: FormatOptions): RowFormat {
  function field(text: string): string {
    const shown = terminal ? escapeCell(text) : text;
    return needsQuotes.test(shown) ? `"${shown.replaceAll('"', '""')}"` : shown;
  }

  function textField(text: string): string {
    return field(!raw && formula.test(text) ? `'${text}` : text);
  }

  function printer(type: ScalarType): (value: Value) => string {
    if (type.base === "String") return (value) => textField(String(value));
    return type.base === "List" ? (value) => field(valueToText(value, type)) : String;
  }

  const cells = columns.map(({ type }, index) => ({ print: printer(type), index }));
  let header = `${columns.map(({ label }) => textField(label)).join(",")}\n`;
  return {
    rows(batch): string {
      let text = header;
      header = "";
      for (const row of batch) {
        for (const { print, index } of cells) {
          const value = row[index] ?? null;
          text += (index ? "," : "") + (value === null ? "" : print(value));
        }
        text += "\n";
      }
      return text;
    },
    end: () => header,
  };
}
