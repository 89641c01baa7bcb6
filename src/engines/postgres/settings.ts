// A run's settings. All are local to its transaction, so that nothing leaks to another client of a pooler.
import type { ResourceLimits } from "../../runtime/connection/connection.js";
import { widestRow } from "./widest-row.js";

export type Settings = Readonly<Record<string, string>>;

/**
 * What the meaning of a statement and the text of its values depend on. JIT costs more than it saves in recursion.
 * The time zone and the order of a date's fields stay the application's, whose views and policies may depend on them.
 */
export const requiredSettings: Settings = {
  client_encoding: "UTF8",
  standard_conforming_strings: "on",
  transform_null_equals: "off",
  array_nulls: "on",
  DateStyle: "ISO",
  extra_float_digits: "3",
  jit: "off",
};

/** SQL for the value of a setting. */
export function current(name: string): string {
  return `current_setting('${name}')`;
}

/**
 * Holds where rqlc's own SQL means what it does under `requiredSettings`. That SQL never uses the time zone, and writes
 * dates with the year first, and backslashes only in E'…'.
 */
export const ordinarySession = [
  `${current("client_encoding")} = 'UTF8'`,
  `${current("DateStyle")} LIKE 'ISO%'`,
  `CAST(${current("extra_float_digits")} AS int) > 0`,
  `${current("array_nulls")} = 'on'`,
  `${current("transform_null_equals")} = 'off'`,
].join(" AND ");

/**
 * More than 32 MB was no faster on large inputs, and each round clears as much as the planner expects to need.
 * A statement's checks on its size need room for a few of the widest rows.
 */
export function memorySettings(resources: ResourceLimits | null): Settings {
  return { work_mem: `${Math.max(32, Math.ceil((4 * widestRow(resources?.rows ?? 0)) / 2 ** 20))}MB` };
}

export function timeoutFor(milliseconds: number | null | undefined): Settings {
  return milliseconds ? { statement_timeout: String(milliseconds) } : {};
}

export function literal(text: string): string {
  return `E'${text.replace(/['\\]/g, "$&$&")}'`;
}

/** Unlike a SELECT, these do not take the transaction's snapshot. */
export function assignments(settings: Settings): string[] {
  return Object.entries(settings).map(([name, value]) => `SET LOCAL ${name} = ${literal(value)}`);
}

/** The same as expressions, any number of which fit into one statement. */
export function calls(settings: Settings): string[] {
  return Object.entries(settings).map(([name, value]) => `set_config('${name}', ${literal(value)}, true)`);
}

function callIf(name: string, value: string, condition: string): string {
  return `CASE WHEN ${condition} THEN set_config('${name}', '${value}', true) END`;
}

/** Ends the statement if this process is killed outright. Servers have it since version 14, at first only on Linux. */
export const endWithClient = callIf(
  "client_connection_check_interval",
  "500",
  "current_setting('client_connection_check_interval', true) IS NOT NULL AND version() ~ 'linux'",
);

/** The server refuses this once a session has used temporary tables, as one behind a pooler may have. */
export const enlargeBuffers = callIf("temp_buffers", "256MB", "pg_my_temp_schema() = 0");

/** Only a superuser may set this limit, and one that the server already has is kept. */
export function limitFiles({ bytes }: ResourceLimits): string {
  const allowed = `${current("is_superuser")} = 'on' AND ${current("temp_file_limit")} = '-1'`;
  return callIf("temp_file_limit", `${Math.ceil((2 * bytes) / 1024)}kB`, allowed);
}

/** The settings for a size limit. They are read as a statement runs, so it can make them itself. */
export function limitCalls(resources: ResourceLimits | null, inOuterTransaction: boolean): string[] {
  if (!resources) return [];
  return [...calls(memorySettings(resources)), ...(inOuterTransaction ? [] : [limitFiles(resources)])];
}
