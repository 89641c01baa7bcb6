// `if`, `&&`, `||` and `coalesce` compute an operand only where the earlier ones leave the answer open.
import { at, unreachable } from "../diagnostics/unreachable.js";
import { type Operator, isLazy } from "../language/operators.js";
import { boolType } from "../language/types.js";
import { canFail } from "./hazards.js";
import type { Alias, Scalar, Select } from "./ir.js";
import { allOf, conjuncts, equalitySides, literal, not, operation } from "./scalars.js";
import { freeAliases, mapSubqueries, relationsIn, some, subqueriesIn, withFreshAliases } from "./walk.js";

function orElse(condition: Scalar, fallback: boolean): Scalar {
  return condition.type.nullable
    ? operation("coalesce", [condition, literal(fallback, boolType)], boolType)
    : condition;
}

/** The conditions under which the operand after these is computed. */
function guardsAfter(operator: Operator, earlier: readonly Scalar[]): Scalar[] {
  if (!isLazy(operator)) return [];
  switch (operator) {
    case "if":
      if (earlier.length === 0) return [];
      return earlier.length === 1 ? conjuncts(at(earlier, 0)) : [not(orElse(at(earlier, 0), false))];
    case "and":
      return earlier.map((operand) => orElse(operand, true));
    case "or":
      return earlier.map((operand) => not(orElse(operand, false)));
    case "coalesce":
      return earlier.map((operand) => operation("isNull", [operand], boolType));
    default:
      return unreachable(operator);
  }
}

/**
 * The same conditions, in a form that an engine can test in any order. Those that are among the `guards` and can fail
 * become one `if`, which reaches each of them only where the other conditions and the earlier guards hold.
 */
export function inSafeOrder(conditions: readonly Scalar[], guards: readonly Scalar[]): readonly Scalar[] {
  const fallible = guards.filter((guard) => conditions.includes(guard) && canFail(guard));
  if (fallible.length === 0) return conditions;
  const others = conditions.filter((condition) => !fallible.includes(condition));
  const first = others.length > 0 ? [mapSubqueries(allOf(others), withFreshAliases)] : [];
  const chain = [...first, ...fallible].reduceRight((rest, condition) =>
    operation("if", [not(orElse(condition, false)), literal(false, boolType), rest], rest.type),
  );
  return [...others, chain];
}

/**
 * A subquery's conditions, in a form that an engine cannot test on the rows of keys that no outer row has. Each that
 * can fail and mentions only `own` rows waits for those that tie the subquery to the `outer` ones.
 */
export function afterCorrelation(
  conditions: readonly Scalar[],
  own: ReadonlySet<Alias>,
  outer: ReadonlySet<Alias>,
): readonly Scalar[] {
  const plain = conditions.filter((condition) => subqueriesIn([condition]).length === 0);
  const fallible = plain.filter((one) => canFail(one) && [...freeAliases([one])].every((alias) => own.has(alias)));
  const ties = plain.filter((one) => !canFail(one) && [...freeAliases([one])].some((alias) => outer.has(alias)));
  if (fallible.length === 0 || ties.length === 0) return conditions;
  // An equality between two of its own ranges is a join, which has to stay one.
  const waiting = fallible.filter((one) => equalitySides(one).length === 0 || freeAliases([one]).size === 1);
  const others = conditions.filter((condition) => !waiting.includes(condition) && !ties.includes(condition));
  return [...inSafeOrder([...ties, ...waiting], waiting), ...others];
}

/**
 * An engine may compute a subquery that mentions no outer row before it tests anything around it. If that can fail,
 * the conditions around it that mention no row either are repeated inside.
 */
export function constantGuardsOf(subquery: Scalar, around: readonly Scalar[]): Scalar[] {
  const isConstant = (scalar: Scalar): boolean =>
    freeAliases([scalar]).size === 0 && !some(scalar, ({ kind }) => kind === "outer");
  if (!isConstant(subquery) || !canFail(subquery)) return [];
  return around
    .filter((one) => isConstant(one) && !canFail(one) && relationsIn(one).every(({ table }) => table))
    .map((one) => mapSubqueries(one, withFreshAliases));
}

/** Changes the select of each outermost subquery, from left to right, given the conditions under which it is needed. */
export function mapGuarded(
  scalar: Scalar,
  guards: readonly Scalar[],
  change: (select: Select, guards: readonly Scalar[], subquery: Scalar) => Select,
): Scalar {
  if ("select" in scalar) return { ...scalar, select: change(scalar.select, guards, scalar) };
  if (scalar.kind !== "operation") return scalar;
  const operands: Scalar[] = [];
  for (const operand of scalar.operands) {
    const isPlain = subqueriesIn([operand]).length === 0;
    operands.push(
      isPlain ? operand : mapGuarded(operand, [...guards, ...guardsAfter(scalar.operator, operands)], change),
    );
  }
  return { ...scalar, operands };
}
