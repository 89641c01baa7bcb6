import type { AtomName } from "../language/types.js";
import type { Origin, Program, Relation } from "../normalize/ir.js";

/** What the engine can do with the program, so that no rewrite asks for more. */
export interface RewriteTarget {
  /** A recursion can drop duplicates. Without this, a bag never becomes a set. */
  readonly setRecursion: boolean;
  /** A recursion can honour `Equation.best`. */
  readonly best: boolean;
  /** Mutual and non-linear recursion can be served, by iteration or otherwise. */
  readonly generalRecursion: boolean;
  /** Joins on integers are enough faster than joins on strings to pay for a dictionary. */
  readonly codesStrings: boolean;
  /** They pay even in a linear recursion, where that is a closure of all links. */
  readonly codesClosures: boolean;
  /** Two recursions of half the size end sooner than such a closure does in one. */
  readonly partitionsClosures: boolean;
  /** The types of element whose lists a range can take apart. */
  readonly elementTypes: readonly AtomName[];
  /** Set where the engine computes a subquery once for each outer row, and can use an index for it. */
  readonly indexLookups: Readonly<{ lateral: boolean; hashesExists: boolean }> | null;
}

/** A rewrite that changed a `fix`, and a sentence about the change for the user. */
export interface Applied {
  readonly rewrite: string;
  readonly origin: Origin;
  readonly detail: string;
}

/** A rewrite that the query seemed to ask for, and a sentence about the side condition that failed. */
export type Declined = Applied;

export interface RewriteContext {
  readonly target: RewriteTarget;
  readonly note: (origin: Origin, detail: string) => void;
  /** For `explain`. A rewrite that has nothing to work on, such as `best` without a `min`, stays silent. */
  readonly decline: (origin: Origin, reason: string) => void;
}

/**
 * Each rewrite's file opens with a program before and after. There R is a recursive relation, B its base and E a table;
 * ∪ is the union of sets, ⊎ that of bags, σ a filter, π a projection, ⋈ a join, and ∘ joins two paths end to end.
 */
export interface Rewrite {
  readonly name: string;
  /** Gives the same program back where the side condition is not proved. */
  readonly apply: (program: Program, context: RewriteContext) => Program;
}

/** Names columns in a note. */
export function labelsOf(relation: Relation, indexes: Iterable<number>): string {
  return [...indexes].map((index) => `\`${relation.columns[index]?.label}\``).join(", ");
}
