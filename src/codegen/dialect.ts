// What the SQL generator asks of an engine. Each engine answers in engines/<name>/dialect.ts.
import type { ScalarType } from "../language/types.js";
import type { LookupTraits } from "../optimize/rewrite.js";
import type { Table, TableColumn } from "../typecheck/ir.js";
import type { Fragment } from "./sql/tree.js";
import type { ValueSyntax } from "./sql/expressions/syntax.js";
import type { Workaround } from "./workaround.js";

export interface Naming {
  readonly quotes: readonly [string, string];
  /** What the engine does to a name that is not in quotes. */
  readonly folds: "lower" | "upper" | "nothing";
  /** The plain words that need quotes, in lower case; `all` where they have not been checked against the engine. */
  readonly quotedWords: ReadonlySet<string> | "all";
  readonly longestBytes: number;
  readonly longestCharacters: number;
  /** Matches the characters that a name cannot have, even in quotes. */
  readonly forbidden: RegExp;
  /** What stands between a table and its alias. */
  readonly tableAlias: " AS " | " ";
}

/** What the engine's SQL can express. Every engine answers each of these; a fault of one engine is a `Workaround`. */
export interface Capabilities {
  /** WITH RECURSIVE, where others write only WITH. */
  readonly recursiveKeyword: boolean;
  /** UNION in a recursive CTE, as well as UNION ALL. */
  readonly setRecursion: boolean;
  /** How a recursive CTE takes several arms that each read it once: in one union, under a nested WITH, or not at all. */
  readonly severalArms: "flat" | "inner-with" | "none";
  /**
   * How a step can see all rows so far, and not only the last round's: through a table that the engine offers for the
   * CTE, or by passing them on from round to round under a nested WITH.
   */
  readonly wholeState:
    Readonly<{ method: "recurring"; table: (commonTable: string) => string }> | Readonly<{ method: "carried" }> | null;
  readonly outerJoinInStep: boolean;
  readonly aggregateInStep: boolean;
  /** ORDER BY within an aggregate. Without it, the engine must aggregate a sorted subquery in that subquery's order. */
  readonly orderedAggregates: boolean;
  /** `AS MATERIALIZED`. */
  readonly materializedHint: boolean;
  /** ORDER BY at the end of a view or a subquery. */
  readonly orderedViews: boolean;
  /** WITH at the start of a subquery. */
  readonly withInSubquery: boolean;
  /** Whether a column can hold only values of its declared type. */
  readonly typedColumns: boolean;
}

export interface EngineLimits {
  /** The most CTEs in one WITH. */
  readonly commonTables: number;
  /** The most arms that read one recursive CTE. */
  readonly recursiveArms: number;
  /** The most tables in one join. */
  readonly joinedTables: number;
  /** Whether the engine reads a CTE's text again at each use, so that uses multiply. */
  readonly expandsCommonTables: boolean;
}

/** How a statement carries the session settings that it needs. A view or a subquery can carry none. */
export interface SettingsSyntax {
  /** The setting that lifts the engine's limit on the rounds of a recursive CTE. */
  readonly recursion: string | null;
  readonly place: "before" | "hint" | "after";
  readonly write: (settings: readonly string[]) => string;
  /** The lines of a comment that tells how to supply them to a query that carries none. They have no semicolon. */
  readonly instructions: (settings: readonly string[]) => readonly string[];
}

export interface Placeholders {
  /** A numbered placeholder can stand many times for one value; the others are bound once for each place. */
  readonly numbered: boolean;
  readonly write: (number: number) => string;
  /**
   * How a condition reads a param from a CTE, so that an index still serves it, and what follows that CTE's `AS`.
   * Null where no way keeps the plan, so that a param is repeated with its check.
   */
  readonly shared: Readonly<{ readBy: "subquery" | "join"; hint: string }> | null;
}

export interface NamedColumn {
  readonly name: string;
  readonly type: ScalarType;
}

/** What ends the trial of a single statement: the run gives the engine a time limit, or it holds a setting that limits its time. */
export type TrialLimit = Readonly<{ milliseconds: number; setting: null } | { milliseconds: null; setting: string }>;

/** What the planner must know to write the queries of an iteration. The engine's work-tables.ts stores their rows. */
export interface Iteration {
  /** Whether joins look rows up in indexes, so that a loaded table which each round reads is worth an indexed copy. */
  readonly usesIndexes: boolean;
  /** Whether each query that fills a table for a `fix` that may never end has a LIMIT just past the row limit. */
  readonly limitsFills: boolean;
  /** The clause that keeps so many rows, where the engine's planner must be told how many a round's new rows are. */
  readonly limitToNewRows: ((count: Fragment) => Fragment) | null;
  /** Set where making work tables costs more than a small recursion does in one statement, even by a slow method. */
  readonly trial: TrialLimit | null;
  /** Whether filling a work table reads from the transaction's snapshot. If not, the user's tables are copied first. */
  readonly fillSeesSnapshot: boolean;
  /** Whether one query must copy all the user's tables for the copies to be of one moment. */
  readonly copiesAtOnce: boolean;
}

/** How an engine that computes a subquery once for each outer row can find that row's matches in an index. */
export interface IndexLookups extends LookupTraits {
  /** A condition on the catalog: an index of the table can serve `==` on one of the columns. `text` spells a string. */
  readonly hasIndex: (table: Table, columns: readonly TableColumn[], text: (value: string) => Fragment) => Fragment;
}

/** What a connection can need of a plan, beyond what is true of its engine. */
export interface ConnectionNeeds {
  /** Nothing outside a statement can stop it at the timeout, so each must read the clock. */
  readonly timed?: boolean;
  /** The engine's own name for it. Left out where the database orders and counts text as it would in UTF-8. */
  readonly encoding?: string | undefined;
}

/** How a dialect changes for a view, and for each of the `ConnectionNeeds`. A need that the engine never has is left out. */
export interface Variants {
  /** Where the columns of a view or a subquery have stricter rules than those of a result. */
  readonly viewNaming?: Partial<Naming>;
  /** For a subquery, a view or a dbt model. */
  readonly embedded?: Workaround;
  readonly timed?: Workaround;
  readonly encoded?: (encoding: string) => ValueSyntax;
  /** An encoding to plan for in advance, where the SQL for UTF-8 does not show whether it depends on the encoding. */
  readonly trialEncoding?: string;
}

export interface Dialect {
  /** Its key in the list of engines. The generator only copies it into plans. */
  readonly name: string;
  /** Its name in messages. */
  readonly title: string;
  readonly values: ValueSyntax;
  readonly naming: Naming;
  readonly placeholders: Placeholders;
  readonly supports: Capabilities;
  readonly limits: EngineLimits;
  /** The clause that skips `offset` rows and keeps `limit`, or all the rest. */
  readonly slice: (offset: bigint, limit: bigint | null) => string;
  /** An ORDER BY term that decides nothing, where a slice or a window must have one. */
  readonly anyOrder: string | null;
  /** Null where a statement can carry none. */
  readonly settings: SettingsSyntax | null;
  /** The table of one row that a SELECT without tables must name. Null where FROM can be left out. */
  readonly dummyTable: Readonly<{ name: string; needed: "always" | "with-where" }> | null;
  /** Null where the engine turns subqueries into joins itself. */
  readonly indexLookups: IndexLookups | null;
  /** Null where `run` cannot iterate. */
  readonly iteration: Iteration | null;
  /** What was measured to speed up a closure of all links in one statement. Only `auto` uses it. */
  readonly wholeClosures?: Readonly<{ codesStrings: boolean; partitions: boolean }>;
  readonly workarounds: readonly Workaround[];
  readonly variants?: Variants;
  /** The titles of the engines on which `run` can iterate, for a hint. `withAlternatives` fills it in. */
  readonly alternatives?: readonly string[];
}

/** The same table of dialects, in which each knows of the others that can iterate. */
export function withAlternatives<Name extends string>(table: Record<Name, Dialect>): Record<Name, Dialect> {
  const entries = Object.entries<Dialect>(table);
  const alternatives = entries.flatMap(([, { iteration, title }]) => (iteration ? [title] : []));
  const linked = entries.map(([name, dialect]) => [name, { ...dialect, alternatives }]);
  return Object.fromEntries(linked) as Record<Name, Dialect>;
}

/** The dialect to plan in for a connection with these needs. */
export function variantOf(dialect: Dialect, { timed, encoding }: ConnectionNeeds): Dialect {
  const { values, workarounds, variants = {} } = dialect;
  return {
    ...dialect,
    values: encoding && variants.encoded ? variants.encoded(encoding) : values,
    workarounds: timed && variants.timed ? [...workarounds, variants.timed] : workarounds,
  };
}

/** The dialect for a subquery, a view or a dbt model. */
export function embeddedVariant(dialect: Dialect): Dialect {
  const { naming, workarounds, variants: { viewNaming, embedded } = {} } = dialect;
  return {
    ...dialect,
    naming: { ...naming, ...viewNaming },
    workarounds: embedded ? [...workarounds, embedded] : workarounds,
  };
}
