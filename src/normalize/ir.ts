// λIR: named relations in dependency order, each made of flat joins. No FROM clause holds a subquery.
import type { Span } from "../diagnostics/span.js";
import type { Category, Param, Table, Termination, Violation } from "../typecheck/ir.js";
import type { AggregateFunction } from "../language/aggregates.js";
import type { Operator } from "../language/operators.js";
import type { Column, ScalarType, Value } from "../language/types.js";

/** A user's table, or a relation that a definition gives. Compared by identity; names need not be unique. */
export interface Relation {
  readonly name: string;
  readonly columns: readonly Column[];
  readonly table?: Table;
}

/** The row of a range. Compared by identity. One alias never stands twice in a select and its subqueries. */
export interface Alias {
  readonly name: string;
}

/** A value of an enclosing row that a definition mentions. None is left after decorrelation. */
export interface OuterValue {
  readonly name: string;
  readonly type: ScalarType;
}

/**
 * The rows of a relation that no definition gives. They may depend on the earlier ranges of the select, and are then
 * computed for each row of those. Only a slice can be left-joined, and only a target that has the kind gets one.
 */
export type RangeSource =
  /**
   * A row for each element, and none for a null list: its value and, if the relation has a second column, its position.
   * If `distinct`, a row for each value that is not null.
   */
  | Readonly<{ kind: "elements"; list: Scalar; distinct: boolean }>
  | Slice
  /** Has a row if the database has an index of the table that begins with one of the columns. It may pick a plan. */
  | Readonly<{ kind: "indexes"; table: Relation; columns: readonly number[] }>;

export interface Range {
  readonly alias: Alias;
  readonly relation: Relation;
  readonly source?: RangeSource;
  /** It is the first range and has few rows. The engine should join the others to it in the order given. */
  readonly leads?: true;
  /** Makes it the right side of a left join. The conditions mention this range and earlier ones. */
  readonly on?: readonly Scalar[];
  /** What the relation's outer values are here. None is left after decorrelation. */
  readonly arguments?: ReadonlyMap<OuterValue, Scalar>;
  /** It stands in a branch of an `if` between queries. None is left after decorrelation. */
  readonly inBranch?: true;
}

/** A flat join, as a bag. Without ranges it has one row, if `where` holds. */
export interface Select {
  readonly ranges: readonly Range[];
  readonly where: readonly Scalar[];
  readonly outputs: readonly Scalar[];
}

/** `comment` goes into the SQL. It says why a scalar is there that the program did not write. */
type Typed<T> = Readonly<T & { type: ScalarType; comment?: string }>;

export type Scalar =
  | Typed<{ kind: "literal"; value: Value }>
  | Typed<{ kind: "param"; param: Param }>
  | Typed<{ kind: "column"; alias: Alias; index: number }>
  | Typed<{ kind: "outer"; value: OuterValue }>
  | Typed<{ kind: "operation"; operator: Operator; operands: readonly Scalar[]; span?: Span }>
  /** The select has no outputs. Like `subquery`, it may mention the ranges around it. */
  | Typed<{ kind: "exists"; select: Select }>
  /**
   * An aggregate of the select's first output (none for `countRows`); a `toList` has an `order`. Without an aggregate,
   * its first output in its only row, or in the row that `pick` names; null if there is no such row.
   */
  | Typed<{
      kind: "subquery";
      aggregate: AggregateFunction | null;
      select: Select;
      order?: readonly SortKey[];
      pick?: RowPick;
    }>;

/** The row that comes after `offset` others in an order. */
export interface RowPick {
  readonly order: readonly SortKey[];
  readonly offset: bigint;
}

export interface SortKey {
  /** An index into the select's outputs. */
  readonly index: number;
  readonly descending: boolean;
}

export interface Aggregate {
  readonly function: AggregateFunction;
  /** An index into the select's outputs; null for `countRows`. */
  readonly index: number | null;
  /** The order in which a `toList` takes the rows. */
  readonly order?: readonly SortKey[];
}

export interface Slice {
  readonly kind: "slice";
  readonly select: Select;
  readonly order: readonly SortKey[];
  readonly offset: bigint;
  readonly limit: bigint | null;
  /** For the SQL, where the program did not write the slice. */
  readonly comment?: string;
}

export type Body =
  /** A union without arms is empty. */
  | Readonly<{ kind: "union"; arms: readonly Select[]; distinct: boolean }>
  /** Gives the first `keys` outputs and then the aggregates. Without keys it has exactly one row. */
  | Readonly<{ kind: "group"; select: Select; keys: number; aggregates: readonly Aggregate[] }>
  | Slice
  /** Gives the outputs and then the row's number, from 1, among the rows that agree in the `partition` outputs. */
  | Readonly<{
      kind: "rank";
      select: Select;
      partition: readonly number[];
      order: readonly SortKey[];
      /** The program itself reads the numbers. Otherwise only a `limit` or `offset` tests them, or an order goes by them. */
      showsNumbers?: true;
      /** Rows that tie get one number. Only the SQL generator asks for this. */
      sharesPlaces?: boolean;
    }>;

export interface View {
  readonly kind: "view";
  readonly relation: Relation;
  readonly body: Body;
}

/** A column by which one row is better than another. It is never null. */
export interface Criterion {
  readonly index: number;
  readonly direction: "min" | "max";
  /** `elements` compares two lists or strings only if neither starts the other, as when they are equally long. */
  readonly by: "value" | "length" | "elements";
}

/**
 * Lets a plan drop a row that another covers. The other agrees with it in the columns that are not named here, is at
 * least as good in each of `noWorse`, and either comes earlier in `order`, or ties there and agrees in `tied`.
 */
export interface Best {
  readonly order: readonly Criterion[];
  readonly noWorse: readonly Criterion[];
  readonly tied: readonly number[];
  /** The columns in which any value will do. */
  readonly ignored: readonly number[];
}

export interface Equation {
  readonly relation: Relation;
  readonly category: Category;
  readonly base: readonly Select[];
  readonly step: readonly Select[];
  readonly best?: Best;
}

/** The `fix` as the user wrote it, for messages. */
export interface Origin {
  readonly name: string;
  readonly span: Span;
  readonly violations: readonly Violation[];
  readonly termination: Termination;
  /** It is part of a function of the standard library, whose name and call `name` and `span` give. It ends. */
  readonly isLibrary?: boolean;
  /** Its step has a subquery that is computed for the keys of all recursive rows so far. */
  readonly hasPerRowSubquery?: true;
}

/** R := base ⊕ step(R), for all equations at once. */
export interface Recursion {
  readonly kind: "recursion";
  readonly equations: readonly Equation[];
  /** Definitions that read this round's relations, and so are computed anew in each round. */
  readonly locals: readonly Definition[];
  readonly origin: Origin;
  /** It is one part of a `fix`, and is meant to run at the same time as the others. */
  readonly concurrent?: true;
}

export type Definition = View | Recursion;

export interface Program {
  readonly definitions: readonly Definition[];
  /** Its first outputs are the result's columns. Any others are there to be sorted by. */
  readonly result: Select;
  readonly order: readonly SortKey[];
  readonly columns: readonly Column[];
  readonly span: Span;
}
