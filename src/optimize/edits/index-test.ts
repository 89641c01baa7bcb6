// Asks the database, when the statement runs, whether an index serves a look-up.
import type { Range, Relation, Scalar, Select } from "../../normalize/ir.js";
import { restrict } from "../../normalize/rows.js";
import { exists, literal, rangeOver } from "../../normalize/scalars.js";
import { intType } from "../../language/types.js";
import type { Views } from "./top-selects.js";

const one = [{ label: "one", type: intType }];

function rowIf(views: Views, name: string, join: Omit<Select, "outputs">): Relation {
  return views.add(name, one, { kind: "union", arms: [{ ...join, outputs: [literal(1n, intType)] }], distinct: false });
}

/** Each call of the result gives the condition with an alias of its own. They share one view. */
export function indexTest(views: Views, table: Relation, columns: readonly number[]): () => Scalar {
  const indexes: Range = { ...rangeOver({ name: "found", columns: one }), source: { kind: "indexes", table, columns } };
  const view = rowIf(views, `${table.name}_indexed`, { ranges: [indexes], where: [] });
  return () => exists({ ranges: [rangeOver(view, "found")], where: [] });
}

/**
 * The select's rows if a condition that mentions no row holds, and otherwise none, without reading a table. Unless the
 * engine tests such a condition first, it becomes a relation of at most one row, from which the join starts.
 */
export function onlyIf(views: Views, condition: Scalar, select: Select, testsConstantsFirst: boolean): Select {
  if (testsConstantsFirst) return restrict(select, condition);
  const gate = rangeOver(rowIf(views, "gate", { ranges: [], where: [condition] }));
  return { ...select, ranges: [{ ...gate, leads: true }, ...select.ranges] };
}
