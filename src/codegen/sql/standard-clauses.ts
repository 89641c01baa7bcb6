// The spellings that several dialects share.
import type { Dialect, Placeholders } from "../dialect.js";
import { sql, sqlSelect, type SqlQuery, type SqlSelect } from "./tree.js";

export const dollarPlaceholders: Placeholders = { numbered: true, write: (number) => `$${number}`, shared: null };

/** SQLite has `?1` too, but better-sqlite3 takes that for a name, and would not bind it by position. */
export function questionPlaceholders(readBy: "subquery" | "join"): Placeholders {
  return { numbered: false, write: () => "?", shared: { readBy, hint: "" } };
}

/** LIMIT and OFFSET. `all` is the count that stands for no limit, where OFFSET cannot stand alone. */
export function limitOffset(all: string | null): Dialect["slice"] {
  return (offset, limit) => {
    const count = limit ?? all;
    const clauses = [count === null ? "" : `LIMIT ${count}`, offset > 0n || count === null ? `OFFSET ${offset}` : ""];
    return clauses.filter(Boolean).join(" ");
  };
}

export function offsetFetch(offset: bigint, limit: bigint | null): string {
  return `OFFSET ${offset} ROWS${limit === null ? "" : ` FETCH NEXT ${limit} ROWS ONLY`}`;
}

/** `SELECT * FROM (query) AS alias` */
export function selectFrom(query: SqlQuery, alias: string | null): SqlSelect {
  const source = alias === null ? sql`${query}` : sql`${query} AS ${alias}`;
  return sqlSelect({ columns: [sql`*`], from: [{ join: "", source, reads: null, on: [] }] });
}
