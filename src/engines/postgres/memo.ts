// After its first run, a statement carries its own checks of the schema and the session, and so can be sent alone.
import { staleMarker, type ColumnInUse, type Memo } from "../../runtime/connection/connection.js";
import { quoted } from "../../runtime/connection/names.js";
import { qualifiedName } from "./names.js";
import { literal } from "./settings.js";

export interface PostgresMemo extends Memo {
  /** Null unless the plan is one statement. */
  readonly statement: Readonly<{
    /**
     * With all its checks. Null where the session's settings would change its rows, or have it compiled by the JIT, so
     * that the run's own must go before it.
     */
    alone: string | null;
    /** It costs little enough for planning to matter, and for a generic plan to do little harm. */
    prepares: boolean;
  }> | null;
}

/** In the planner's units, which come to some 100 a millisecond. The server takes no generic plan that costs more. */
export const mostPreparedCost = 10_000;

/** Holds where a statement means what it does under `requiredSettings`. */
export const ordinarySession = [
  "current_setting('client_encoding') = 'UTF8'",
  "current_setting('DateStyle') LIKE 'ISO%'",
  "CAST(current_setting('extra_float_digits') AS int) > 0",
  "current_setting('array_nulls') = 'on'",
  "current_setting('transform_null_equals') = 'off'",
].join(" AND ");

/** Holds where a statement that waits for a table's lock then sees the rows that the lock's holder wrote. */
export const locksFirst = "current_setting('transaction_isolation') = 'read committed'";

/** Holds while each column has its type. The planner drops each CASE's subquery, and keeps only the type. */
export function sameTypes(columns: readonly ColumnInUse[]): string {
  const tests = columns.map(({ path, column: { name, typeId, sqlType } }) => {
    const value = `(SELECT t.${quoted(name)} FROM ${qualifiedName(path)} AS t)`;
    // An Int may be read from a numeric only while that has no digits after the point, which no expression shows.
    const isWhole = /^numeric\(\d+,0\)/.test(sqlType)
      ? ` AND EXISTS (SELECT FROM pg_catalog.pg_attribute WHERE attrelid = to_regclass(${literal(qualifiedName(path))})
          AND attname = ${literal(name)} AND (atttypid <> ${typeId} OR format_type(atttypid, atttypmod) = '${sqlType}'))`
      : "";
    return `pg_typeof(CASE WHEN false THEN ${value} END) = ${typeId}${isWhole}`;
  });
  return tests.join(" AND ") || "true";
}

/** Gives `value`, which is SQL for the text of a number, or fails as `stale` unless the condition holds. */
export function failingUnless(condition: string, value: string = "'0'"): string {
  return `CAST(CASE WHEN ${condition} THEN ${value} ELSE '${staleMarker}' END AS bigint)`;
}

/** An OFFSET is computed once, before any row, and keeps the rows' order. `effects` are calls of `set_config`. */
export function checked(sql: string, condition: string, effects: readonly string[]): string {
  const zero = effects.length > 0 ? `'0' || left(concat(${effects.join(", ")}), 0)` : undefined;
  return `SELECT * FROM (\n${sql.replace(/;\s*$/, "")}\n) AS result OFFSET ${failingUnless(condition, zero)}`;
}
