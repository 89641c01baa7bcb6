/** Where a run goes that names no database. */
export function defaultDatabase(env: Readonly<Record<string, string | undefined>> = process.env): string {
  return env.RQLC_DB || "duckdb::memory:";
}
