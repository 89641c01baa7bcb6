// Where the values in a recursion's columns come from.
import { at } from "../../../diagnostics/unreachable.js";
import type { Equation, Relation, Select } from "../../../normalize/ir.js";
import type { TableColumn } from "../../../typecheck/ir.js";

/** The table's column that an arm copies to an output, or `itself` where it passes on the same column of `own`. */
export function copiedFrom(
  { ranges, outputs }: Select,
  index: number,
  own: Relation,
): TableColumn | "itself" | undefined {
  const output = at(outputs, index);
  if (output.kind !== "column") return undefined;
  const source = ranges.find(({ alias }) => alias === output.alias)?.relation;
  return source === own && output.index === index ? "itself" : source?.table?.columns[output.index];
}

/**
 * The Int and String columns whose every value is a copy from one column of one table. They cannot outgrow that column's width,
 * so the anchor need not widen them, and narrower rows are faster to compare.
 */
export function copiedColumns({ relation, base, step }: Equation): Set<number> {
  const isCopied = (index: number): boolean => {
    const origins = new Set([...base, ...step].map((arm) => copiedFrom(arm, index, relation)));
    origins.delete("itself");
    return (
      ["Int", "String"].includes(at(relation.columns, index).type.base) && origins.size === 1 && !origins.has(undefined)
    );
  };
  return new Set([...relation.columns.keys()].filter(isCopied));
}
