// The public driver interface. It names no package's types, and imports nothing.

/**
 * A value for a placeholder. A bigint must reach the database as an exact 64-bit integer, and a number as a double.
 * Decimals, dates, timestamps, UUIDs and lists come as strings, which the statement casts.
 */
export type DriverValue = bigint | number | boolean | string | null;

/**
 * A cell of a result. SQL's NULL is `null`, and any other cell has one of these forms:
 *
 * | Type                          | Forms                                                                    |
 * | ----------------------------- | ------------------------------------------------------------------------ |
 * | `Int`                         | a bigint, a number that is a safe integer, or text                       |
 * | `Float`                       | a number, a bigint, or text                                              |
 * | `Decimal`                     | text or a bigint; on SQLite also a number that is a safe integer         |
 * | `Bool`                        | a boolean, 0 or 1 as a number or bigint, or text                         |
 * | `String`, `Date`, `Timestamp`, `Uuid` | text                                                             |
 * | `List`                        | an array of such cells, JSON text, or PostgreSQL's text for an array     |
 *
 * Text is the engine's own spelling of the value, as a string or as UTF-8 bytes, so a driver may give every cell as
 * text. SQLite is the exception: its cells keep their storage class, so numbers must not become text, nor text bytes.
 * DuckDB's text for a list is not JSON, so there a list must be an array.
 *
 * A run fails on a form that may have lost precision: a number past 2^53 for an `Int`, a number for a `Decimal`, or
 * a JavaScript `Date`, which has no microseconds and depends on a time zone.
 */
export type DriverCell = bigint | number | boolean | string | Uint8Array | null | readonly DriverCell[];

/** The cells of one row, in the order of the statement's columns. */
export type DriverRow = readonly DriverCell[];

/** An argument or result of a SQLite function. An INTEGER must be a bigint, and a REAL a number. */
export type SqliteValue = bigint | number | string | Uint8Array | null;

/**
 * One database session, which belongs to the run alone until `release` is called. rqlc opens transactions and
 * savepoints on it and may roll them back, so a statement that the application sent meanwhile could be undone.
 *
 * The session may already be in a transaction of the application. The run then sees that transaction's rows, and
 * leaves it open. On DuckDB, where one failed statement would abort that transaction, the run is refused.
 *
 * rqlc sends one statement at a time, with the engine's own placeholders: `$1` on PostgreSQL and DuckDB, and `?`
 * elsewhere. Send it as it is, and send nothing else. Let the client's errors through: rqlc reads their `message`,
 * and their `code` (PostgreSQL's SQLSTATE) or `errno` (MariaDB's and MySQL's), also from an error's `cause`.
 */
export interface DriverConnection {
  /** The engine, where the driver's `dialect` is `auto`. */
  readonly dialect?: string;

  /**
   * Stands for the database. rqlc remembers what it has checked with this object, in place of the driver, so that the
   * drivers for an application's transactions can share that.
   */
  readonly database?: object;

  /** Runs a statement that gives rows. */
  query(sql: string, values: readonly DriverValue[]): Promise<readonly DriverRow[]> | readonly DriverRow[];

  /** Runs a statement that gives no rows, and returns how many it inserted. For other statements any count will do. */
  execute(sql: string, values: readonly DriverValue[]): Promise<number | bigint> | number | bigint;

  /**
   * Called once, after the run has cleaned up, whether or not it succeeded.
   * @param broken The session is lost, or could not be restored. Close it rather than put it back in a pool.
   */
  release(broken: boolean): unknown;

  /**
   * Asks the engine to stop the statement that is running, and settles once the request has been delivered.
   * It is repeated until the statement ends.
   *
   * Without it, a stopped run rejects within a second, but releases the connection only when its statement has ended.
   * PostgreSQL and MariaDB then enforce the timeout themselves. Where nothing can, a query that may never end is
   * computed by iteration, and refused under `strategy: "single"`.
   */
  cancel?(): unknown;

  /**
   * For the application's transaction, where nothing holds back its statements: a stopped run rejects only once it has
   * cleaned up, however long its statement takes. The clean-up could otherwise undo what the application sends next.
   * On PostgreSQL, if a failed statement does undo a write that was sent during the run, the COMMIT fails.
   */
  readonly waitsOnStop?: boolean;

  /**
   * Whether the session is in a transaction, as the client knows or because it never is. MariaDB and MySQL rely only
   * on a true, and DuckDB on neither. Without it, or where it gives undefined, each run asks the server first.
   */
  inTransaction?(): boolean | undefined;

  /**
   * For MariaDB and MySQL: how many warnings the last statement raised, as the server's answer said.
   * Without it, or where it gives undefined, `SHOW WARNINGS` follows each query, since a lost value is only a warning.
   */
  warningCount?(): number | undefined;

  /** Gives a result in batches, so that the size limit can stop it early. Leaving the loop must end the statement. */
  stream?(sql: string, values: readonly DriverValue[]): AsyncIterable<readonly DriverRow[]>;

  /** Adds rows to a temporary table faster than INSERT statements do. The table's name needs no quotes. */
  insert?(table: string, rows: readonly (readonly DriverValue[])[]): unknown;

  /**
   * For SQLite, on a session that cannot keep one state of the database for a whole run, as when the application's
   * writes go through it too. Runs these statements, which have no rows, with no write between them.
   * A run of several statements then first copies the tables that it reads, and opens no transaction.
   */
  executeTogether?(statements: readonly { readonly sql: string; readonly values: readonly DriverValue[] }[]): unknown;

  /**
   * For SQLite: defines a scalar function that takes any number of arguments, replacing any of that name.
   * Without it, a run fails on what SQLite's own SQL cannot compute exactly, such as arithmetic on Decimals or a change
   * of case beyond ASCII.
   */
  defineFunction?(
    name: string,
    compute: (...args: SqliteValue[]) => SqliteValue,
    options: { readonly deterministic: boolean },
  ): unknown;

  /** For SQLite: defines an aggregate of one argument, whose result is its last total. Only a sum of Decimals needs it. */
  defineAggregate?(
    name: string,
    start: SqliteValue,
    step: (total: SqliteValue, value: SqliteValue) => SqliteValue,
  ): unknown;
}

/** A connection or pool of a package that rqlc knows, such as `pg`, for one run. */
export interface LentClient {
  readonly client: object;
  /** Called once, after the run has cleaned up. */
  release(): unknown;
}

/** What a user writes to reach a database. The library exports it with the names of the engines, and an example. */
export interface Driver<Dialect extends string = string> {
  /**
   * The engine at the other end: `postgres`, `sqlite`, `duckdb`, `mariadb` or `mysql`.
   * A driver that has to ask the server says `auto`, and its connections name the engine.
   */
  readonly dialect: Dialect | "auto";

  /**
   * Gives a connection for one run. A driver that has only one may return the same object each time, and runs then
   * take turns on it. The signal fires if the run is stopped; a connection that arrives after that is released.
   */
  connect(signal: AbortSignal): Promise<DriverConnection> | DriverConnection;

  /**
   * For a library that stands on `pg`, `mysql2` or `better-sqlite3`. In Node.js, a run uses what this gives as it would
   * the application's own connection or pool, and calls `connect` only if it gives nothing.
   */
  lend?(): Promise<LentClient | undefined> | LentClient | undefined;
}
