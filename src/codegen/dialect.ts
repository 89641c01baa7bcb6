import type { ScalarType } from "../language/types.js";
import type { Encoding } from "./plan/plan.js";
import type { Fragment, SqlQuery } from "./sql/tree.js";
import type { ValueSyntax } from "./sql/expressions/syntax.js";

export interface Naming {
  readonly quotes: readonly [string, string];
  /** What the engine does to a name that is not in quotes. */
  readonly folds: "lower" | "upper" | "nothing";
  /** `always` where the reserved words have not been checked against the engine. */
  readonly quoting: "where-needed" | "always";
  readonly longestBytes: number;
  /** Finds what no name can hold. */
  readonly forbidden: RegExp;
  /** Added to an alias that a subquery mentions, where an inner column of that name would be taken for a struct. */
  readonly outerAliasSuffix: string;
  /** What stands between a table and its alias. */
  readonly tableAlias: " AS " | " ";
}

export interface Capabilities {
  readonly recursiveKeyword: boolean;
  /** UNION in a recursive CTE, as well as UNION ALL. */
  readonly setRecursion: boolean;
  /** How a recursive CTE takes several arms that each read it once. */
  readonly severalArms: "flat" | "inner-with" | "none";
  /** How a step can see all rows so far: as `recurring.p`, or by passing them on from round to round. */
  readonly wholeState: "recurring" | "carried" | null;
  /** ORDER BY in a recursive CTE, which picks the row to go on from. */
  readonly orderedQueue: boolean;
  readonly outerJoinInStep: boolean;
  readonly aggregateInStep: boolean;
  /** EXISTS with an equality that holds a subquery. Without it, the equality is put under IS TRUE. */
  readonly subqueryInCorrelation: boolean;
  /** A subquery in a CASE is computed only for the rows that take its branch. Without it, the subquery tests that. */
  readonly lazySubqueries: boolean;
  /** A subquery in a step sees all of an earlier CTE. Without it, the base reads that CTE too. */
  readonly commonTableInStepSubquery: boolean;
  /** `AS MATERIALIZED`. */
  readonly materializedHint: boolean;
  /** ORDER BY at the end of a view. */
  readonly orderedViews: boolean;
  /** Whether a SELECT without tables must say `FROM DUAL`. */
  readonly dual: "never" | "with-where" | "always";
}

export interface Limits {
  /** The most CTEs in one WITH. */
  readonly commonTables: number;
  /** The most arms that read one recursive CTE. */
  readonly recursiveArms: number;
  /** The most work in preparing recursive CTEs, where one of n arms takes n! times that of all it reads. */
  readonly preparation: number;
  /** The most tables in one join. */
  readonly joinedTables: number;
  /** Whether the engine reads a CTE's text again at each use, so that uses multiply. */
  readonly expandsCommonTables: boolean;
}

/** How a statement carries the session settings that it needs. A view can carry none. */
export interface Settings {
  /** What lifts the engine's limit on rounds. */
  readonly recursion: string | null;
  readonly place: "before" | "hint" | "after";
  readonly write: (settings: readonly string[]) => string;
}

export interface NamedColumn {
  readonly name: string;
  readonly type: ScalarType;
}

/** What the planner must know to write the queries of an iteration. The engine's work-tables.ts stores their rows. */
export interface Iteration {
  /** Whether joins look rows up in indexes, so that a loaded table which each round reads is worth an indexed copy. */
  readonly usesIndexes: boolean;
  /** The JOIN that keeps the written order, for an engine that does better when told to start from the new rows. */
  readonly orderedJoin: string | null;
  /** Whether the new rows go to a table of their own, so that the engine's planner knows how many they are. */
  readonly copiesNewRows: boolean;
  /** Whether filling a work table reads from the transaction's snapshot. If not, the user's tables are copied first. */
  readonly fillSeesSnapshot: boolean;
  /** Whether one query must copy all the user's tables for the copies to be of one moment. */
  readonly copiesAtOnce: boolean;
}

/** What keeps a `fix` that may never end in check, on an engine that has no way of its own. Only `run` adds these. */
export interface Guards {
  /** A subquery that gives the rows of a CTE, and fails once they are too many. `long` are its columns of any length. */
  readonly reader: ((name: string, long: readonly NamedColumn[], rowLimit: number) => string) | null;
  /** The same for the rows that a join of a step derives. */
  readonly meter: ((rows: SqlQuery, long: readonly NamedColumn[], rowLimit: number) => Fragment) | null;
  /** A function of the runtime that each join of a step calls with the length of a row, so that it can be stopped. */
  readonly armFunction: string | null;
  /** Whether each INSERT of an iteration ends in a LIMIT just past the row limit. */
  readonly limitsInserts: boolean;
}

export interface Dialect {
  /** Its key in the list of engines. The generator only copies it into plans. */
  readonly name: string;
  /** Its name in messages. */
  readonly title: string;
  readonly values: ValueSyntax;
  readonly naming: Naming;
  /** A numbered placeholder can stand many times for one value; the others are bound once for each place. */
  readonly placeholders: Readonly<{ numbered: boolean; write: (number: number) => string }>;
  readonly supports: Capabilities;
  readonly limits: Limits;
  readonly slice: (offset: bigint, limit: bigint | null) => string;
  /** An ORDER BY term that decides nothing, where a slice or a window must have one. */
  readonly anyOrder: string | null;
  readonly settings: Settings | null;
  /**
   * For an engine that reuses a subquery's answer for outer strings that are equal under their column's collation:
   * the setting that stops it, and for a view, a condition that does.
   */
  readonly subqueryCache: Readonly<{ setting: string; condition: string }> | null;
  /** Whether `--data` may load small Ints into narrower columns, which must then be read like a user's. */
  readonly loadsNarrowInts: boolean;
  /** Null where `run` cannot iterate. */
  readonly iteration: Iteration | null;
  readonly guards: Guards;
  readonly valuesFor?: (encoding: Encoding) => ValueSyntax;
}
