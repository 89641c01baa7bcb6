// The one list of engines. It imports none of them: each part of an engine goes into a different bundle, through a table
// that is total over this list (dialects.ts, runtimes.ts and drivers.ts).

/** The engines that rqlc can run a query on, and so generate a module for. */
export const engineNames = ["postgres", "sqlite", "duckdb", "mariadb", "mysql"] as const;

/** The engines that rqlc writes SQL for: those above, and those that it cannot connect to. */
export const sqlDialectNames = [...engineNames, "sqlserver", "oracle"] as const;

export type EngineName = (typeof engineNames)[number];
export type SqlDialectName = (typeof sqlDialectNames)[number];

/** The engine that is meant where the user names none. It needs no server. */
export const defaultEngine = "duckdb" satisfies EngineName;
