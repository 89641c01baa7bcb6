// The interface between a plan's steps and an engine. The steps say which rows a name stands for, and the engine's
// work-tables.ts decides how to hold them: in a temporary table, in several, or behind a view that it redefines.
import type { ShowAction } from "../../codegen/plan/iteration/show.js";
import type { PlanQuery, WorkTable } from "../../codegen/plan/plan.js";
import type { BoundStatement, Cells, CountedStatement } from "../connection/connection.js";
import type { Bound } from "../../codegen/bound-values.js";
import type { Task } from "../task.js";

/** A plan's query, with a value for each of its placeholders. */
export type BoundQuery = BoundStatement & Pick<PlanQuery, "settings" | "mentions">;

/** What can be asked of work tables. Each action has a count, which is 0 where none is named here. */
export type BoundAction =
  /** Replaces the table's rows with those of a query that does not read it, and counts them. */
  | Readonly<{ kind: "materialize"; table: string; query: BoundQuery }>
  /** Adds the rows of a query, which may read the table as it was before, and counts them. */
  | Readonly<{ kind: "append"; table: string; query: BoundQuery }>
  /** Counts the rows of a query that gives at most one, such as the first difference between two tables. */
  | Readonly<{ kind: "compare"; query: BoundQuery }>
  | Readonly<{ kind: "clear"; table: string }>
  /** Says that the table's size has changed enough for an engine that keeps statistics to take them again. */
  | Readonly<{ kind: "analyze"; table: string }>;

export type BoundRows = readonly (readonly Bound[])[];

/** All that work tables need of a connection. */
export interface StatementSender {
  /** False where the counts of `execute` come from a user's driver. */
  readonly countsTrusted: boolean;
  /** Gives the number of rows that the statement inserted. */
  execute(statement: BoundStatement): Task<number>;
  /** Sends statements in one round trip, and gives the count of each. Left out where the connection cannot. */
  readonly executeAll?: ((statements: readonly CountedStatement[]) => Task<number[]>) | undefined;
  /** Sends statements that must all read one state of the user's tables. */
  executeTogether(statements: readonly BoundStatement[]): Task;
  /** Gives the rows of a statement that has few. */
  read(statement: BoundStatement): Task<Cells[]>;
  /** Sends rows to a temporary table, by the driver's fastest way. */
  insert(table: string, rows: BoundRows): Task;
}

/** The work tables of one transaction. Once a table is created, a query can read its current rows by its name. */
export interface WorkTables {
  /** The most actions that `apply` should get at once. It is 1 where more would save no round trip. */
  readonly batchSize: number;
  /** Makes tables with no rows. */
  create(tables: readonly WorkTable[]): Task;
  /** Carries out the actions in order, and gives the count of each. */
  apply(actions: readonly BoundAction[]): Task<number[]>;
  /** Fills empty tables from the user's tables, without locking those. Each query names its columns as its table does. */
  snapshot(copies: readonly Readonly<{ table: string; query: BoundQuery }>[]): Task;
  /** The statement that gives the rows of a plan's last query. */
  select(query: BoundQuery): Task<BoundStatement>;
  /** Makes a table that stands in for a declared one, from rows outside the database. It may outlast the transaction. */
  load(table: WorkTable, batches: AsyncIterable<BoundRows>): Promise<void>;
  /** The same from a SELECT that reads a file, on an engine that can read files. */
  loadFile?(table: string, select: string): Task;
  /**
   * The statements that drop a table, whether or not it was made. The connection sends them as it ends the transaction,
   * since a run that has failed or was stopped can send nothing itself.
   */
  drop(table: string): string[];
}

/** One engine's way to keep work tables. */
export interface WorkTableStorage {
  open(sender: StatementSender): WorkTables;
  /** The statements that those tables would send, for `explain`. */
  readonly show: ShowAction;
}
