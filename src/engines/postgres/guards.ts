// Only a superuser may limit the files that PostgreSQL spills to, and nothing limits the hash table of a recursive
// UNION. So a statement adds up its own rows' sizes as they pass, which a window does without keeping them.
import { widestRow } from "../../codegen/plan/plan.js";
import { sql } from "../../codegen/sql/tree.js";
import type { Guards, NamedColumn } from "../../codegen/dialect.js";

const bytesForRow = 100;

/** A set keeps only some of the rows that its step derives, so these count for less, and a small limit allows more. */
const bytesForDerivation = 25;
const leastMeteredBytes = 64_000_000;

/** Stored text is compressed, and a text that doubles compresses very well. */
function sizeOf({ name, type }: NamedColumn): string {
  return `coalesce(${type.base === "String" ? "octet_length" : "pg_column_size"}(r.${name}), 0)`;
}

function failsPast(bytes: string, most: number): string {
  return `CASE WHEN ${bytes} > ${most} THEN CAST('rqlc row limit ' || ${bytes} AS boolean) ELSE true END`;
}

/** What stands before and after a subquery, to fail once its rows take more than `most` bytes. */
function counting(long: readonly NamedColumn[], overhead: number, most: number, rowLimit: number): [string, string] {
  const size = [overhead, ...long.map(sizeOf)].join(" + ");
  const total = `sum(${size}) OVER (ROWS UNBOUNDED PRECEDING) AS "rqlc used"`;
  // A window whose last few rows overflow work_mem reads all its input before it gives another row.
  const narrow = long.length > 0 ? ` WHERE ${failsPast(`(${size})`, widestRow(rowLimit))}` : "";
  // Without the OFFSET, a reader's filter would go first, and the rows that it drops would never be checked.
  return [
    `(SELECT * FROM (SELECT r.*, ${total} FROM `,
    ` AS r${narrow}) AS r WHERE ${failsPast('"rqlc used"', most)} OFFSET 0)`,
  ];
}

export const postgresGuards: Guards = {
  reader: (name, long, rowLimit) => counting(long, bytesForRow, rowLimit * bytesForRow, rowLimit).join(name),
  meter(rows, long, rowLimit) {
    const most = Math.max(rowLimit * bytesForRow, leastMeteredBytes);
    const [before, after] = counting(long, bytesForDerivation, most, rowLimit);
    // This OFFSET keeps the check from being pushed into the join, to be computed twice and before its filters.
    return sql`${before}(SELECT * FROM ${rows} AS r OFFSET 0)${after}`;
  },
  armFunction: null,
  limitsInserts: true,
};
