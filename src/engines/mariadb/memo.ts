// After its first run, a statement carries its settings and checks of the session and the schema, and so can go alone.
import { readAll } from "../../runtime/connection/channel.js";
import {
  DatabaseFailure,
  staleMarker,
  type BoundStatement,
  type CatalogColumn,
  type ColumnInUse,
  type Memo,
} from "../../runtime/connection/connection.js";
import { quoted } from "../../runtime/connection/names.js";
import { describeTable, tableName, type CatalogChannel } from "./catalog.js";
import type { Settings } from "./settings.js";

/** Its `check` is SQL that holds while the columns in use keep their types. */
export interface MariadbMemo extends Memo {
  /** The plan's only statement, with its settings and checks. Left out where the session cannot take it alone. */
  readonly alone?: string;
}

/**
 * MariaDB has no function that names a type, and its catalog is slow. But a null has its column's type, which shows in
 * what COALESCE makes of a constant: 2^53 + 1 gains a decimal's digits after the point, and a double rounds it.
 */
function typeProbes({ column: { name, sqlType } }: ColumnInUse): string[] {
  const value = `MAX(t.${quoted(name, "`")})`;
  const or = (constant: string): string => `COALESCE(${value}, ${constant})`;
  const common = [`COLLATION(${value})`, `COERCIBILITY(${value})`];
  if (/^((tiny|small|medium|big)?int|year|bit|float|double|decimal)\b/.test(sqlType))
    return [...common, `${or("1")} + ${2 ** 53}`, `COLLATION(${or("1")})`];
  if (/^(date|timestamp)/.test(sqlType))
    return [...common, `${or("DATE '2000-01-01'")} + 0`, `LENGTH(${or("TIME '00:00:00'")})`];
  return sqlType === "uuid" ? [...common, or("REPEAT('0', 32)")] : common;
}

/** SQL for a number that changes with the type or the collation of any of the columns. It reads no row. */
export function typeChecksum(columns: readonly ColumnInUse[]): string {
  const sums = [...new Set(columns.map(({ path }) => tableName(path)))].map((table) => {
    const probes = columns.filter(({ path }) => tableName(path) === table).flatMap(typeProbes);
    return `(SELECT CRC32(CONCAT_WS(',', ${probes.join(", ")})) FROM ${table} AS t WHERE false)`;
  });
  return `CRC32(CONCAT_WS(',', ${[...sums, "0"].join(", ")}))`;
}

/** Whether no column was altered between the look at the catalog and its checksum. */
export async function haveSameTypes(channel: CatalogChannel, columns: readonly ColumnInUse[]): Promise<boolean> {
  const tables = new Map<string, CatalogColumn[] | null>();
  for (const { path, column } of columns) {
    const table = tableName(path);
    if (!tables.has(table)) tables.set(table, await describeTable(channel, path));
    if (tables.get(table)?.find(({ name }) => name === column.name)?.sqlType !== column.sqlType) return false;
  }
  return true;
}

/**
 * Has a query fail as `stale` unless the condition holds. A constant sort key leaves the rows as they are, and the server
 * computes it as it plans the query, also one that has no rows. Only the outermost clauses start a line.
 */
export function checked(sql: string, condition: string): string {
  const key = `(SELECT 1 FROM DUAL WHERE IF(${condition}, 1, ~0 + LENGTH('${staleMarker}')))`;
  return sql
    .replace(/;\s*$/, "")
    .replace(/(\nORDER BY )|(?=\nLIMIT )|$/, (_, sorted?: string) => `\nORDER BY ${key}${sorted ? ", " : ""}`);
}

/** No manual promises that the server computes a constant sort key, so it is tried with a check that fails. */
export async function heedsCheck(
  channel: CatalogChannel,
  { sql, values }: BoundStatement,
  check: string,
): Promise<boolean> {
  const explained = checked(sql, `NOT (${check})`).replace(/^(SET STATEMENT .* FOR\n)?/, "$&EXPLAIN ");
  try {
    await readAll(channel, { sql: explained, values });
    return false;
  } catch (error) {
    if (!(error instanceof DatabaseFailure) || error.kind === "lost") throw error;
    return error.kind === "stale";
  }
}

/** The client and the server must agree on these before a statement is sent, so it cannot set them. */
const characterSets = ["character_set_client", "character_set_results", "collation_connection"];

/** The modes that leave a statement's parsing as it is, which comes before its own `sql_mode` takes effect. */
const ordinaryMode =
  /^'((STRICT_\w+|NO_ZERO_\w+|NO_AUTO_\w+|NO_ENGINE_SUBSTITUTION|ERROR_FOR_DIVISION_BY_ZERO|TRADITIONAL|IGNORE_SPACE|ANSI_QUOTES|ONLY_FULL_GROUP_BY),?)*'$/;

/** Whether a session with these settings can take a statement alone. A binary collation would clash with JSON's own. */
export function isOrdinary(session: Settings): boolean {
  return (
    ordinaryMode.test(String(session.sql_mode)) &&
    characterSets.every((name) => String(session[name]).startsWith("'utf8mb4")) &&
    !String(session.collation_connection).endsWith("_bin'")
  );
}

/** Without autocommit, the statement would open a transaction that nobody ends. */
const ordinarySession = [
  "(@@autocommit OR @@in_transaction)",
  "RIGHT(@@collation_connection, 4) <> '_bin'",
  // Written the other way round, mysql2 would take it for an assignment, and send a query to learn the new value.
  ...["client", "results", "connection"].map((name) => `'utf8mb4' = @@character_set_${name}`),
].join(" AND ");

/** Those of a run's settings that a statement can make. It then fails as `stale` in a session that differs from this. */
export function checkedSettings(settings: Settings, session: Settings): Settings {
  const unchanged = `@@sql_mode = ${session.sql_mode} AND ${ordinarySession}`;
  const possible = Object.entries(settings).filter(([name]) => !characterSets.includes(name));
  return { ...Object.fromEntries(possible), sql_mode: `IF(${unchanged}, ${settings.sql_mode}, '${staleMarker}')` };
}

/** Adds to a statement's own settings those that it lacks. */
export function withSettings(sql: string, settings: Settings): string {
  if (Object.keys(settings).length === 0) return sql;
  const [prefix = "", own = ""] = /^SET STATEMENT (.*) FOR\n/.exec(sql) ?? [];
  const added = Object.entries(settings).flatMap(([name, value]) =>
    own.includes(`${name}=`) ? [] : [`${name}=${value}`],
  );
  return `SET STATEMENT ${[...added, own].filter(Boolean).join(", ")} FOR\n${sql.slice(prefix.length)}`;
}
