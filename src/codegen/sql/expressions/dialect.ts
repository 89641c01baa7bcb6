// What a dialect says about values. `build.ts` makes a `ValueSyntax` of it.
import type { AggregateFunction } from "../../../language/aggregates.js";
import type { Operator } from "../../../language/operators.js";
import type { AtomName, ScalarType, Value, BaseType } from "../../../language/types.js";
import type { Conversions } from "../conversions/conversion.js";
import type { Fragment } from "../tree.js";
import type {
  ElementRows,
  ElementsWanted,
  IndexKey,
  Operand,
  OutputRole,
  ValueContext,
  ValueSyntax,
} from "./syntax.js";
import type { KnownColumns } from "./known-columns.js";

export interface TemplateContext extends ValueContext {
  readonly dialect: ValueDialect;
  /** The type of the value that is being spelled. */
  readonly type: ScalarType;
  /** Whether long operands are repeated rather than named in a subquery, into which an aggregate cannot move. */
  readonly inPlace: boolean;
}

/** A value's SQL, alone or with its other forms. */
export type SqlForms = Fragment | Omit<Operand, "type">;

/** Spells one operation, given the SQL of its operands. It may refuse through the context instead. */
export type Template = (context: TemplateContext, ...operands: Operand[]) => SqlForms;

/** Templates such as `divide Int`, each of which replaces the general one where the first operand has that type. */
export type TypedTemplates<Name extends string> = Readonly<Partial<Record<`${Name} ${BaseType}`, Template>>>;

/** A template for every one of the names. */
export type Templates<Name extends string> = Readonly<Record<Name, Template>> & TypedTemplates<Name>;

/** The template for `toString` is each type's own `toText`. */
export type TemplatedOperator = Exclude<Operator, "toString">;

export type ByType<T> = Readonly<Record<BaseType, T>>;

/** How to order a type whose representation the engine orders otherwise. */
export interface Ordering {
  key(context: TemplateContext, operand: Operand): Fragment;
  /** Where the value cannot be recovered from its key: an expression that sorts as the key and contains the value. */
  readonly carry?: (context: TemplateContext, operand: Operand) => Fragment;
  /** The value from what `carry` gave, or else from its key. */
  restore(context: TemplateContext, carried: Fragment): Fragment;
}

/** Follows arithmetic on a type whose overflow the engine does not report. */
export interface OverflowCheck {
  /** The value, or an error. `value` may be repeated. */
  apply(context: TemplateContext, value: Fragment): Fragment;
  /** Whether an operand's overflow still shows in a result of this type, so that only the outermost needs the check. */
  defers(type: ScalarType): boolean;
}

export type Equality = "equal" | "same";

/** How a dialect treats one type. An optional field is for a type on which the engine's own behaviour falls short. */
export interface TypeHandling {
  /** Gives the text that `toString` gives in the language. */
  readonly toText: Template;
  /** Set where a user's column compares and sorts exactly as it is stored, with no cast. */
  readonly comparesAsStored?: true;
  /** Set where it needs a conversion to be compared with other values, but has the right order without. */
  readonly sortsAsStored?: true;
  /** An exact condition that an index on the column `stored`, which is the `left` operand's, can serve. */
  readonly indexedEquality?: (
    context: TemplateContext,
    equality: Equality,
    stored: Fragment,
    left: Operand,
    right: Operand,
  ) => Fragment;
  readonly ordering?: Ordering;
  readonly overflowCheck?: OverflowCheck;
  /** A test for what the engine's type holds and the language's does not, such as NaN or a year before 1. */
  readonly isInvalid?: (value: Fragment) => Fragment;
}

/** How a list becomes rows, and rows a list. */
export interface ListElements {
  /** The types whose lists `rows` takes apart exactly, in emitted SQL too. */
  readonly types: readonly AtomName[];
  /** The context's type is that of the elements. */
  rows(context: TemplateContext, list: Operand, alias: string, wanted: ElementsWanted): ElementRows;
  /** The aggregate for `toList`. `orderBy` is a clause with a space before it, or empty. */
  gather(context: TemplateContext, value: Operand, orderBy: Fragment): Fragment;
}

export interface ValueDialect {
  /** The engine, for messages. */
  readonly title: string;
  /** Whether a predicate is a value. If not, a Bool is 0 or 1. */
  readonly booleans: boolean;
  /** Whether ORDER BY takes NULLS LAST. */
  readonly nullsLast: boolean;
  /** Whether `least` and `greatest` pass over nulls. */
  readonly extremes: Readonly<{ least: string; greatest: string; skipNulls: boolean }>;
  /** The type as CAST names it. */
  typeName(type: ScalarType): string;
  storageType(type: ScalarType): string;
  /** A literal, a placeholder and a user's column, each of the context's type. */
  literal(context: TemplateContext, value: Value): SqlForms;
  placeholder(context: TemplateContext, placeholder: Fragment): SqlForms;
  stored(context: TemplateContext, column: Fragment): Fragment;
  /** Takes the place of `stored` for some of the storages that a declaration can give. */
  readonly conversions?: Conversions;
  /** The same for storages that need less than `stored` does. */
  readonly knownColumns?: KnownColumns | undefined;
  /** For an engine that lets a cell have any type: see `IndexKey`. */
  readonly untypedCells?: Readonly<{
    indexKey: (context: TemplateContext, column: Fragment) => IndexKey | undefined;
    /** A condition that has an `IndexKey`'s check in it, as WHERE or ON must have it. */
    keepingChecks: (condition: Fragment) => Fragment;
    /** A converted cell as the engine must have it to compare it, and to index a CTE by it. */
    withAffinity: (value: Fragment, type: ScalarType) => Fragment;
  }>;
  /** For an engine that has a type for instants beside the one without a zone. */
  readonly keptTimeForm?: ValueSyntax["keptTimeForm"];
  readonly types: ByType<TypeHandling>;
  /** Ends the statement with the message when it is evaluated. `witness` keeps it from being evaluated early. */
  fail(context: TemplateContext, message: string, witness: Fragment): Fragment;
  /** Gives `use` a short name for each operand, so that each is written once. */
  share(
    context: TemplateContext,
    operands: readonly Operand[],
    use: (names: readonly Fragment[]) => Fragment,
  ): Fragment;
  readonly operators: Templates<TemplatedOperator>;
  readonly aggregates: Templates<Exclude<AggregateFunction, "toList">>;
  /** Null where the engine has no lists. */
  readonly elements: ListElements | null;
  /** Where an output, or a key, needs more than the value itself. */
  readonly outputs: Partial<Templates<OutputRole>>;
  readonly sortKey?: (context: TemplateContext, key: Fragment) => Fragment;
  readonly groupKeys?: (context: TemplateContext, operand: Operand) => readonly Fragment[];
}
