// A library parses cells as it or the application sees fit: it rounds integers, and makes Dates in the local zone.
// So each query is rewritten to give its cells in a form that no parser touches, under names that keep their order.
import type { DriverCell, DriverRow } from "../../../runtime/driver.js";
import { selectListOf } from "./select-list.js";
import type { Family } from "./tokens.js";

export interface ExactQuery {
  readonly sql: string;
  /** From the values of one of the library's rows to the cells of the original query. */
  readonly decode: (values: unknown[]) => DriverRow;
}

function unchanged(sql: string): ExactQuery {
  return { sql, decode: (values) => values as DriverRow };
}

/** A record is written as `(1,"a ""b""",)`. An empty field is a null. */
function parseRecord(text: string): DriverRow {
  if (!text.includes('"')) {
    const fields = text.slice(1, -1).split(",");
    return fields.map((field) => field || null);
  }
  const cells: DriverCell[] = [];
  for (let at = 1; at < text.length; at++) {
    const start = at;
    if (text[at] === '"') {
      do at = text.indexOf('"', at + 1) + 1 || text.length;
      while (text[at] === '"');
      cells.push(text.slice(start + 1, at - 1).replace(/(["\\])\1/g, "$1"));
    } else {
      at = text.indexOf(",", at);
      if (at < 0) at = text.length - 1;
      cells.push(text.slice(start, at) || null);
    }
  }
  return cells;
}

/** The text of a record holds that of each cell. A select that only reads a subquery keeps its order. */
function onPostgres(sql: string): ExactQuery {
  if (sql.startsWith("EXPLAIN")) return unchanged(sql);
  return {
    sql: `SELECT CAST(ROW(rqlc_rows.*) AS text) AS cells FROM (\n${sql}\n) AS rqlc_rows`,
    decode: ([record]) => parseRecord(record as string),
  };
}

function decodeTagged(value: unknown): DriverCell {
  if (typeof value !== "string") return (value instanceof ArrayBuffer ? new Uint8Array(value) : value) as DriverCell;
  const text = value.slice(1);
  return value[0] === "i" ? BigInt(text) : value[0] === "j" ? (JSON.parse(text) as string) : text;
}

/**
 * Integers and text become text, after a letter that tells them apart. Text with a NUL goes as JSON, since some clients
 * end it there. A real stays one: not every version of SQLite prints all its digits.
 * Without MATERIALIZED, a column would be computed at each mention.
 */
function onSqlite(sql: string): ExactQuery {
  const list = selectListOf("sqlite", sql);
  if (!list) return unchanged(sql);
  const names = list.columns.map((_, index) => `c${index}`);
  const tagged = names.map((c) => {
    const text = `CASE WHEN instr(${c}, char(0)) THEN 'j' || json_quote(${c} || '') ELSE 't' || ${c} END`;
    return `CASE typeof(${c}) WHEN 'integer' THEN 'i' || ${c} WHEN 'text' THEN ${text} ELSE +${c} END AS ${c}`;
  });
  return {
    sql: `WITH rqlc_rows(${names.join(", ")}) AS MATERIALIZED (\n${sql}\n)\nSELECT ${tagged.join(", ")} FROM rqlc_rows`,
    decode: (values) => values.map(decodeTagged),
  };
}

/**
 * Each column becomes the bytes of its text, in its own place, since these engines do not keep a subquery's order.
 * DISTINCT and UNION must compare the values themselves, so they do go into a subquery. rqlc sorts those only by a
 * constant, its check of the schema, which stays outermost.
 */
function onMysql(sql: string): ExactQuery {
  const list = selectListOf("mysql", sql);
  if (!list) return unchanged(sql);
  const { select, start, end, columns, tail } = list;
  const named = (items: readonly string[]): string => items.map((item, at) => `${item} AS rqlc_${at}`).join(",");
  const asBytes = (items: readonly string[]): string =>
    named(items.map((item) => ` CAST(CONVERT(${item} USING utf8mb4) AS BINARY)`));
  if (!list.combinesRows) return unchanged(`${sql.slice(0, start)}${asBytes(columns)}\n${sql.slice(end)}`);
  const inner = `${sql.slice(select, start)}${named(columns)}\n${sql.slice(end, tail)}`;
  const outer = asBytes(columns.map((_, at) => `rqlc_rows.rqlc_${at}`));
  return unchanged(`${sql.slice(0, select)}SELECT${outer} FROM (\n${inner}\n) AS rqlc_rows\n${sql.slice(tail)}`);
}

export function withExactCells(family: Family, statement: string): ExactQuery {
  const sql = statement.trim().replace(/;$/, "");
  return family === "postgres" ? onPostgres(sql) : family === "sqlite" ? onSqlite(sql) : onMysql(sql);
}
