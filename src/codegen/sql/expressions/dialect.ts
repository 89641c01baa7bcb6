// What a dialect says about values. `build.ts` makes a `ValueSyntax` of it.
import type { AggregateFunction } from "../../../language/aggregates.js";
import type { Operator } from "../../../language/operators.js";
import type { ScalarType, Value } from "../../../language/types.js";
import type { Fragment } from "../tree.js";
import type { IndexKey, Lookup, Operand, OutputRole, Probes, ValueContext } from "./syntax.js";

export type BaseType = ScalarType["base"];

export interface TemplateContext extends ValueContext {
  readonly dialect: ValueDialect;
  /** The type of the value that is being spelled. */
  readonly type: ScalarType;
  /** Whether long operands are repeated rather than named in a subquery, into which an aggregate cannot move. */
  readonly inPlace: boolean;
}

/** A value's SQL, alone or with its other forms. */
export type SqlForms = Fragment | Omit<Operand, "type">;

export type Template = (context: TemplateContext, ...operands: Operand[]) => SqlForms;

/** Rules by name. `name Type`, such as `divide Int`, comes first where the first operand has that type. */
export type Templates<Name extends string> = Readonly<Partial<Record<Name | `${Name} ${BaseType}`, Template>>>;

/** Some of the operators. Every object has a `toString`, which the compiler would take for a rule. */
export type SomeOperators = Omit<Templates<Operator>, "toString">;

export type ByBase<T> = Readonly<Partial<Record<BaseType, T>>>;

/** How to order a type whose representation the engine orders otherwise. */
export interface Ordering {
  key(context: TemplateContext, operand: Operand): Fragment;
  /** What orders as the key does and holds the value too, if the key does not. */
  readonly carry?: (context: TemplateContext, operand: Operand) => Fragment;
  /** The value from what `carry` gave, or else from its key. */
  restore(context: TemplateContext, carried: Fragment): Fragment;
}

/** What follows arithmetic on a type whose faults the engine lets through. */
export interface OverflowCheck {
  /** The value, or an error. `value` may be repeated. */
  apply(context: TemplateContext, value: Fragment): Fragment;
  /** Whether a fault in an operand still shows in a result of this type, so that one check at the top will do. */
  defers(type: ScalarType): boolean;
}

export type Equality = "equal" | "same";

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
  placeholder(context: TemplateContext, placeholder: Fragment): Fragment;
  stored(context: TemplateContext, column: Fragment): Fragment;
  /** For an engine that lets a cell have any type: see `IndexKey` and `Probes`. */
  readonly untypedCells?: Readonly<{
    indexKey: (context: TemplateContext, column: Fragment) => IndexKey | undefined;
    /** A condition that has an `IndexKey`'s check in it, as WHERE or ON must have it. */
    keepingChecks: (condition: Fragment) => Fragment;
    probe: (context: TemplateContext, lookup: Lookup) => Fragment | null;
    probingFirst: Probes["first"];
  }>;
  /** The types whose bare columns compare and sort exactly. */
  readonly plainColumns: readonly BaseType[];
  /** An exact condition, which an index on the stored operand can serve, for other types. */
  readonly indexed: ByBase<
    (context: TemplateContext, equality: Equality, stored: Fragment, left: Operand, right: Operand) => Fragment
  >;
  readonly orderings: ByBase<Ordering>;
  readonly checks: ByBase<OverflowCheck>;
  /** A test for what the engine's type holds and the language's does not, such as NaN or a year before 1. */
  readonly misfits?: ByBase<(value: Fragment) => Fragment>;
  /** Ends the statement with the message when it is evaluated. `witness` keeps it from being evaluated early. */
  fail(context: TemplateContext, message: string, witness: Fragment): Fragment;
  /** Gives `use` a short name for each operand, so that each is written once. */
  share(
    context: TemplateContext,
    operands: readonly Operand[],
    use: (names: readonly Fragment[]) => Fragment,
  ): Fragment;
  readonly operators: Templates<Operator>;
  readonly aggregates: Templates<AggregateFunction>;
  /** Where an output, or a key, needs more than the value itself. */
  readonly outputs: Templates<OutputRole>;
  readonly sortKey?: (context: TemplateContext, key: Fragment) => Fragment;
  readonly groupKeys?: (context: TemplateContext, operand: Operand) => readonly Fragment[];
}
