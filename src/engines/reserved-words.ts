import { reservedWords as duckdb } from "./duckdb/reserved-words.js";
import { reservedWords as mariadb } from "./mariadb/reserved-words.js";
import { reservedWords as postgres } from "./postgres/reserved-words.js";
import { reservedWords as sqlite } from "./sqlite/reserved-words.js";

/** These engines all quote a word that any of them reserves, so that a name is quoted alike in the SQL for each. */
export const reservedWords: ReadonlySet<string> = new Set([...postgres, ...sqlite, ...duckdb, ...mariadb]);
