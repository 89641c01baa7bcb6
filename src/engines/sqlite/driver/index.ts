import { hasMembers, type BuiltInDriver } from "../../../node/built-in-driver.js";
import { filePath } from "../../../node/url.js";

export const sqlite: BuiltInDriver = {
  packageName: "better-sqlite3",
  schemes: ["sqlite"],
  urlForm: "sqlite:PATH",
  openUrl: async (url, signal) => (await import("./open.js")).openFile(filePath(url), signal),
  adopt: (handle) =>
    hasMembers(handle, "prepare", "pragma") ? import("./open.js").then((open) => open.adoptDatabase(handle)) : null,
  selectFromCsv: null,
};
