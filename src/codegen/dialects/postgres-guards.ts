// Only a superuser may limit the files that PostgreSQL spills to, and nothing limits the hash table of a recursive
// UNION. So a statement adds up its own rows' sizes as they pass, which a window does without keeping them.
import { sql } from "../sql/tree.js";
import type { Guards, NamedColumn } from "./dialect.js";

const bytesForRow = 100;

/** About what a short row takes in a file. */
const bytesForDerivation = 40;

/** A set keeps only some of the rows that its step derives, so even a small limit leaves room for these. */
const leastMeteredBytes = 64_000_000;

/** The server holds many copies of the row at hand, so one row gets only a small part of the space. */
function widestRow(rowLimit: number): number {
  return Math.max(rowLimit, 16_000_000);
}

/** Stored text is compressed, and a text that doubles compresses very well. */
function sizeOf({ name, type }: NamedColumn): string {
  return `coalesce(${type.base === "String" ? "octet_length" : "pg_column_size"}(r.${name}), 0)`;
}

/** What stands before and after a subquery, to fail once its rows take more than `most` bytes. */
function counting(size: string, most: number, rowLimit: number): [before: string, after: string] {
  const sizes = `${size} AS "rqlc size", sum(${size}) OVER (ROWS UNBOUNDED PRECEDING) AS "rqlc used"`;
  const tooLarge = `"rqlc used" > ${most} OR "rqlc size" > ${widestRow(rowLimit)}`;
  const check = `CASE WHEN ${tooLarge} THEN CAST('rqlc row limit ' || "rqlc used" AS boolean) ELSE true END`;
  // Without the OFFSET, a reader's filter would go first, and the rows that it drops would never be checked.
  return [`(SELECT * FROM (SELECT r.*, ${sizes} FROM `, ` AS r) AS r WHERE ${check} OFFSET 0)`];
}

export const postgresGuards: Guards = {
  reader(name, long, rowLimit) {
    const size = [bytesForRow, ...long.map(sizeOf)].join(" + ");
    return counting(size, rowLimit * bytesForRow, rowLimit).join(name);
  },
  meter(rows, long, rowLimit) {
    const size = [bytesForDerivation, ...long.map(sizeOf)].join(" + ");
    const [before, after] = counting(size, Math.max(2 * rowLimit * bytesForRow, leastMeteredBytes), rowLimit);
    return sql`${before}${rows}${after}`;
  },
  armFunction: null,
  limitsInserts: true,
};
