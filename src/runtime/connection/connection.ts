// What a run asks of a database session. An engine implements it on top of a Channel.
import type { WorkTable } from "../../codegen/plan/plan.js";
import type { DatabaseName } from "../../typecheck/ir.js";
import type { Column } from "../../language/types.js";
import type { Gate } from "./gate.js";
import type { Bound } from "../../codegen/bound-values.js";
import type { EngineRuntime } from "../engine.js";
import type { Awaitable } from "../task.js";

/** A result's cells as the driver gives them: null, bigint, number, boolean, string, bytes, or an array of these. */
export type Cells = unknown[];

export interface BoundStatement {
  readonly sql: string;
  readonly values: readonly Bound[];
}

export interface CountedStatement extends BoundStatement {
  /** Whether it is a SELECT of few rows, which are counted and dropped. */
  readonly reads?: boolean;
}

/** The size limit of a run that is not certain to end. */
export interface ResourceLimits {
  readonly rows: number;
  readonly bytes: number;
}

/** The memory that an engine inside a process may take: half the size limit, or what any query needs if that is more. */
export function memoryFor({ bytes }: ResourceLimits): number {
  return Math.max(Math.floor(bytes / 2), 256_000_000);
}

/** What the connection's present state means for planning. */
export interface ConnectionState {
  /** Iteration must read copies of the tables, since a transaction would either see other writes or block them. */
  readonly copyTables: boolean;
  /** Whether a statement can be stopped on request. */
  readonly interruptible: boolean;
  /** Whether the application's statements may come between the run's, so that a trial that fails could undo them. */
  readonly interleaves?: boolean | undefined;
  /** Whether a timeout stops a statement only if the plan has it read the clock. */
  readonly pollsClock?: boolean;
  /** Why the timeout or the size limit could not stop a statement that never ends. Left out where both can. */
  readonly whyUnbounded?: string | undefined;
  /** The engine's own name for the database's encoding. Left out where text is ordered and counted as in UTF-8. */
  readonly encoding?: string | undefined;
}

/** What a piece of work requires of its transaction. */
export interface Requirements {
  /** Whether the work makes temporary tables, and so takes several statements that must see one snapshot. */
  readonly temporaryTables: boolean;
  /** The user's tables that it reads. */
  readonly tables: readonly (readonly DatabaseName[])[];
  readonly resources: ResourceLimits | null;
  /** As a value of `Date.now()`. */
  readonly deadline: number | null;
  /**
   * A trial's milliseconds, after which the engine itself ends the statement. The run goes on afterwards, so a request
   * to cancel that came late could strike its next statement, or the application's.
   */
  readonly budget?: number | null;
  /** Stands in for a look at the catalog. The work fails as `stale`, before it gives a row, if the memo no longer holds. */
  readonly memo?: Memo | undefined;
}

export type StatementLimits = Pick<Requirements, "resources" | "deadline">;

/** What an engine keeps from a plan's first run on a handle, for the later ones. An engine may add members. */
export interface Memo {
  /** Tells cheaply whether the schema is as it was then, in a form of the engine's choosing. */
  readonly check: string;
  /** Where the engine is in this process: gives the rows of the plan's only statement, with no need to connect. */
  readonly atOnce?: Readonly<{
    engine: EngineRuntime;
    rows(values: readonly Bound[], limits: StatementLimits): Cells[];
  }>;
}

/** A column that a plan reads, as the catalog had it. */
export interface ColumnInUse {
  readonly path: readonly DatabaseName[];
  readonly column: CatalogColumn;
  /** SQL for the memo to check besides, which holds while the column keeps its storage. */
  readonly condition?: string | undefined;
}

/** A declared table, with the columns that a plan may read. */
export interface TableInUse {
  readonly path: readonly DatabaseName[];
  readonly columns: readonly Column[];
}

export interface CatalogColumn {
  readonly name: string;
  /** As the engine spells it, with domains resolved. */
  readonly sqlType: string;
  /** The engine's own number for that type, if it has one. */
  readonly typeId?: string;
  /** `unknown` where the engine does not track it, as in most views. */
  readonly nulls: "allowed" | "forbidden" | "unknown";
}

export interface CatalogName {
  readonly schema: string;
  readonly name: string;
  /** Whether its name finds it without the schema. */
  readonly visible: boolean;
}

/** A database session that the run has to itself. All work is between `begin` and `end`, and fails as DatabaseFailure. */
export interface Connection {
  readonly engine: EngineRuntime;
  readonly ownership: Ownership;
  /** Holds back the application's statements on its own connection, until `release`. */
  readonly gate?: Gate | undefined;
  /** The application's connection, pool or driver, with which memos are kept. Left out for a URL. */
  readonly handle?: object | undefined;
  /** For `oneStatement`, the engine may assume the worst of an open transaction rather than ask the server. */
  inspect(oneStatement?: boolean): Awaitable<ConnectionState>;
  /** Opens a transaction or joins the application's, and makes the settings that results depend on. */
  begin(requirements: Requirements): Awaitable<void>;
  /** Follows `begin` with the set-up that may block on other sessions, chiefly table locks. It can be interrupted. */
  acquireLocks?(requirements: Requirements): Awaitable<void>;
  /** Gives the number of rows inserted. */
  execute(statement: BoundStatement): Awaitable<number>;
  /** Sends statements in one round trip, and gives the count of each. The first that fails ends them. */
  readonly executeAll?: ((statements: readonly CountedStatement[]) => Promise<number[]>) | undefined;
  /** Leaving the loop early stops the statement. Unless `lazily`, the engine may compute all rows first. */
  rows(statement: BoundStatement, lazily: boolean): AsyncGenerator<Cells[], void> | Generator<Cells[], void>;
  /** Fills a temporary table in bulk. */
  insert(table: string, rows: readonly (readonly Bound[])[]): Awaitable<void>;
  /** Null where there is no such table or view. */
  describe(path: readonly DatabaseName[]): Awaitable<CatalogColumn[] | null>;
  listTables(): Awaitable<CatalogName[]>;
  /** Follows a look at the catalog that found nothing to stop the run. `statement` is null unless it is the whole plan. */
  memorize?(columns: readonly ColumnInUse[], statement: BoundStatement | null): Awaitable<Memo>;
  /** Runs the clean-up and restores what `begin` changed, whether or not `begin` or the work succeeded. */
  end(cleanup: readonly string[], failed: boolean): Awaitable<void>;
  /** Asks the engine to stop the statement that is running. It never throws, and is repeated until that ends. */
  interrupt(): Promise<void>;
  /** The last resort where `interrupt` has no effect: drops the connection, unless it is the application's. */
  destroy(): void | Promise<void>;
  /** Closes the connection, or gives it back. */
  release(): Awaitable<void>;
  /** Copies the tables into the database where the plan runs, if that is a scratch database. */
  fetchTables?(tables: readonly TableInUse[]): Awaitable<void>;
  /** Runs the statements that copy the user's tables, all from one snapshot, where no transaction may stay open. */
  copyTables?(statements: readonly BoundStatement[]): Awaitable<void>;
  /** The size of the temporary tables, on an engine that puts no bound on it. */
  temporaryBytes?(tables: readonly WorkTable[]): Awaitable<number>;
}

export type Ownership =
  /** Opened for this run, and closed after it. */
  | "owned"
  /** Taken from the application's pool. */
  | "pooled"
  /** Lent by a user's driver. The application does not use it meanwhile, but may have a transaction or locks open. */
  | "borrowed"
  /** The application's own connection, which it may try to use during the run. */
  | "shared";

export type FailureKind =
  | "no-temporary-tables"
  | "out-of-resources"
  | "timeout"
  | "null"
  | "misfit"
  /** A number or a date has left its type. */
  | "range"
  | "lost"
  /** The run gave way to a statement of the application. */
  | "preempted"
  /** The application rolled back what the run had written. */
  | "rolled-back"
  /** The schema or the session is no longer as a memo has it. */
  | "stale"
  | "other";

/** The texts of the generated checks for a number or a date that leaves its type. */
const rangeChecks = /^\w+ (overflow|left the years)|^a Decimal needs/;

/** Its `cause` is the driver's error, if there is one. */
export class DatabaseFailure extends Error {
  readonly kind: FailureKind;
  /** The temporary table's column that refused a null. */
  readonly column: string | undefined;
  /** PostgreSQL's SQLSTATE, or MariaDB's error number. */
  declare readonly engineCode?: string | number;

  constructor(kind: FailureKind, message: string, column?: string) {
    // A SELECT cannot raise an error of its own, so generated checks provoke another error with "rqlc: …" in its text.
    const own = /rqlc: ([^'"]*)/.exec(message)?.[1];
    super(own ?? message);
    this.kind = own && rangeChecks.test(own) ? "range" : kind;
    this.column = column;
  }
}

/** What a memo's check has the engine quote in its error. */
export const staleMarker = "rqlc_stale";

export function plain(sql: string): BoundStatement {
  return { sql, values: [] };
}

export function concatenated<T>(batches: readonly (readonly T[])[]): T[] {
  return batches.length === 1 ? (batches[0] as T[]) : batches.flat();
}

export async function collect<T>(batches: AsyncIterable<readonly T[]>): Promise<T[]> {
  const all: (readonly T[])[] = [];
  for await (const batch of batches) all.push(batch);
  return concatenated(all);
}
