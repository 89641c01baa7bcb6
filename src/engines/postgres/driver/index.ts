import type { BuiltInDriver } from "../../../node/built-in-driver.js";
import { serverUrl } from "../../../node/url.js";

export const postgres: BuiltInDriver = {
  packageName: "pg",
  schemes: ["postgres", "postgresql"],
  urlForm: "postgres://…",
  openUrl: async (url, signal) => (await import("./open.js")).openUrl(serverUrl(url), signal),
  handles: [
    { members: ["query", "totalCount"], adopt: async (handle) => (await import("./adopt.js")).adoptPool(handle) },
    {
      members: ["query", "connection", "processID"],
      adopt: async (handle) => (await import("./adopt.js")).adoptClient(handle),
    },
  ],
  selectFromCsv: null,
};
