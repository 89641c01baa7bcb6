// The library's public types. They name no database package, so they type-check where none is installed.
import type { Property, ReportedDiagnostic } from "../diagnostics/diagnostic.js";
import { sqlDialectNames, type EngineName } from "../engines/index.js";
import type { Driver as AnyDriver } from "../runtime/driver.js";

export const dialectNames = [...sqlDialectNames, "datalog"] as const;
export const strategyNames = ["auto", "single", "iterate"] as const;

/** What `compile` can write: the SQL of an engine, or Datalog. */
export type DialectName = (typeof dialectNames)[number];

export type { DriverCell, DriverConnection, DriverRow, DriverValue, SqliteValue } from "../runtime/driver.js";

/**
 * Lets rqlc run queries through any database client. It names its `dialect`, and its `connect` gives a
 * {@link DriverConnection}. Pass it wherever a `db` is taken. rqlc itself handles transactions, settings and errors.
 *
 * @example
 * const asText = { getTypeParser: () => (text: string) => text };
 * const driver: Driver = {
 *   dialect: "postgres",
 *   async connect() {
 *     const client = await pool.connect();
 *     const send = (text: string, values: readonly DriverValue[]) =>
 *       client.query({ text, values: [...values], rowMode: "array", types: asText });
 *     return {
 *       query: async (sql, values) => (await send(sql, values)).rows,
 *       execute: async (sql, values) => (await send(sql, values)).rowCount ?? 0,
 *       release: (broken) => client.release(broken),
 *     };
 *   },
 * };
 * const rows = await run(source, { db: driver });
 */
export type Driver = AnyDriver<EngineName>;

/** Rules out the handles of these libraries, each by a member that it has. The type error then shows the remedy. */
interface NeedsNoAdapter {
  readonly $with?: "pass fromDrizzle(db), from rqlc/adapters";
  readonly selectFrom?: "pass fromKysely(db), from rqlc/adapters";
  readonly queryBuilder?: "pass fromKnex(db), from rqlc/adapters";
  readonly $queryRaw?: "pass fromPrisma(db), from rqlc/adapters";
  readonly unsafe?: "pass fromPostgresJs(db), from rqlc/adapters";
  readonly listen?: "pass fromPGlite(db), from rqlc/adapters";
  readonly executeMultiple?: "pass fromLibsql(db), from rqlc/adapters";
}

/**
 * A {@link Driver}, such as `rqlc/adapters` makes of an ORM's handle. In Node.js also a URL, or the application's own
 * connection or pool: `pg`, `mysql2`, `better-sqlite3` or `@duckdb/node-api`.
 */
export type Database = string | Driver | (object & NeedsNoAdapter);

/**
 * The value of a param. A Decimal, Date, Timestamp or Uuid is given as a string, and a Timestamp also as a Date.
 *
 * @example
 * const params = { id: 9007199254740993n, price: "1.10", since: new Date(), tags: ["a", "b"], boss: null };
 */
export type ParamValue = number | bigint | boolean | string | Date | null | readonly ParamValue[];

/** A value in a row. A Decimal, Date, Timestamp or Uuid is a string, so that no digit is lost. */
export type ResultValue = number | bigint | boolean | string | null | ResultValue[];

/** A row, with a property for each label of the query. */
export type ResultRow = Record<string, ResultValue>;

/**
 * A row of a result that nests: it may hold rows, and under `tree` its `children`.
 *
 * @example
 * const roots = await run<NestedRow>("tree(values((id = 1, boss = 0)), (r) -> r.id, (r) -> r.boss)");
 */
export interface NestedRow {
  [label: string]: ResultValue | NestedRow | NestedRow[];
}

/** The options of every call that takes source text. */
export interface SourceOptions {
  /** The source's name in diagnostics. Imports are read from beside it. */
  readonly file?: string | undefined;
  /** Numbers or names of properties, `termination`, `all` or `none`. The six properties unless set. */
  readonly enforce?: string | readonly string[] | undefined;
  /** Ignores every `allow`. */
  readonly strict?: boolean | undefined;
  /** Which query of the source: `main` or the only one, unless set. */
  readonly query?: string | undefined;
  /** Values for the params, by name. One that is left out takes its default. */
  readonly params?: Readonly<Record<string, ParamValue | undefined>> | undefined;
  /** True unless set. */
  readonly optimize?: boolean | undefined;
  /** The same as `optimize: false`. */
  readonly noOptimize?: boolean | undefined;
}

/** The options of `check`. */
export interface CheckOptions extends SourceOptions {
  /** Also reports what `compile` would, for this dialect. */
  readonly dialect?: DialectName | undefined;
}

/** Where the SQL is to stand. Without `view`, `subquery` or `dbt`, it is a statement of its own. */
export interface FormOptions {
  /** Wraps the statement in CREATE VIEW. */
  readonly view?: string | undefined;
  /** A SELECT with no semicolon and no settings, to stand inside other SQL. */
  readonly subquery?: boolean | undefined;
  /** A dbt model, with a `ref` for each table. */
  readonly dbt?: boolean | undefined;
  /** Lets these three leave the settings that they cannot carry to the session. A comment lists those. */
  readonly assumeSettings?: boolean | undefined;
}

/** The options of `compile`. */
export interface CompileOptions extends SourceOptions, FormOptions {
  readonly dialect: DialectName;
}

/**
 * The options of a generated function, and of `run`.
 *
 * @example
 * const rows = await managers(pool, { person: 7 }, { timeout: 5, signal: request.signal });
 */
export interface CallOptions<Big extends boolean = boolean> {
  /** One statement, a statement for each round, or by default whichever suits the query and the engine. */
  readonly strategy?: (typeof strategyNames)[number] | undefined;
  /** In seconds, and 0 for none. Unless set, 60 for a query that is not certain to end. */
  readonly timeout?: number | undefined;
  /** Stops the run if a `fix` takes more rounds. */
  readonly maxIterations?: number | undefined;
  /** Stops the run, which then rejects with an RqlError of kind `stopped`. */
  readonly signal?: AbortSignal | undefined;
  /** Gives every Int as a bigint. */
  readonly bigint?: Big | undefined;
}

/** The options of `run`. */
export interface RunOptions extends SourceOptions, CallOptions {
  /** RQLC_DB unless set, and otherwise DuckDB in memory. */
  readonly db?: Database | undefined;
  /** A folder of CSV files that stand in for the tables of their names. */
  readonly data?: string | undefined;
  /** How many rows a `fix` that is not certain to end may hold, and 0 for any number. */
  readonly maxRows?: number | undefined;
}

/** Where a `fix` stands, which properties it violates, and whether it is proved to end. */
export interface ReportedFix {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** Derived whether or not the properties are enforced. */
  readonly violates: readonly Property[];
  /** Whether it is proved to end on every database. In a function, that is at every call. */
  readonly ends: boolean;
}

/** What `check` gives. */
export interface CheckReport {
  /** Whether no diagnostic is an error. */
  readonly ok: boolean;
  readonly diagnostics: readonly ReportedDiagnostic[];
  readonly fixes: readonly ReportedFix[];
}

/** A column of a query's statement. One that belongs to a row inside a row is named `outer.inner`. */
export interface ResultColumn {
  readonly name: string;
  /** As a program spells it, without the last `?`. */
  readonly type: string;
  readonly nullable: boolean;
}

/** What `compile` gives. */
export interface Compiled {
  readonly sql: string;
  /** The name of the param to bind to each placeholder, in order. */
  readonly params: string[];
  readonly columns: ResultColumn[];
  readonly warnings: ReportedDiagnostic[];
}

/**
 * What `.sql` of a generated function gives: one SELECT, to stand inside other SQL.
 *
 * @example
 * const { text, values } = subtree.sql({ root: 7 });
 * await pool.query(`DELETE FROM staff WHERE id IN (${text})`, values);
 */
export interface Subquery {
  /** With the engine's placeholders: `$1` on PostgreSQL and DuckDB, and `?` elsewhere. */
  readonly text: string;
  readonly values: (string | number | bigint | boolean | null)[];
  /**
   * The same as the arguments of a tagged template, so that a builder can number the placeholders among its own.
   *
   * @example
   * await db.deleteFrom("staff").where(sql<boolean>`id IN (${sql(...subtree.sql({ root: 7 }).template)})`).execute();
   */
  readonly template: readonly [TemplateStringsArray, ...Subquery["values"]];
}

/** What `rqlc generate` writes for a query. Its shape is private to rqlc. */
export interface Precompiled {
  readonly format: number;
  readonly query: object;
  readonly addOns?: object;
}

/** A `Database` of better-sqlite3, which `.sync` takes. */
export interface SqliteDatabase {
  readonly inTransaction: boolean;
  prepare(source: string): unknown;
  pragma(source: string): unknown;
}
