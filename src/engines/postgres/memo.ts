// After its first run, a statement carries its own checks of the schema and the session, and so can be sent alone.
import { readAll } from "../../runtime/connection/channel.js";
import {
  staleMarker,
  type BoundStatement,
  type ColumnInUse,
  type Memo,
  type Requirements,
} from "../../runtime/connection/connection.js";
import { quoted } from "../../runtime/connection/names.js";
import { cellText } from "../../runtime/values/decode.js";
import type { PostgresChannel } from "./channel.js";
import { qualifiedName } from "./names.js";
import type { SessionFacts } from "./session-facts.js";
import { current, limitCalls, literal, ordinarySession } from "./settings.js";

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
const mostPreparedCost = 10_000;

/** Holds where a statement that waits for a table's lock then sees the rows that the lock's holder wrote. */
const locksFirst = `${current("transaction_isolation")} = 'read committed'`;

/** Holds while a name finds the table that it did when the statement was prepared, which a new table may hide. */
function sameTable(name: string): string {
  return `to_regclass(${name}) = CAST(${name} AS regclass)`;
}

function allOf(conditions: readonly string[]): string {
  return conditions.join(" AND ") || "true";
}

/** Holds while each column has its type. The planner drops each CASE's subquery, and keeps only the type. */
function sameTypes(columns: readonly ColumnInUse[]): string[] {
  return columns.map(({ path, column: { name, typeId, sqlType }, condition }) => {
    const value = `(SELECT t.${quoted(name)} FROM ${qualifiedName(path)} AS t)`;
    // An Int may be read from a numeric only while that has no digits after the point, which no expression shows.
    const isWhole = /^numeric\(\d+,0\)/.test(sqlType)
      ? ` AND EXISTS (SELECT FROM pg_catalog.pg_attribute WHERE attrelid = to_regclass(${literal(qualifiedName(path))})
          AND attname = ${literal(name)} AND (atttypid <> ${typeId} OR format_type(atttypid, atttypmod) = '${sqlType}'))`
      : "";
    return `pg_typeof(CASE WHEN false THEN ${value} END) = ${typeId}${isWhole}${condition ? ` AND ${condition}` : ""}`;
  });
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

/** `statement` is null unless it is the whole plan. */
export async function makeMemo(
  channel: PostgresChannel,
  facts: SessionFacts | null,
  { tables, resources }: Requirements,
  columns: readonly ColumnInUse[],
  statement: BoundStatement | null,
): Promise<PostgresMemo> {
  const names = tables.map((path) => literal(qualifiedName(path)));
  const check = allOf([...sameTypes(columns), ...names.map(sameTable)]);
  if (!statement || !facts) return { check, statement: null };
  const { ordinary, jitCost, direct } = facts;
  const [[top] = []] = await readAll(channel, { ...statement, sql: `EXPLAIN ${statement.sql}` });
  const cost = Number(/\.\.([\d.]+) /.exec(cellText(top))?.[1]);
  const cheap = cost < Math.min(mostPreparedCost, jitCost);
  const condition = allOf([check, ordinarySession, locksFirst]);
  const alone = ordinary && cost < jitCost ? checked(statement.sql, condition, limitCalls(resources, false)) : null;
  return { check, statement: { alone, prepares: direct && cheap } };
}
