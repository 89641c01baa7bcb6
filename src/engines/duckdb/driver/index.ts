import type { BuiltInDriver } from "../../../node/built-in-driver.js";
import { filePath } from "../../../node/url.js";
import { selectFromPlainFile } from "./csv.js";

export const duckdb: BuiltInDriver = {
  packageName: "@duckdb/node-api",
  schemes: ["duckdb"],
  urlForm: "duckdb:PATH",
  openUrl: async (url) => (await import("./open.js")).openFile(filePath(url)),
  handles: [
    { members: ["connect", "closeSync"], adopt: async (handle) => (await import("./open.js")).adoptInstance(handle) },
    {
      members: ["interrupt", "runAndReadAll"],
      adopt: async (handle) => (await import("./open.js")).adoptConnection(handle),
    },
  ],
  selectFromCsv: selectFromPlainFile,
};
