import { at } from "../../diagnostics/unreachable.js";
import type { Alias, Program, Relation } from "../../normalize/ir.js";
import { rangesIn, scalarsOf, selectsOf, visit, withLocals } from "../../normalize/walk.js";
import type { TableRead } from "./plan.js";

/** Each relation that the program reads, with the indexes of the columns that it names. */
export function columnsInUse({ result, definitions }: Program): Map<Relation, Set<number>> {
  const used = new Map<Relation, Set<number>>();
  for (const select of [result, ...withLocals(definitions).flatMap(selectsOf)]) {
    const columns = new Map<Alias, Set<number>>();
    for (const { alias, relation } of rangesIn(select)) {
      const own = used.get(relation) ?? new Set<number>();
      used.set(relation, own);
      columns.set(alias, own);
    }
    for (const scalar of scalarsOf(select)) {
      visit(scalar, (inner) => inner.kind === "column" && columns.get(inner.alias)?.add(inner.index));
    }
  }
  return used;
}

/** The declared tables that the program reads, each with the columns in use in their declared order. */
export function tableReads(program: Program): TableRead[] {
  return [...columnsInUse(program)].flatMap(([{ table }, used]) => {
    if (!table) return [];
    const labels = [...used].sort((a, b) => a - b).map((index) => at(table.columns, index).label);
    return [{ table: table.name, labels }];
  });
}
