// Where the values in a recursion's columns come from.
import { at } from "../../../diagnostics/unreachable.js";
import type { Equation, Relation, Select } from "../../../normalize/ir.js";
import type { TableColumn } from "../../../typecheck/ir.js";
import type { QueryScope } from "../writer/scope.js";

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

/** The table's column whose width a String has at least, since it is a `coalesce` that ends in a subquery of that column. */
function asWideAs({ outputs }: Select, index: number, own: Relation): ReturnType<typeof copiedFrom> {
  const output = at(outputs, index);
  const last = output.kind === "operation" && output.operator === "coalesce" ? output.operands.at(-1) : undefined;
  const copies = last?.kind === "subquery" && last.aggregate === null && !last.pick && last.type.base === "String";
  return copies ? copiedFrom(last.select, 0, own) : undefined;
}

/**
 * The Int, String and Timestamp columns that the step fills only from one column of one table, and that start as wide as it. They
 * cannot outgrow that width, so the anchor need not widen them, and narrower rows are faster to compare.
 */
export function copiedColumns({ relation, base, step }: Equation): Set<number> {
  const isCopied = (index: number): boolean => {
    const origins = new Set([
      ...base.map((arm) => copiedFrom(arm, index, relation) ?? asWideAs(arm, index, relation)),
      ...step.map((arm) => copiedFrom(arm, index, relation)),
    ]);
    origins.delete("itself");
    return (
      ["Int", "String", "Timestamp"].includes(at(relation.columns, index).type.base) &&
      origins.size === 1 &&
      !origins.has(undefined)
    );
  };
  return new Set([...relation.columns.keys()].filter(isCopied));
}

/** The storage of each Int and String among the `copied` columns, where an arm of the base takes it straight from a table. */
export function copiedStorage(
  scope: QueryScope,
  { ranges, outputs }: Select,
  copied: ReadonlySet<number>,
): (string | undefined)[] {
  return outputs.map((output, index) => {
    if (!copied.has(index) || output.kind !== "column" || !["Int", "String"].includes(output.type.base))
      return undefined;
    const source = ranges.find(({ alias }) => alias === output.alias)?.relation;
    return source?.table && scope.source(source).storage?.[output.index];
  });
}
