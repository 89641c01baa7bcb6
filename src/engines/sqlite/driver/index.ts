import type { BuiltInDriver } from "../../../node/built-in-driver.js";
import { filePath } from "../../../node/url.js";

export const sqlite: BuiltInDriver = {
  packageName: "better-sqlite3",
  schemes: ["sqlite"],
  urlForm: "sqlite:PATH",
  openUrl: async (url, signal) => (await import("./open.js")).openFile(filePath(url), signal),
  handles: [
    { members: ["prepare", "pragma"], adopt: async (handle) => (await import("./open.js")).adoptDatabase(handle) },
  ],
  selectFromCsv: null,
};
