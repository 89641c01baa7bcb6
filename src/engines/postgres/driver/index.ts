import { hasMembers, type BuiltInDriver } from "../../../node/built-in-driver.js";
import { serverUrl } from "../../../node/url.js";

export const postgres: BuiltInDriver = {
  packageName: "pg",
  schemes: ["postgres", "postgresql"],
  urlForm: "postgres://…",
  openUrl: async (url, signal) => (await import("./open.js")).openUrl(serverUrl(url), signal),
  adopt(handle) {
    if (hasMembers(handle, "query", "totalCount")) return import("./adopt.js").then((open) => open.adoptPool(handle));
    if (!hasMembers(handle, "query", "connection", "processID")) return null;
    return import("./adopt.js").then((open) => open.adoptClient(handle));
  },
  selectFromCsv: null,
};
