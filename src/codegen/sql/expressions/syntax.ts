import type { AggregateFunction } from "../../../language/aggregates.js";
import type { Operator } from "../../../language/operators.js";
import type { AtomName, ScalarType, Value } from "../../../language/types.js";
import type { Converted } from "../conversions/conversion.js";
import type { Fragment } from "../tree.js";

/** How an index may serve a user's column, on an engine that lets its cells have any type. */
export interface IndexKey {
  /** A condition that holds, or raises an error if the cell does not fit its type. */
  readonly check: Fragment;
  /** The column without its check, if an index has it in the language's order. */
  readonly ordered: Fragment | null;
}

/** A column of a user's table, with the names as SQL spells them. */
export type TableCell = Readonly<{ table: string; column: string }>;

/** A value in SQL. The generator reads `type` and hands the rest back to the dialect. */
export interface Operand {
  readonly type: ScalarType;
  /** The value in the dialect's own representation, in which the engine's `=`, DISTINCT and GROUP BY are exact. */
  readonly sql: Fragment;
  /** The bare column of a user's table, whatever its width or collation: what an index can serve. */
  readonly stored?: Fragment;
  /** The engine's type of that column, where the declaration gives it. */
  readonly storage?: string | undefined;
  /**
   * Set where that storage is known to compare as the language does. An `exact` column is also in the dialect's
   * representation, and a `narrow` one needs a cast for that.
   */
  readonly ordinary?: "exact" | "narrow";
  /** Takes the place of `stored` for a user's column that must be converted to be read. */
  readonly converted?: Converted;
  /** Whoever sorts by the operand, or takes its `min` or `max`, must add the check to the select. */
  readonly indexKey?: IndexKey;
  /** The value, if the operand is a literal. */
  readonly constant?: Value;
  /** It is computed from params and literals alone, and so is the same for every row. */
  readonly invariant?: true;
  /** A literal without its cast, which takes its type from an operand beside it. */
  readonly bare?: Fragment;
  readonly isParam?: true;
  /** A param without its cast, on an engine that infers a placeholder's type from its place. */
  readonly untyped?: Fragment;
  /** A Decimal that is known to be whole, as an integer. */
  readonly integer?: Fragment;
  /** A String without the extra character that some dialects store with it, to keep its empty value or its end. */
  readonly unmarked?: Fragment;
  /** Arithmetic before its final check, which further arithmetic can put off. */
  readonly unchecked?: Fragment;
  /** A Bool as a three-valued predicate, where the dialect tells predicates from values. */
  readonly truth?: Fragment;
  /** A Bool as a predicate that an index can serve. It may be false where the Bool is null. */
  readonly test?: Fragment;
}

export interface ValueContext {
  /** Whether rqlc binds the params and decodes the rows (`run`), or the statement must stand alone (`emit`). */
  readonly purpose: "emit" | "run";
  /** False in a subquery or a view, where a dialect does without settings if it can. */
  readonly carriesSettings: boolean;
  /** The label of the user's column that is being read, for a message. */
  readonly column?: string;
  /** The engine's type of that column, where the declaration gives it. */
  readonly storage?: string | undefined;
  /** How SQL names that column and its table. */
  readonly cell?: TableCell | undefined;
  /** Applied to the texts by which a `min` or `max` ranks its argument, where its type is ordered by a key. */
  readonly rewriteText?: ((rank: Fragment) => Fragment) | undefined;
  /** A `dialect` warning at the current operation: the engine's own SQL is not exact here. */
  warn(message: string): void;
  /** A `dialect` error at the current operation. */
  refuse(message: string): never;
  /** A table alias that nothing else in the statement has. */
  alias(hint: string): string;
  /** A session setting that the statement needs, in the engine's own spelling. The dialect says where it is written. */
  require(setting: string): void;
}

/**
 * Where an output goes: `inner` to a CTE, subquery or temporary table; `anchor` to the first arm of a recursive CTE,
 * which fixes the column's type and width; `step` to a later arm of one; `result` to the user.
 */
export type OutputRole = "inner" | "anchor" | "step" | "result";

/** What is wanted of a list: each element, each with its position, or each value once and no null. */
export type ElementsWanted = "values" | "positions" | "distinct";

/** A list's elements as an item of FROM. */
export interface ElementRows {
  /** With its alias. */
  readonly source: Fragment;
  /** The element, in the dialect's representation. */
  readonly value: Fragment;
  /** From 1, where it was asked for. */
  readonly position?: Fragment;
  /** What the select must test besides. */
  readonly where: readonly Fragment[];
}

/** What an ORDER BY sorts: the rows of a select or a window, or the input of an aggregate. */
export type Sorted = "rows" | "aggregate";

/** How one dialect spells values, so that they mean what the language says. */
export interface ValueSyntax {
  literal(value: Value, type: ScalarType, context: ValueContext): Operand;
  /** A placeholder that will be given the result of the engine's `bind`. */
  placeholder(placeholder: Fragment, type: ScalarType, context: ValueContext): Operand;
  /** A column of a user's table. */
  stored(column: Fragment, type: ScalarType, context: ValueContext): Operand;
  /** Whether such a column is converted in a way that keeps `==` from its index. */
  hidesIndex(type: ScalarType, storage: string | undefined): boolean;
  /** What is already in the dialect's representation: a column that `output` or `storageType` made, or a subquery. */
  computed(value: Fragment, type: ScalarType): Operand;
  /** A test that is never null, such as EXISTS, as a Bool. */
  predicate(test: Fragment): Operand;
  apply(operator: Operator, operands: readonly Operand[], type: ScalarType, context: ValueContext): Operand;
  /** `order` has the ORDER BY terms of a `toList`. */
  aggregate(
    name: AggregateFunction,
    argument: Operand | null,
    type: ScalarType,
    context: ValueContext,
    order?: readonly Fragment[],
  ): Operand;
  /** The types whose lists `elements` can take apart exactly. */
  readonly elementTypes: readonly AtomName[];
  /** See `RangeSource`. */
  elements(list: Operand, alias: string, wanted: ElementsWanted, context: ValueContext): ElementRows;
  /** A Bool in WHERE, ON or HAVING, where null counts as false. */
  condition(operand: Operand, context: ValueContext): Fragment;
  output(operand: Operand, role: OutputRole, context: ValueContext): Fragment;
  /** The ORDER BY terms for one key, nulls last; none for a literal. */
  orderBy(operand: Operand, descending: boolean, context: ValueContext, sorted: Sorted): readonly Fragment[];
  /** The GROUP BY or PARTITION BY terms for one key. The first is the key's value. */
  groupBy(operand: Operand, context: ValueContext): readonly Fragment[];
  /** The column type, collation included, that holds the dialect's representation in a temporary table. */
  storageType(type: ScalarType): string;
  /** The `TimeForm` in which an emitted statement keeps a column of Timestamps. `own` is the column's unknown type. */
  keptTimeForm(storage: string | undefined): "utc" | "zoned" | "own";
}
