import { hasMembers, type BuiltInDriver } from "../../../node/built-in-driver.js";
import { filePath } from "../../../node/url.js";
import { selectFromPlainFile } from "./csv.js";

export const duckdb: BuiltInDriver = {
  packageName: "@duckdb/node-api",
  schemes: ["duckdb"],
  urlForm: "duckdb:PATH",
  openUrl: async (url) => (await import("./open.js")).openFile(filePath(url)),
  adopt(handle) {
    if (hasMembers(handle, "connect", "closeSync"))
      return import("./open.js").then((open) => open.adoptInstance(handle));
    if (!hasMembers(handle, "interrupt", "runAndReadAll")) return null;
    return import("./open.js").then((open) => open.adoptConnection(handle));
  },
  selectFromCsv: selectFromPlainFile,
};
