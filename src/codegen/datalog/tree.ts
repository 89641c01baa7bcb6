// The Datalog that rqlc writes: rules with stratified negation, aggregates and built-in functors.
import type { Span } from "../../diagnostics/span.js";

export type Sort = "number" | "symbol" | "float";

/** Compared by identity. The printer makes the names in a rule differ. */
export type Variable = Readonly<{ kind: "variable"; name: string; sort: Sort }>;

export type InfixFunctor = "+" | "-" | "*" | "/" | "%" | "band" | "bxor";
export type Functor =
  InfixFunctor | "lnot" | "min" | "max" | "cat" | "strlen" | "substr" | "to_string" | "to_number" | "to_float";

export type Term =
  | Variable
  | Readonly<{ kind: "constant"; value: bigint | string }>
  | Readonly<{ kind: "apply"; functor: Functor; operands: readonly Term[] }>;

/** Compared by identity. */
export interface Predicate {
  readonly name: string;
  readonly attributes: readonly Variable[];
  /**
   * A `named` one stands for something in the program. A `helper` may be reshaped or inlined. A `domain` is a helper
   * that holds the outer values for which a subquery is asked, and may hold more.
   */
  readonly role: "named" | "helper" | "domain";
  /** The `fix` whose rules define it. */
  readonly fix?: Span;
  readonly input?: Input;
  readonly subsumptions?: readonly Subsumption[];
}

/** A row gives way to one that agrees in all but the `differing` attributes, and stands left of it in each comparison. */
export interface Subsumption {
  readonly differing: readonly number[];
  readonly comparisons: readonly Readonly<{ index: number; comparator: Comparator }>[];
}

/** `rows` are the CSV records below the header, `cells` include it, and `lines` are not split at all. */
export type Input = Readonly<{ file: string; reads: "rows" | "cells" | "lines" }>;

export type Atom = Readonly<{ kind: "atom"; predicate: Predicate; terms: readonly Term[]; negated: boolean }>;

/** `contains` and `match` have the part or pattern on the left. */
export type Comparator = "=" | "!=" | "<" | "<=" | ">" | ">=" | "contains" | "!contains" | "match" | "!match";

export type Comparison = Readonly<{ kind: "comparison"; comparator: Comparator; terms: readonly [Term, Term] }>;

/** The rows of one predicate that pass some tests. All its variables but `locals` are bound outside it. */
export interface Lookup {
  readonly atom: Atom;
  readonly tests: readonly Comparison[];
  readonly locals: readonly Variable[];
}

/** Over no rows, `count` and `sum` are 0, and `min` and `max` do not hold. */
export type Aggregation = Readonly<
  { kind: "aggregation"; result: Term; function: "count" | "sum" | "min" | "max"; target: Term | null } & Lookup
>;

export type Literal = Atom | Comparison | Aggregation;
export type Body = readonly Literal[];

/** A disjunction of rule bodies. They may overlap, since a relation is a set. */
export type Cases = readonly Body[];

export interface Rule {
  readonly head: Atom;
  readonly body: Body;
}

export interface DatalogProgram {
  readonly rules: readonly Rule[];
  readonly output: Predicate;
  /** Holds a message for each reason why the output would be wrong. If it has one, the run must fail. */
  readonly problem: Predicate;
}

export function variable(name: string, sort: Sort): Variable {
  return { kind: "variable", name, sort };
}

export function constant(value: bigint | string): Term {
  return { kind: "constant", value };
}

export function apply(functor: Functor, ...operands: Term[]): Term {
  return { kind: "apply", functor, operands };
}

/** How many variables, constants and functors these terms are made of. */
export function sizeOf(terms: readonly Term[]): number {
  return terms.reduce((sum, term) => sum + 1 + (term.kind === "apply" ? sizeOf(term.operands) : 0), 0);
}

export function atom(predicate: Predicate, terms: readonly Term[], negated = false): Atom {
  return { kind: "atom", predicate, terms, negated };
}

export function compare(left: Term, comparator: Comparator, right: Term): Comparison {
  return { kind: "comparison", comparator, terms: [left, right] };
}

const opposites: Readonly<Record<Comparator, Comparator>> = {
  "=": "!=",
  "!=": "=",
  "<": ">=",
  "<=": ">",
  ">": "<=",
  ">=": "<",
  contains: "!contains",
  "!contains": "contains",
  match: "!match",
  "!match": "match",
};

export function opposite(comparison: Comparison): Comparison {
  return { ...comparison, comparator: opposites[comparison.comparator] };
}

/** The atoms of a body, those under aggregates included. */
export function atomsOf(body: Body): Atom[] {
  return body.flatMap((literal) => (literal.kind === "atom" ? [literal] : "atom" in literal ? [literal.atom] : []));
}
