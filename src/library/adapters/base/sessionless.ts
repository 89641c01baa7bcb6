// Over HTTP each statement may go to another session, so there are no transactions, settings or temporary tables.
// A run then sends only the statements that read, and so needs a plan of one statement.
import { RqlError } from "../../../diagnostics/error.js";
import { ordinarySession } from "../../../engines/postgres/settings.js";
import type { Driver } from "../../types.js";
import { libraryDriver, type Family, type LibrarySession } from "./driver.js";

const reason = "this client cannot keep one session from a statement to the next";

/** With the code of a read-only database, on which a run falls back to a single statement or says why it cannot. */
function noTemporaryTables(family: Family): Error {
  return Object.assign(new Error(reason), { code: family === "postgres" ? "25006" : "SQLITE_READONLY" });
}

export function sessionlessDriver(family: Family, query: LibrarySession["query"]): Driver {
  // A recursion that is cut short there only raises a warning, which takes a second statement to read.
  if (family === "mysql") throw new RqlError("usage", `rqlc needs a session on MariaDB and MySQL, and ${reason}`);
  let isFit = family !== "postgres";
  return libraryDriver(family, async () => {
    isFit ||= (await query(`SELECT 1 AS fit WHERE ${ordinarySession}`)).length > 0;
    if (!isFit) throw new Error(`${reason}, so the server's own settings must meet: ${ordinarySession}`);
    return {
      query,
      execute(sql) {
        if (sql.startsWith("CREATE")) throw noTemporaryTables(family);
        return 0;
      },
      inTransaction: () => false,
      release() {},
    };
  });
}
