import { hasMembers, type BuiltInDriver } from "../../../node/built-in-driver.js";
import { serverUrl } from "../../../node/url.js";

/** It asks the server whether it is MariaDB or MySQL, whatever the URL says. */
export const mariadb: BuiltInDriver = {
  packageName: "mysql2",
  schemes: ["mariadb"],
  urlForm: "mariadb://…",
  openUrl: async (url, signal) => (await import("./open.js")).openUrl(serverUrl(url), signal),
  adopt(handle) {
    if (hasMembers(handle, "execute", "getConnection"))
      return import("./open.js").then((open) => open.adoptPool(handle));
    if (!hasMembers(handle, "execute", "unprepare")) return null;
    return import("./open.js").then((open) => open.adoptConnection(handle));
  },
  selectFromCsv: null,
};
