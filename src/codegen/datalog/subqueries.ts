// Negation and aggregates. Each reads one predicate, which holds the subquery's rows by their outer values.
import { at, known } from "../../diagnostics/unreachable.js";
import type { Select } from "../../normalize/ir.js";
import { scalarsOf, visit } from "../../normalize/walk.js";
import type { AggregateFunction } from "../../language/operators.js";
import type { ScalarType } from "../../language/types.js";
import { choose, nullCell, present, sortOf, wherePresent, zero, type Cell, type Outcome } from "./cells.js";
import { forbid, helper, where, type Cases, type Context } from "./context.js";
import { overflowMessage } from "./operators.js";
import { valueOf } from "./scalars.js";
import { join } from "./selects.js";
import { apply, compare, constant, variable, type Aggregation, type Body, type Literal } from "./tree.js";
import type { Lookup, Term, Variable } from "./tree.js";
import { boundBy, freeVariables, inAtom, inComparison, substitution, unify, variablesIn } from "./variables.js";

/** A subquery whose every case starts from `domain`, which binds the `keys` to the outer values that are asked for. */
interface Inner {
  readonly context: Context;
  readonly cases: Cases;
  readonly keys: readonly Variable[];
  readonly domain: Literal | null;
}

function variablesOf(cells: readonly Cell[]): Variable[] {
  return variablesIn(cells.flatMap(({ value, missing }) => [value, missing]));
}

function open(context: Context, outer: Cases, select: Select): Inner {
  const mentioned: Cell[] = [];
  for (const scalar of scalarsOf(select)) {
    visit(scalar, (inner) => {
      const cell = inner.kind === "column" && context.rows.get(inner.alias)?.[inner.index];
      if (cell) mentioned.push(cell);
    });
  }
  const keys = [...new Set(variablesOf(mentioned))];
  const domain = keys.length > 0 ? helper(context, "asked", keys, outer, "domain") : null;
  return { ...join(context, [domain ? [domain] : []], select), keys, domain };
}

/**
 * One case without its domain: what binds itself goes into a helper, and comparisons with outer values stay outside.
 * The helper then does not depend on the rows that ask, so they may be recursive. Null where that cannot be done.
 */
function independently(inner: Inner, body: Body, kept: readonly Variable[], target: Variable | null): Lookup | null {
  const { context, keys, domain } = inner;
  const isLocal = (one: Variable): boolean => !keys.includes(one);
  const unified = unify(
    body.filter((literal) => literal !== domain),
    (one) => isLocal(one) && one !== target,
  );
  const bound = boundBy(unified.body);
  const closed = unified.body.filter((literal) => freeVariables([literal]).every((one) => bound.has(one)));
  const rest = unified.body.filter((literal) => !closed.includes(literal));
  const tests = rest.filter((literal) => literal.kind === "comparison");
  const needed = [...variablesIn(kept.map(unified.substitute)), ...freeVariables(tests)];
  if (tests.length < rest.length || needed.some((one) => isLocal(one) && !bound.has(one))) return null;

  const held = [...keys, ...needed].filter((one) => bound.has(one));
  return { atom: helper(context, "rows", held, [closed]), tests, locals: [...new Set(held.filter(isLocal))] };
}

/** The distinct values of the `kept` variables over these cases, for the outer row at hand. */
function lookupOf(inner: Inner, cases: Cases, kept: readonly Variable[], target: Variable | null): Lookup {
  const [only, ...others] = cases;
  const independent = only && others.length === 0 && independently(inner, only, kept, target);
  return (
    independent || { atom: helper(inner.context, "rows", [...inner.keys, ...kept], cases), tests: [], locals: kept }
  );
}

function aggregation(result: Term, name: Aggregation["function"], target: Term | null, lookup: Lookup): Aggregation {
  // Locals of its own, since one lookup may stand twice in a rule.
  const fresh = new Map(lookup.locals.map((local) => [local, variable(local.name, local.sort)]));
  const rename = substitution(fresh);
  return {
    kind: "aggregation",
    result,
    function: name,
    target: target && rename(target),
    atom: inAtom(lookup.atom, rename),
    tests: lookup.tests.map((test) => inComparison(test, rename)),
    locals: [...fresh.values()],
  };
}

function none(lookup: Lookup): Literal {
  const plain = lookup.tests.length + lookup.locals.length === 0;
  return plain ? { ...lookup.atom, negated: true } : aggregation(zero, "count", null, lookup);
}

export function whereNone(context: Context, cases: Cases, select: Select): Cases {
  const inner = open(context, cases, select);
  return where(cases, ...inner.cases.map((body) => none(lookupOf(inner, [body], [], null))));
}

/** Every relation is a set here, so the variables of a select's ranges tell its rows apart. */
export function aggregate(
  context: Context,
  cases: Cases,
  name: AggregateFunction,
  select: Select,
  type: ScalarType,
): Outcome {
  const inner = open(context, cases, select);
  const identity = variablesOf(select.ranges.flatMap(({ alias }) => known(inner.context.rows.get(alias))));
  const result = variable(
    name === "sum" ? "total" : name === "min" || name === "max" ? `${name}imum` : "n",
    sortOf(type),
  );
  const counting = (rows: Cases, kept: readonly Variable[]): Outcome => {
    const count = aggregation(result, "count", null, lookupOf(inner, rows, kept, null));
    return { cases: where(cases, count), cell: present(result) };
  };
  if (name === "countRows") return counting(inner.cases, identity);

  const argument = at(select.outputs, 0);
  const { cases: withNulls, cell } = valueOf(inner.context, inner.cases, argument);
  if (name === "count") return counting(wherePresent(withNulls, cell), identity);
  const own = identity.find((one) => one === cell.value);
  const target = own ?? variable("value", sortOf(argument.type));
  const rows = where(wherePresent(withNulls, cell), compare(target, "=", cell.value));
  if (name === "countDistinct") return counting(rows, [target]);

  const lookup = lookupOf(inner, rows, name === "sum" ? [...new Set([...identity, target])] : [target], target);
  if (name === "sum") return { cases: sum(context, cases, result, target, lookup), cell: present(result) };
  const best = extreme(result, name === "min" ? "min" : "max", target, lookup);
  return choose(context, type, [
    { cases: where(cases, ...best), cell: present(result) },
    { cases: type.nullable ? where(cases, none(lookup)) : [], cell: nullCell(type) },
  ]);
}

function sum(context: Context, before: Cases, result: Variable, target: Variable, lookup: Lookup): Cases {
  const cases = where(before, aggregation(result, "sum", target, lookup));
  // A sum that wraps around is off by 2^32 at least, which even a sum of 32-bit floats shows.
  const rough = variable("rough", "float");
  const exact = apply("to_float", result);
  const distance = apply("max", apply("-", rough, exact), apply("-", exact, rough));
  const wrapped = compare(distance, ">", apply("to_float", constant(2_000_000_000n)));
  const roughly = aggregation(rough, "sum", apply("to_float", target), lookup);
  forbid(context, where(cases, roughly, wrapped), overflowMessage(context));
  return cases;
}

function extreme(result: Variable, name: "min" | "max", target: Variable, lookup: Lookup): Literal[] {
  if (result.sort === "number") return [aggregation(result, name, target, lookup)];
  // Soufflé aggregates only numbers, so this asks for a symbol that no other one beats.
  const copies = lookup.locals.map((local): [Variable, Variable] => {
    return [local, local === target ? result : variable(local.name, local.sort)];
  });
  const rename = substitution(new Map(copies));
  const better = { ...lookup, tests: [...lookup.tests, compare(target, name === "min" ? "<" : ">", result)] };
  return [inAtom(lookup.atom, rename), ...lookup.tests.map((test) => inComparison(test, rename)), none(better)];
}
