// What the runtime carries out. A plan is plain JSON, so that a generated module can hold one.
import type { Property } from "../../diagnostics/diagnostic.js";
import type { Column } from "../../language/types.js";

export type { EngineName } from "../../engines/index.js";
export type Strategy = "auto" | "single" | "iterate";

/** How a database stores text, where that changes what SQL must say. `name` is the engine's own. */
export interface Encoding {
  readonly kind: "postgres-legacy" | "postgres-bytes" | "sqlite-utf16";
  readonly name: string;
}

export interface Statement {
  readonly sql: string;
  /** The param for each value to bind, in order: `$1`, `$2`… on PostgreSQL and DuckDB, and each `?` elsewhere. */
  readonly params: readonly string[];
}

/** The text of every statement in a part of a plan. */
export function statementsIn(part: unknown): string[] {
  if (typeof part !== "object" || part === null) return [];
  return "sql" in part ? [String(part.sql)] : Object.values(part).flatMap(statementsIn);
}

/** The param that holds the number of the round before this one. No program can declare it. */
export const roundParam = "`round";

/** The bytes that one row of a `fix` that may never end can have on PostgreSQL, under a limit on rows. */
export function widestRow(rowLimit: number): number {
  return Math.min(Math.max(Math.ceil(rowLimit * 0.4), 8_000_000), 400_000_000);
}

/** A `fix`, for progress and for the message when a run is stopped. */
export interface FixSummary {
  readonly name: string;
  /** `file:line:column` */
  readonly place: string;
  /** Those of P2, P5 and P6 that it violates: why it may never end. */
  readonly relaxed: readonly Property[];
}

/** Adds a round's new rows to one relation. */
export interface Growth {
  readonly insert: Statement;
  /** The relations, by their place in the loop, whose new rows it reads. If none has any, it is skipped. */
  readonly reads: readonly number[];
  /** Run before a round if the relation gained rows in the last one, or in the one before that. */
  readonly refresh: readonly Statement[];
  /** Run before a round if the relation has doubled in size since they last ran. */
  readonly analyze: readonly Statement[];
}

export type Step =
  | Readonly<{ kind: "execute"; statement: Statement }>
  /** Semi-naive rounds, until one adds nothing. `seed` fills round 0, a statement for each relation. */
  | Readonly<{ kind: "grow"; fix: FixSummary; seed: readonly Statement[]; relations: readonly Growth[] }>
  /** Whole recomputation. Each of `changed` and `differsFromSaved` gives a row where two states differ. */
  | Readonly<{
      kind: "recompute";
      fix: FixSummary;
      prepare: readonly Step[];
      compute: readonly Readonly<{ clear: Statement; insert: Statement }>[];
      changed: readonly Statement[];
      advance: readonly Statement[];
      save: readonly Statement[];
      differsFromSaved: readonly Statement[];
    }>;

/** How a `fix` is computed. The last two iterate; the others are part of one statement. */
export type Method =
  "plain" | "several-arms" | "tagged" | "recurring" | "carried" | "history" | "semi-naive" | "recompute";

/** A temporary table, with those of its columns whose values may have any length. Both are named in SQL. */
export interface WorkTable {
  readonly name: string;
  readonly long: readonly string[];
}

/** The columns of a declared table that a plan reads. It has none where the table's rows are only counted. */
export interface TableRead {
  /** The name in the `table` declaration. */
  readonly table: string;
  readonly labels: readonly string[];
}

export interface Plan {
  readonly dialect: string;
  /** Empty where the result is a single statement. They need one connection and one snapshot. */
  readonly steps: readonly Step[];
  readonly tables: readonly WorkTable[];
  /** Drops what the steps create, and can be run whether or not they did. */
  readonly cleanup: readonly string[];
  readonly result: Statement;
  readonly columns: readonly Column[];
  readonly reads: readonly TableRead[];
  /** Every `fix` in the query. The run is certain to end if none has a relaxed property. */
  readonly fixes: readonly FixSummary[];
  /** One for each recursion that is left after optimizing. */
  readonly methods: readonly Method[];
}
