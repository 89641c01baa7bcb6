// Makes the rules read as a person would write them, and keeps helpers small. None of it changes the output.
import { at } from "../../diagnostics/unreachable.js";
import { atomsOf, variable, type Atom, type Body, type DatalogProgram, type Literal } from "./tree.js";
import type { Predicate, Rule, Term, Variable } from "./tree.js";
import { boundBy, countOccurrences, evident, freeVariables, inAtom, substitution, unify } from "./variables.js";

export function rulesByHead(rules: readonly Rule[]): Map<Predicate, Rule[]> {
  const byHead = new Map<Predicate, Rule[]>();
  for (const rule of rules) {
    const siblings = byHead.get(rule.head.predicate) ?? [];
    siblings.push(rule);
    byHead.set(rule.head.predicate, siblings);
  }
  return byHead;
}

/** These predicates and all that they depend on. */
export function dependencies(
  roots: readonly Predicate[],
  byHead: ReadonlyMap<Predicate, readonly Rule[]>,
): Set<Predicate> {
  const found = new Set(roots);
  for (const predicate of found) {
    for (const { body } of byHead.get(predicate) ?? []) for (const used of atomsOf(body)) found.add(used.predicate);
  }
  return found;
}

/** Drops the domain from a rule whose other literals bind all its variables. The rule then stratifies more easily. */
function withoutDomain(rule: Rule): Rule {
  const body = rule.body.filter((literal) => literal.kind !== "atom" || literal.predicate.role !== "domain");
  if (body.length === rule.body.length) return rule;
  const bound = boundBy(body);
  return freeVariables([rule.head, ...body]).every((one) => bound.has(one)) ? { ...rule, body } : rule;
}

function unified({ head, body }: Rule): Rule[] {
  const result = unify(body, () => true);
  if (result.body.some((literal) => evident(literal) === false)) return [];
  return [{ head: inAtom(head, result.substitute), body: result.body }];
}

/** A count or sum always has a value, so one that nothing reads can go. */
function withoutUnusedAggregates({ head, body }: Rule): Rule {
  const uses = countOccurrences([head, ...body]);
  const isUnused = (literal: Literal): boolean =>
    counts(literal) && "result" in literal && literal.result.kind === "variable" && uses.get(literal.result) === 1;
  return { head, body: body.filter((literal) => !isUnused(literal)) };
}

function mapAtoms(body: Body, change: (atom: Atom, around: Literal) => Atom): Body {
  return body.map((literal) => {
    if (literal.kind !== "aggregation") return literal.kind === "atom" ? change(literal, literal) : literal;
    const atom = change(literal.atom, literal);
    const added = freeVariables([atom]).filter((one) => !literal.atom.terms.includes(one));
    return { ...literal, atom, locals: [...literal.locals, ...added] };
  });
}

function counts(literal: Literal): boolean {
  return literal.kind === "aggregation" && (literal.function === "count" || literal.function === "sum");
}

/** Where a helper only renames or projects one atom, its readers can read that atom. */
function inlineHelpers(rules: readonly Rule[]): Rule[] {
  const byHead = rulesByHead(rules);
  const inline = (use: Atom, around: Literal): Atom => {
    const [rule, ...others] = use.predicate.role === "named" ? [] : (byHead.get(use.predicate) ?? []);
    const source = rule?.body.length === 1 && others.length === 0 ? rule.body[0] : undefined;
    if (!rule || source?.kind !== "atom" || source.negated) return use;
    const exposed = rule.head.terms.filter((term) => term.kind === "variable");
    const hidden = freeVariables([source]).filter((one) => !exposed.includes(one));
    const isRenaming = new Set(exposed).size === rule.head.terms.length;
    if (!isRenaming || new Set(hidden).size < hidden.length || (hidden.length > 0 && counts(around))) return use;
    const replacements = new Map<Variable, Term>(exposed.map((one, index) => [one, at(use.terms, index)]));
    for (const one of hidden) replacements.set(one, variable(one.name, one.sort));
    return { ...inAtom(source, substitution(replacements)), negated: use.negated };
  };
  return rules.map(({ head, body }) => ({ head, body: mapAtoms(body, inline) }));
}

/** Drops the attributes of helpers that no reader looks at. A helper's readers come after its own rules. */
function narrowHelpers(rules: readonly Rule[]): Rule[] {
  const read = new Map<Predicate, Set<number>>();
  const narrow = ({ predicate, terms, ...rest }: Atom): Atom => {
    const kept = (_: Term, index: number): boolean => predicate.role === "named" || !!read.get(predicate)?.has(index);
    return { ...rest, predicate, terms: terms.filter(kept) };
  };
  for (const { head, body } of rules.toReversed()) {
    const uses = countOccurrences([narrow(head), ...body]);
    for (const literal of body) {
      for (const { predicate, terms } of atomsOf([literal])) {
        const places = read.get(predicate) ?? new Set();
        read.set(predicate, places);
        for (const [index, term] of terms.entries()) {
          if (counts(literal) || term.kind !== "variable" || uses.get(term) !== 1) places.add(index);
        }
      }
    }
  }
  const narrowed = new Map<Predicate, Predicate>();
  const change = (use: Atom): Atom => {
    const { predicate } = use;
    if (predicate.role === "named") return use;
    const attributes = predicate.attributes.filter((_, index) => read.get(predicate)?.has(index));
    const replacement = narrowed.get(predicate) ?? { ...predicate, attributes };
    narrowed.set(predicate, replacement);
    return { ...narrow(use), predicate: replacement };
  };
  return rules.map(({ head, body }) => ({ head: change(head), body: mapAtoms(body, change) }));
}

export function tidy({ rules, output, problem }: DatalogProgram): DatalogProgram {
  // A check keeps its domain, or it could fail on a row that the outer query never reads.
  const independent = rules.map((rule) => (rule.head.predicate === problem ? rule : withoutDomain(rule)));
  const inlined = inlineHelpers(independent.flatMap(unified).map(withoutUnusedAggregates));
  const needed = dependencies([output, problem], rulesByHead(inlined));
  return { rules: narrowHelpers(inlined.filter(({ head }) => needed.has(head.predicate))), output, problem };
}
