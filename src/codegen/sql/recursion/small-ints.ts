// The Int columns whose values are known to fit in 32 bits. A recursive CTE holds them so, which took a quarter off
// the time of a pointer analysis on DuckDB.
import { at } from "../../../diagnostics/unreachable.js";
import { isSmallDictionary } from "../../../normalize/dictionary.js";
import type { Relation, Select, View } from "../../../normalize/ir.js";
import { mapResults, sql, type CommonTable, type SqlQuery } from "../tree.js";
import type { QueryScope } from "../writer/scope.js";

const largest = 2n ** 31n - 1n;

function isSmall({ options, smallColumns }: QueryScope, relation: Relation, index: number): boolean {
  return relation.table ? options.smallInts.has(relation.table) : (smallColumns.get(relation)?.has(index) ?? false);
}

/**
 * The Int columns into which every arm puts a small constant or a copy of a small column. The arms may read the
 * relation itself, as any of `itself`.
 */
export function smallColumnsOf(
  scope: QueryScope,
  { columns }: Relation,
  arms: readonly Select[],
  itself: readonly Relation[] = [],
): Set<number> {
  if (scope.options.smallInts.size + scope.smallColumns.size === 0) return new Set();
  const small = new Set([...columns.keys()].filter((index) => at(columns, index).type.base === "Int"));
  const fits = ({ ranges, outputs }: Select, index: number): boolean => {
    const output = at(outputs, index);
    if (output.kind === "literal") {
      const { value } = output;
      return value === null || (typeof value === "bigint" && value >= -largest && value <= largest);
    }
    if (output.kind !== "column") return false;
    const source = ranges.find(({ alias }) => alias === output.alias)?.relation;
    if (!source) return false;
    return itself.includes(source) ? small.has(output.index) : isSmall(scope, source, output.index);
  };
  for (let before = -1; small.size !== before;) {
    before = small.size;
    for (const index of small) if (!arms.every((arm) => fits(arm, index))) small.delete(index);
  }
  return small;
}

/** For a recursive CTE it is enough to give the anchor: the engine converts the steps' values to its types. */
export function withSmallTypes(query: SqlQuery, small: ReadonlySet<number>): SqlQuery {
  return mapResults(query, (select) => ({
    ...select,
    columns: select.columns.map((value, index) => (small.has(index) ? sql`CAST(${value} AS INTEGER)` : value)),
  }));
}

/** Records which of a view's columns are small, for what reads it. */
export function noteSmallColumns(scope: QueryScope, { relation, body }: View): void {
  const arms = body.kind === "union" ? body.arms : null;
  const small = isSmallDictionary(relation) ? new Set([1]) : arms && smallColumnsOf(scope, relation, arms);
  if (small?.size) scope.smallColumns.set(relation, small);
}

/** The CTE of a view that a recursion is joined with, in the same types as that recursion. */
export function narrowed(scope: QueryScope, relation: Relation, table: CommonTable): CommonTable {
  const narrow = scope.smallColumns.get(relation);
  if (!narrow) return table;
  scope.bind(relation, { ...scope.source(relation), narrow });
  return { ...table, query: withSmallTypes(table.query, narrow) };
}
