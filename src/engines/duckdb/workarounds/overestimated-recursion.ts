// DuckDB takes a recursive CTE to run for 1,000 rounds, and so joins it last. Two tables that are each tied to it are
// then joined with each other first, even on a column with two values. Their equality is therefore made to mention the
// recursion, which leaves it a key of the later join:
//   r.x = a.x AND r.y = b.y AND a.k = b.k   becomes   … AND CASE WHEN r.x IS NULL THEN NULL ELSE a.k END = b.k
// No row changes, since `r.x = a.x` holds only where `r.x` is not null.
import { at } from "../../../diagnostics/unreachable.js";
import type { Alias, Scalar, Select } from "../../../normalize/ir.js";
import { equalitySides, literal, operation, test } from "../../../normalize/scalars.js";
import { boolType, withNullability } from "../../../language/types.js";
import type { FromItem } from "../../../codegen/sql/tree.js";
import type { ColumnScalar } from "../../../codegen/sql/writer/bare-column.js";
import { orderJoins } from "../../../codegen/sql/writer/joins.js";
import type { Workaround } from "../../../codegen/workaround.js";

/** The two columns that a condition equates, each way round. */
function equatedColumns(condition: Scalar): [ColumnScalar, ColumnScalar][] {
  if (condition.kind !== "operation" || condition.operator !== "equal") return [];
  return equalitySides(condition).flatMap(([a, b]) => (a.kind === "column" && b.kind === "column" ? [[a, b]] : []));
}

/** The condition in a form that must wait, if it equates two tables that are both tied to a derived relation. */
function postponed(condition: Scalar, { ranges, where }: Select): Scalar | undefined {
  const [[a, b] = []] = equatedColumns(condition);
  const isTable = (alias: Alias): boolean => ranges.some((one) => one.alias === alias && one.relation.table);
  if (!a || !b || !isTable(a.alias) || !isTable(b.alias)) return undefined;
  const ties = where.flatMap(equatedColumns);
  const tie = (from: Alias, to: Alias): ColumnScalar | undefined =>
    ties.find(([one, other]) => one.alias === from && other.alias === to)?.[0];
  const [key] = ranges.flatMap(({ alias, relation, source }) =>
    !relation.table && !source && tie(alias, b.alias) ? (tie(alias, a.alias) ?? []) : [],
  );
  if (!key) return undefined;
  const branches = [operation("isNull", [key], boolType), literal(null, a.type), a];
  const comment = "the CASE changes nothing, and makes DuckDB join the recursion first";
  return { ...test("equal", operation("if", branches, withNullability(a.type, true)), b), comment };
}

export const overestimatedRecursion: Workaround = {
  // The new condition goes to WHERE, since the recursion may come after both tables in FROM.
  rewriteJoin(clauses, { select, writer }) {
    const { ranges } = select;
    // A view of a recursion has its estimate, so any derived relation counts once there is a recursion.
    if (writer.scope.recursive.size === 0 || ranges.length < 3 || ranges.some(({ on }) => on)) return clauses;
    const { joins } = orderJoins(select);
    const where = [...clauses.where];
    const from = clauses.from.map((item, index): FromItem => {
      const later = at(joins, index).on.map((condition) => postponed(condition, select));
      where.push(...later.flatMap((condition) => (condition ? [writer.condition(condition)] : [])));
      const on = item.on.filter((_, place) => !later[place]);
      return on.length === 0 && item.on.length > 0 ? { ...item, join: "CROSS JOIN", on } : { ...item, on };
    });
    return { from, where };
  },
};
