import type { BuiltInDriver } from "../../../node/built-in-driver.js";
import { filePath } from "../../../node/url.js";

const members = ["prepare", "pragma"];

export function isDatabase(handle: unknown): boolean {
  return members.every((name) => name in Object(handle));
}

export const sqlite: BuiltInDriver = {
  packageName: "better-sqlite3",
  schemes: ["sqlite"],
  urlForm: "sqlite:PATH",
  openUrl: async (url, signal) => (await import("./open.js")).openFile(filePath(url), signal),
  handles: [{ members, adopt: async (handle) => (await import("./open.js")).adoptDatabase(handle) }],
  selectFromCsv: null,
};
