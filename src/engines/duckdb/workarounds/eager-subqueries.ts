// DuckDB computes a correlated subquery for every outer row, even in a branch of CASE that the row does not take, and
// reports what overflows there. So the branch's condition is repeated in the subquery, which then reads no rows:
//   CASE WHEN c THEN (SELECT sum(x) FROM t WHERE d) END   becomes   CASE WHEN c THEN (… WHERE d AND c) END
// Where only equalities tie the subquery to the outer row, DuckDB also computes it for keys that no outer row has.
// A copy of them under COALESCE is no equality, so it makes DuckDB join the outer row's keys first.
import { withGuardedLists } from "../../../normalize/elements.js";
import { mapGuarded } from "../../../normalize/guards.js";
import { canFail } from "../../../normalize/hazards.js";
import type { Scalar, Select } from "../../../normalize/ir.js";
import { allOf, literal, operation } from "../../../normalize/scalars.js";
import { freeAliases, subqueriesIn, visit } from "../../../normalize/walk.js";
import type { Workaround } from "../../../codegen/workaround.js";
import { boolType } from "../../../language/types.js";

/** A condition that can fail is safe only in its own branch, and one with a subquery would double the work. */
function canRepeat(condition: Scalar): boolean {
  return !canFail(condition) && subqueriesIn([condition]).length === 0;
}

function tiesOf(select: Select): Scalar[] {
  const own = new Set(select.ranges.map(({ alias }) => alias));
  const ties = select.where.filter((one) => canRepeat(one) && [...freeAliases([one])].some((alias) => !own.has(alias)));
  if (ties.length === 0) return [];
  const comment = "repeated, so that DuckDB does not compute this for other rows, where it could fail";
  return [{ ...operation("coalesce", [allOf(ties), literal(false, boolType)], boolType), comment }];
}

function withBranchConditions(scalar: Scalar): Scalar {
  const fallible = new Set<Select>();
  visit(scalar, (inner) => {
    // A subquery that mentions no outer row is computed once, and a condition would make that once for each row.
    if ("select" in inner && canFail(inner) && freeAliases([inner]).size > 0) fallible.add(inner.select);
  });
  if (fallible.size === 0) return scalar;
  return mapGuarded(scalar, [], (select, guards) => {
    if (!fallible.has(select)) return select;
    const repeated = guards.filter(canRepeat);
    return { ...withGuardedLists(select, repeated), where: [...select.where, ...tiesOf(select), ...repeated] };
  });
}

export const eagerSubqueries: Workaround = { rewriteScalar: withBranchConditions };
