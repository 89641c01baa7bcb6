// The typed IR. Functions, lets, tuples and nested rows are gone: a row is a list of cells.
// What a let or an argument names is one object wherever it is used, so this is a DAG: walk it with a memo.
import type { Property } from "../diagnostics/diagnostic.js";
import type { Span } from "../diagnostics/span.js";
import type { Column, ScalarType, Value } from "../language/types.js";
import type { AggregateFunction } from "../language/aggregates.js";
import type { Operator } from "../language/operators.js";
import type { ResultLayout } from "../language/result.js";

/** A name in the database. One in backticks is exact; a plain one is as if typed unquoted in SQL. */
export interface DatabaseName {
  readonly text: string;
  readonly exact: boolean;
}

export interface TableColumn extends Column {
  readonly exact: boolean;
  /** How the table's engine stores the column, in that engine's words. */
  readonly storage?: Readonly<{ text: string; span: Span }>;
  readonly span: Span;
}

export interface Table {
  /** The name in the program, and of its file under `--data`. */
  readonly name: string;
  /** The schema, if any, and then the table. */
  readonly path: readonly DatabaseName[];
  /** The engine on which the columns' `storage` holds. On any other it says nothing. */
  readonly engine?: Readonly<{ text: string; span: Span }>;
  readonly columns: readonly TableColumn[];
  readonly span: Span;
}

export interface Param {
  readonly name: string;
  readonly type: ScalarType;
  /** Undefined where there is none; null is a default. */
  readonly default: Value | undefined;
  readonly span: Span;
}

/** The row that a combinator binds. Compared by identity. */
export interface RowVariable {
  /** The user's name for it. */
  readonly name: string;
}

type Typed<T> = Readonly<T & { type: ScalarType; span: Span }>;

export type Expression =
  | Typed<{ kind: "literal"; value: Value }>
  | Typed<{ kind: "param"; param: Param }>
  /** `isNarrowed`: the row's column is nullable, but a test around this use has ruled null out. */
  | Typed<{ kind: "column"; row: RowVariable; index: number; isNarrowed?: true }>
  | Typed<{ kind: "operation"; operator: Operator; operands: readonly Expression[] }>
  /** `in` is an `exists` over a filter; `isEmpty` and `not in` are a `not` around one. */
  | Typed<{ kind: "exists"; query: Query }>
  /** One cell of a query that has exactly one row: a `group` without keys, perhaps under `map`s. */
  | Typed<{ kind: "scalar"; query: Query; index: number }>;

export type Aggregate = Typed<{ function: AggregateFunction; argument: Expression | null }>;

export interface SortKey {
  readonly value: Expression;
  readonly descending: boolean;
}

/**
 * Decides P5, and which union joins a step's rows to its base. It does not prove that no row repeats: a parameter has
 * the category of its base, even where a bag step has added duplicates.
 */
export type Category = "set" | "bag";

interface QueryFields {
  readonly columns: readonly Column[];
  readonly category: Category;
  readonly span: Span;
  /** The name of the first `let` that bound it, which the SQL keeps. */
  name?: string;
}

type Node<T> = Readonly<T> & QueryFields;

/** Where rows of several queries meet, a column of type Null or List[Null] may stand for any type. */
export type Query =
  | Node<{ kind: "table"; table: Table }>
  | Node<{ kind: "values"; rows: readonly (readonly Expression[])[] }> // `empty` has no rows.
  | Node<{ kind: "map"; source: Query; row: RowVariable; outputs: readonly Expression[] }>
  /** A branch of `if` has a condition that ignores the row, and its source is computed only where that is true. */
  | Node<{ kind: "filter"; source: Query; row: RowVariable; condition: Expression; isBranch?: true }>
  | Node<{ kind: "flatMap"; source: Query; row: RowVariable; body: Query }>
  /** Its columns are the left's and then the right's, made nullable. `on` sees them as one row. */
  | Node<{ kind: "leftJoin"; left: Query; right: Query; row: RowVariable; on: Expression }>
  /**
   * Its columns are the keys and then the aggregates. Without keys it is `agg`, and has exactly one row.
   * A `toList` is its only column, and takes the rows in the order that `limit` would use.
   */
  | Node<{
      kind: "group";
      source: Query;
      row: RowVariable;
      keys: readonly Expression[];
      aggregates: readonly Aggregate[];
    }>
  | Node<{ kind: "distinct"; source: Query }>
  | Node<{ kind: "union" | "unionAll"; arms: readonly Query[] }>
  /** The rows of the first arm. The program vouches that the other has the same, so a plan may use either. */
  | Node<{ kind: "equivalent"; arms: readonly Query[]; isLibrary: boolean }>
  | Node<{ kind: "except" | "intersect"; left: Query; right: Query }>
  /** Ties are broken by the row's columns, ascending from the left, so that every engine gives one order. */
  | Node<{ kind: "sort"; source: Query; row: RowVariable; keys: readonly SortKey[] }>
  /** A source without an order is sorted by its columns first. The count is never null; below 0 it is 0. */
  | Node<{ kind: "limit" | "offset"; source: Query; count: Expression }>
  /** Its columns are the source's and then the row's number, from 1. A source without an order is sorted first. */
  | Node<{ kind: "numbered"; source: Query }>
  /** Its columns are each element's position, from 1, and its value. A null list has no rows. */
  | Node<{ kind: "elements"; list: Expression }>
  /** A finished relation of a `fix`. */
  | Node<{ kind: "fix"; fix: Fix; index: number }>
  /** A parameter of an enclosing step: the relation as it stands in this round. */
  | Node<{ kind: "parameter"; parameter: FixParameter }>;

/** Compared by identity. */
export interface FixParameter {
  readonly name: string;
  readonly columns: readonly Column[];
  /** Of its binder. */
  readonly span: Span;
}

/** Its category, which picks ⊕, is its step's. */
export interface FixRelation {
  readonly parameter: FixParameter;
  readonly base: Query;
  readonly step: Query;
}

export interface Violation {
  readonly code: Property;
  readonly span: Span;
}

/** Whether a `fix`, with all those that it reads, is proved to end on every database without the optimizer. */
export interface Termination {
  readonly ends: boolean;
  /** Why it ends, or what the proof lacks. It reads well after "since". */
  readonly reason: string;
  /**
   * Without a proof, those of P2, P5 and P6 that the fixes in its step violate. A recursive row can bound such a `fix`,
   * and so get ever new values from it, while this one keeps all three.
   */
  readonly relaxedInside?: readonly Property[];
}

export interface Fix {
  readonly span: Span;
  readonly relations: readonly FixRelation[];
  /** Derived whether or not the properties are enforced. */
  readonly violations: readonly Violation[];
  readonly termination: Termination;
  /** The function of the standard library that it is part of. It then ends, whatever it violates. */
  readonly libraryFunction?: string;
}

export interface NamedQuery {
  readonly name: string;
  /** Its columns carry the result's names, which are `outer.inner` for a row inside a row. */
  readonly body: Query;
  readonly layout: ResultLayout;
  readonly span: Span;
}

export interface TypedProgram {
  /** Imported tables and params too. */
  readonly tables: readonly Table[];
  readonly params: readonly Param[];
  readonly queries: readonly NamedQuery[];
}
