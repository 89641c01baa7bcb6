// A bottom-up evaluator of the Datalog tree, with the built-ins of a 32-bit Soufflé. It shares no code with the
// translation, and throws on a rule that is unsafe or a program that has no stratification.
import type { DatalogProgram, Literal, Predicate, Rule, Term } from "../../src/codegen/datalog/tree.js";

type Datum = number | string;
type Binding = ReadonlyMap<Term, Datum>;

/** A run that ends as Soufflé's would, with an error. */
export class Failure extends Error {}

const bytes = (text) => Buffer.from(text).toString("latin1");
export const fromBytes = (text) => Buffer.from(text, "latin1").toString();

function toNumber(text) {
  const number = parseInt(text, 10);
  if (number !== (number | 0)) throw new Failure(`not a number: ${text}`);
  return number | 0;
}

const functors = {
  "+": (a, b) => (a + b) | 0,
  "-": (a, b) => (a - b) | 0,
  "*": Math.imul,
  "/": (a, b) => (a / b) | 0,
  "%": (a, b) => (a % b) | 0,
  band: (a, b) => a & b,
  bxor: (a, b) => a ^ b,
  lnot: (a) => Number(a === 0),
  min: Math.min,
  max: Math.max,
  cat: (...parts) => parts.join(""),
  strlen: (text) => text.length,
  substr: (text, from, count) => text.slice(from, from + count),
  to_string: String,
  to_number: toNumber,
  to_float: Math.fround,
};

const comparators = {
  "=": (a, b) => a === b,
  "!=": (a, b) => a !== b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
  contains: (part, text) => text.includes(part),
  "!contains": (part, text) => !text.includes(part),
  match: (pattern, text) => new RegExp(`^(?:${pattern})$`).test(text),
  "!match": (pattern, text) => !comparators.match(pattern, text),
};

function isFloat(term) {
  return term.sort === "float" || term.functor === "to_float";
}

function compute(term: Term, binding: Binding): Datum | undefined {
  if (term.kind === "variable") return binding.get(term);
  if (term.kind === "constant") return typeof term.value === "string" ? bytes(term.value) : Number(term.value);
  const operands = term.operands.map((operand) => compute(operand, binding));
  if (operands.includes(undefined)) return undefined;
  return term.functor === "-" && term.operands.some(isFloat)
    ? operands[0] - operands[1]
    : functors[term.functor](...operands);
}

function variables(terms) {
  return terms.flatMap((term) => (term.kind === "variable" ? [term] : variables(term.operands ?? [])));
}

/** Whether a literal can be evaluated once these variables are bound. `needed` are those that stand elsewhere too. */
function isReady(literal: Literal, bound: Binding, needed) {
  const known = (term) => variables([term]).every((one) => bound.has(one));
  if (literal.kind === "atom") return !literal.negated || literal.terms.every((term) => known(term) || !needed(term));
  if (literal.kind === "aggregation") {
    const inner = variables([literal.atom, ...literal.tests].flatMap(({ terms }) => terms));
    return inner.every((one) => bound.has(one) || literal.locals.includes(one));
  }
  const open = literal.terms.filter((term) => !known(term));
  return open.length === 0 || (literal.comparator === "=" && open.length === 1 && open[0].kind === "variable");
}

function match(terms, row, binding: Binding): Binding[] {
  if (terms.some((term, index) => binding.has(term) && binding.get(term) !== row[index])) return [];
  const extended = new Map(binding);
  for (const [index, term] of terms.entries()) {
    const value = compute(term, extended);
    if (value === undefined) extended.set(term, row[index]);
    else if (value !== row[index]) return [];
  }
  return [extended];
}

function solutions(body: readonly Literal[], start: Binding, rowsOf, needed): Binding[] {
  let bindings = [start];
  for (let waiting = body; waiting.length > 0 && bindings.length > 0;) {
    const ready = waiting.filter((literal) => isReady(literal, bindings[0], needed));
    const next = ready.find((literal) => literal.kind === "comparison") ?? ready[0];
    if (!next) throw new Error("a rule is unsafe");
    waiting = waiting.toSpliced(waiting.indexOf(next), 1);
    bindings = bindings.flatMap((binding) => extend(next, binding, rowsOf, needed));
  }
  return bindings;
}

function extend(literal: Literal, binding: Binding, rowsOf, needed): Binding[] {
  if (literal.kind === "atom") {
    const matches = rowsOf(literal.predicate).flatMap((row) => match(literal.terms, row, binding));
    return !literal.negated ? matches : matches.length === 0 ? [binding] : [];
  }
  if (literal.kind === "comparison") {
    const [left, right] = literal.terms.map((term) => compute(term, binding));
    if (left === undefined || right === undefined) return match(literal.terms, [left ?? right, left ?? right], binding);
    return comparators[literal.comparator](left, right) ? [binding] : [];
  }
  const rows = solutions([literal.atom, ...literal.tests], binding, rowsOf, needed);
  const values = rows.map((row) => (literal.target ? compute(literal.target, row) : 1));
  if (literal.function === "min" || literal.function === "max") {
    return rows.length === 0 ? [] : match([literal.result], [functors[literal.function](...values)], binding);
  }
  const total = values.reduce((sum, value) => sum + value, 0);
  return match([literal.result], [isFloat(literal.result) ? total : total | 0], binding);
}

function strata(rules: readonly Rule[]): Rule[][] {
  const level = new Map<Predicate, number>();
  for (let changed = true; changed;) {
    changed = false;
    for (const { head, body } of rules) {
      for (const literal of body.filter(({ kind }) => kind !== "comparison")) {
        const { predicate } = literal.atom ?? literal;
        // What reads a finished recursion must not see the rows that it drops on the way.
        const strict =
          literal.negated || literal.atom || (predicate.subsumptions && head.predicate.fix !== predicate.fix);
        const least = (level.get(predicate) ?? 0) + (strict ? 1 : 0);
        if (least > rules.length) throw new Error("the rules have no stratification");
        if (least <= (level.get(head.predicate) ?? 0)) continue;
        level.set(head.predicate, least);
        changed = true;
      }
    }
  }
  const count = Math.max(0, ...level.values()) + 1;
  return Array.from({ length: count }, (_, n) => rules.filter(({ head }) => (level.get(head.predicate) ?? 0) === n));
}

function readInput({ input, attributes }: Predicate, files): Datum[][] {
  const text = bytes(files[input.file]);
  if (input.reads === "lines") return text.split("\n").map((line) => [line]);
  const records = text.match(/(?:"[^"]*"|[^"\n])*\n/g).slice(input.reads === "rows" ? 1 : 0);
  return records.map((record) => {
    const cells = [...record.matchAll(/((?:"[^"]*")+|[^,\n]*)[,\n]/g)].map(([, cell]) =>
      cell.startsWith('"') ? cell.slice(1, -1).replaceAll('""', '"') : cell,
    );
    return attributes.map(({ sort }, index) => (sort === "number" ? toNumber(cells[index]) : cells[index]));
  });
}

/** A predicate's rows by their key, and all that it has ever gained, in order. */
function createStore(files) {
  const stores = new Map<Predicate, { rows: Map<string, Datum[]>; gained: Datum[][] }>();
  const of = (predicate) => {
    if (!stores.has(predicate)) {
      stores.set(predicate, { rows: new Map(), gained: [] });
      for (const row of predicate.input ? readInput(predicate, files) : []) add(predicate, row);
    }
    return stores.get(predicate);
  };
  const add = (predicate, row) => {
    const { rows } = of(predicate);
    const { subsumptions = [] } = predicate;
    const subsumes = (better, worse) =>
      subsumptions.some(
        ({ differing, comparisons }) =>
          better.every((datum, index) => differing.includes(index) || datum === worse[index]) &&
          comparisons.every(({ index, comparator }) => comparators[comparator](better[index], worse[index])),
      );
    const key = JSON.stringify(row);
    const rivals = subsumptions.length > 0 ? [...rows] : [];
    if (rows.has(key) || rivals.some(([, old]) => subsumes(old, row))) return;
    for (const [oldKey, old] of rivals) if (subsumes(row, old)) rows.delete(oldKey);
    rows.set(key, row);
    of(predicate).gained.push(row);
  };
  const rowsOf = (predicate) => (predicate.subsumptions ? [...of(predicate).rows.values()] : of(predicate).gained);
  return { add, rowsOf, gained: (predicate) => of(predicate).gained };
}

/** Gives a function that derives what follows from the rows that are new since its last call, if there are any. */
function createFiring({ head, body }: Rule, { add, rowsOf, gained }) {
  const all = variables([head, ...body].flatMap((literal) => literal.terms ?? [literal.result]));
  const needed = (term) => all.indexOf(term) !== all.lastIndexOf(term);
  const positive = body.filter((literal) => literal.kind === "atom" && !literal.negated);
  let seen = null;
  return () => {
    const news = (atom, index) => {
      const rest = body.toSpliced(body.indexOf(atom), 1);
      const starts = gained(atom.predicate)
        .slice(seen[index])
        .flatMap((row) => match(atom.terms, row, new Map()));
      return starts.flatMap((start) => solutions(rest, start, rowsOf, needed));
    };
    const found = seen ? positive.flatMap(news) : solutions(body, new Map(), rowsOf, needed);
    const grew = !seen || positive.some(({ predicate }, index) => gained(predicate).length > seen[index]);
    seen = positive.map(({ predicate }) => gained(predicate).length);
    for (const binding of found) {
      const row = head.terms.map((term) => compute(term, binding));
      if (row.includes(undefined)) throw new Error("a head has an unbound variable");
      add(head.predicate, row);
    }
    return grew;
  };
}

/** The output's rows. `files` has the text of each CSV file by its name. */
export function bottomUp({ rules, output, problem }: DatalogProgram, files): string[][] {
  const store = createStore(files);
  for (const stratum of strata(rules)) {
    const firings = stratum.map((rule) => createFiring(rule, store));
    while (firings.filter((fire) => fire()).length > 0);
  }
  const [[message] = []] = store.rowsOf(problem);
  if (message !== undefined) throw new Failure(fromBytes(message));
  return store.rowsOf(output).map((row) => row.map((datum) => fromBytes(String(datum))));
}
