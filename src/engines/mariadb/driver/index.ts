import type { BuiltInDriver } from "../../../node/built-in-driver.js";
import { serverUrl } from "../../../node/url.js";

/** It asks the server whether it is MariaDB or MySQL, whatever the URL says. */
export const mariadb: BuiltInDriver = {
  packageName: "mysql2",
  schemes: ["mariadb"],
  urlForm: "mariadb://…",
  openUrl: async (url, signal) => (await import("./open.js")).openUrl(serverUrl(url), signal),
  handles: [
    { members: ["execute", "getConnection"], adopt: async (handle) => (await import("./open.js")).adoptPool(handle) },
    { members: ["execute", "unprepare"], adopt: async (handle) => (await import("./open.js")).adoptConnection(handle) },
  ],
  selectFromCsv: null,
};
