import type { FormatOptions, RowFormat } from "./format.js";

export type RowFormatName = "table" | "json" | "jsonl" | "csv";

/** Each is loaded when asked for. */
export const rowFormats: Readonly<Record<RowFormatName, (options: FormatOptions) => Promise<RowFormat>>> = {
  table: async (options) => (await import("./table.js")).tableFormat(options),
  json: async (options) => (await import("./json.js")).jsonFormat(options),
  jsonl: async (options) => (await import("./json.js")).jsonLinesFormat(options),
  csv: async (options) => (await import("./csv.js")).csvFormat(options),
};
