// DuckDB starts a recursion without waiting for a CTE that the step reads only in a correlated subquery, and may then
// find that CTE empty. It does wait for what the base reads, so the base gets an arm that reads it and gives no rows.
import { at } from "../../../diagnostics/unreachable.js";
import type { Range, Recursion, Relation, Scalar } from "../../../normalize/ir.js";
import { anyOf, literal, scan, test } from "../../../normalize/scalars.js";
import {
  rangesIn,
  relationsOf,
  scalarsOf,
  selectsOf,
  selectsOfBody,
  subqueriesIn,
  withLocals,
} from "../../../normalize/walk.js";
import { intType } from "../../../language/types.js";
import { noRows } from "../../../codegen/sql/writer/body.js";
import type { QueryScope } from "../../../codegen/sql/writer/scope.js";
import type { Workaround } from "../../../codegen/workaround.js";

/** The earlier CTEs that may end up in a subquery of the step. A local or an inlined view may be written into one. */
function readInSubqueries({ inlined }: QueryScope, recursion: Recursion): Relation[] {
  // A range with a source of its own, such as a list's elements, reads no CTE by its name.
  const named = (ranges: readonly Range[]): Relation[] =>
    ranges.flatMap(({ relation, source }) => (source ? [] : relation));
  const steps = recursion.equations.flatMap(({ step }) => step);
  const joined = named(steps.flatMap(({ ranges }) => ranges));
  const read = new Set([
    ...named(subqueriesIn(steps.flatMap(scalarsOf)).flatMap(({ ranges }) => ranges)),
    ...named(withLocals(recursion.locals).flatMap(selectsOf).flatMap(rangesIn)),
    ...joined.filter((relation) => inlined.has(relation)),
  ]);
  for (const relation of read) {
    const body = inlined.get(relation);
    if (body) for (const inner of named(selectsOfBody(body).flatMap(rangesIn))) read.add(inner);
  }
  const own = new Set(withLocals([recursion]).flatMap(relationsOf));
  return [...read].filter((relation) => !relation.table && !own.has(relation) && !inlined.has(relation));
}

function hasNegativeSize(relation: Relation): Scalar {
  const select = { ...scan(relation), outputs: [] };
  return test("less", { kind: "subquery", aggregate: "countRows", select, type: intType }, literal(0n, intType));
}

export const unfinishedCommonTable: Workaround = {
  rewriteRecursion(recursion, scope) {
    const awaited = readInSubqueries(scope, recursion);
    if (awaited.length === 0) return recursion;
    const first = at(recursion.equations, 0);
    const comment = "never true, and makes DuckDB finish these CTEs before the recursion starts";
    const arm = { ...noRows(first.relation.columns), where: [{ ...anyOf(awaited.map(hasNegativeSize)), comment }] };
    return { ...recursion, equations: recursion.equations.with(0, { ...first, base: [...first.base, arm] }) };
  },
};
