// Which variables a body binds, and how equalities turn into shared variables.
import type { Atom, Body, Comparison, Literal, Term, Variable } from "./tree.js";

export function variablesIn(terms: readonly Term[]): Variable[] {
  return terms.flatMap((term) =>
    term.kind === "variable" ? [term] : term.kind === "apply" ? variablesIn(term.operands) : [],
  );
}

/** Each occurrence, those of an aggregate's locals included. */
function occurrences(body: Body): Variable[] {
  return body.flatMap((literal) => {
    if (literal.kind !== "aggregation") return variablesIn(literal.terms);
    const { result, target, atom, tests } = literal;
    return [...variablesIn(target ? [result, target] : [result]), ...occurrences([atom, ...tests])];
  });
}

export function freeVariables(body: Body): Variable[] {
  return body.flatMap((literal) =>
    occurrences([literal]).filter((one) => literal.kind !== "aggregation" || !literal.locals.includes(one)),
  );
}

export function countOccurrences(body: Body): Map<Variable, number> {
  const counts = new Map<Variable, number>();
  for (const one of occurrences(body)) counts.set(one, (counts.get(one) ?? 0) + 1);
  return counts;
}

function sidesOf(literal: Literal): (readonly [Term, Term])[] {
  if (literal.kind !== "comparison" || literal.comparator !== "=") return [];
  const [left, right] = literal.terms;
  return [
    [right, left],
    [left, right],
  ];
}

/** The paper's limited variables: those in a positive atom, and those equal to something made of such. */
export function boundBy(body: Body): Set<Variable> {
  const bound = new Set<Variable>();
  const bind = (term: Term, needs: readonly Variable[]): void => {
    if (term.kind === "variable" && needs.every((one) => bound.has(one))) bound.add(term);
  };
  for (let before = -1; before < bound.size;) {
    before = bound.size;
    for (const literal of body) {
      if (literal.kind === "atom" && !literal.negated) for (const term of literal.terms) bind(term, []);
      for (const [side, other] of sidesOf(literal)) bind(side, variablesIn([other]));
      if (literal.kind !== "aggregation") continue;
      const needs = occurrences([literal.atom, ...literal.tests]).filter((one) => !literal.locals.includes(one));
      bind(literal.result, needs);
    }
  }
  return bound;
}

export type Substitution = (term: Term) => Term;

export function substitution(replacements: ReadonlyMap<Variable, Term>): Substitution {
  const substitute: Substitution = (term) => {
    if (term.kind === "variable") return replacements.get(term) ?? term;
    return term.kind === "apply" ? { ...term, operands: term.operands.map(substitute) } : term;
  };
  return substitute;
}

export function inAtom(atom: Atom, substitute: Substitution): Atom {
  return { ...atom, terms: atom.terms.map(substitute) };
}

export function inComparison(comparison: Comparison, substitute: Substitution): Comparison {
  return { ...comparison, terms: [substitute(comparison.terms[0]), substitute(comparison.terms[1])] };
}

function inLiteral(literal: Literal, substitute: Substitution): Literal {
  if (literal.kind === "atom") return inAtom(literal, substitute);
  if (literal.kind === "comparison") return inComparison(literal, substitute);
  return {
    ...literal,
    result: substitute(literal.result),
    target: literal.target && substitute(literal.target),
    atom: inAtom(literal.atom, substitute),
    tests: literal.tests.map((test) => inComparison(test, substitute)),
  };
}

/** Whether a comparison holds, where that shows without any data. */
export function evident(literal: Literal): boolean | undefined {
  if (literal.kind !== "comparison" || (literal.comparator !== "=" && literal.comparator !== "!=")) return undefined;
  const [left, right] = literal.terms;
  const constants = left.kind === "constant" && right.kind === "constant";
  if (!constants && left !== right) return undefined;
  return (!constants || left.value === right.value) === (literal.comparator === "=");
}

/** Removes each `x = y` and `x = constant` by substituting for x, if x is `replaceable`. */
export function unify(body: Body, replaceable: (one: Variable) => boolean): { body: Body; substitute: Substitution } {
  const replacements = new Map<Variable, Term>();
  const substitute = substitution(replacements);
  for (const literal of body) {
    for (const [side, other] of sidesOf(inLiteral(literal, substitute))) {
      if (side.kind !== "variable" || other.kind === "apply" || side === other || !replaceable(side)) continue;
      for (const [one, term] of replacements) if (term === side) replacements.set(one, other);
      replacements.set(side, other);
      break;
    }
  }
  const rest = body.map((literal) => inLiteral(literal, substitute)).filter((literal) => evident(literal) !== true);
  return { body: rest, substitute };
}
